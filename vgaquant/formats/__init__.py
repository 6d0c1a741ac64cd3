"""Picture and palette files, in and out."""
