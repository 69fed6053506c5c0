"""Models: a reader for each format."""
