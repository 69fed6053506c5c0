"""The way back to surfaces: what a camera sees, a texture's own space, baking, and transfers between models."""

from .baking import Baked, bake
from .transferring import transfer
from .unfolding import render_uv
from .unwrapping import unwrap
from .visibility import visible

__all__ = ["Baked", "bake", "render_uv", "transfer", "unwrap", "visible"]
