"""Ready-made meshes."""

from .camera_outline import frustum
from .solids import arrow, axes, capsule, cone, cube, cylinder, grid, pyramid, quad, sphere, torus

__all__ = [
    "arrow",
    "axes",
    "capsule",
    "cone",
    "cube",
    "cylinder",
    "frustum",
    "grid",
    "pyramid",
    "quad",
    "sphere",
    "torus",
]
