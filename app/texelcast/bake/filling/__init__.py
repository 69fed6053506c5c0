"""Gives values to what no photograph saw, and to the gutters between a texture's islands."""
