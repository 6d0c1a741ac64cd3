"""One module a format, with `recognises(head)` and `read(source)`. `identify` lists them."""
