"""One module a format, with `recognises(head)` and `read(request)`. `identify` lists them."""
