"""Photographs that were taken from one place: finding their cameras, and joining them."""

from .aligning import align
from .stitching import stitch

__all__ = ["align", "stitch"]
