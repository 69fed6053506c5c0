"""Gives values to what no photograph saw."""
