"""The way back from images to surfaces: what a camera sees, a texture's own space, and baking."""

from .baking import Baked, bake
from .unfolding import render_uv
from .visibility import visible

__all__ = ["Baked", "bake", "render_uv", "visible"]
