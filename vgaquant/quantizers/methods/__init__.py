"""One module a method. Each has `design(pixels, request, *, its own settings) -> ColorMap`."""
