"""Files that hold cameras."""
