"""The public warps, with the geometry that only they need."""

from .functions import rectify, warp, warp_perspective
from .map import WarpMap

__all__ = ["WarpMap", "rectify", "warp", "warp_perspective"]
