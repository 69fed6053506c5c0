"""The public warps, with the geometry that only they need."""

from .functions import rectify, remap, reproject, warp, warp_perspective
from .map import WarpMap

__all__ = ["WarpMap", "rectify", "remap", "reproject", "warp", "warp_perspective"]
