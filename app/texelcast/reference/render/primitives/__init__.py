"""The twins of the kinds of primitive."""
