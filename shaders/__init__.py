"""The GLSL sources, shipped as package data."""
