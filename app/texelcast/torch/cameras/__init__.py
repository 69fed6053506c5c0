"""Cameras whose numbers are tensors."""
