"""Puts the look of one model into the textures of another."""

from .transfer import transfer

__all__ = ["transfer"]
