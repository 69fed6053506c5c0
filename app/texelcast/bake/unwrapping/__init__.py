"""Gives a model new texture coordinates: it is cut into charts that are nearly flat, and those are packed."""

from .model import unwrap, unwrapped

__all__ = ["unwrap", "unwrapped"]
