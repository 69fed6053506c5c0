"""Files that hold cameras: a module for each format, `reader` and `writer` to choose among them."""
