"""Gaussian splats, and the mathematics of their shapes and colours."""
