"""Texture filters with gradients."""
