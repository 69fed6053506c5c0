"""Writes models: a module for each format, and `parts` for what they all start from."""
