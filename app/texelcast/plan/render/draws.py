"""A draw: one node's faces, lines, points, spheres or tubes, with every choice of its material settled."""

import functools
import math
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ...scene.rig import Rig
from ...scene.texture import Sampler, Slot
from ...values.arrays import Array
from ...values.choices import Mapping
from ...values.color import Color
from ..geometry import Geometry
from ..scales import Scale
from .extensions import Extensions
from .flags import PRIMITIVE_KINDS, Flag


@dataclass(frozen=True, eq=False)
class Draw:
    """A mesh's faces, or a set of its segments. Colours are linear, with straight alpha."""

    geometry: Geometry
    indices: Array  # triangles (n, 3), segments (n, 2), or for a SILHOUETTE, segments and their wings (n, 4)
    flags: Flag
    color: Array
    radius: float = 0  # half a line's width, or the width of the ring around a capsule
    normals: Array | None = None
    mapping: Mapping = "projective"
    samplers: dict[Slot, Sampler] = field(default_factory=dict)
    emissive: tuple[float, ...] = (0, 0, 0)
    cutoff: float = 0
    axes: Array | None = None  # (2, 4): from mesh positions to UV; for UV_FROM_FACE, a scale and then an offset
    metallic: float = 0
    roughness: float = 1
    normal_scale: float = 1
    occlusion_strength: float = 1
    extensions: Extensions = field(default_factory=Extensions)
    rig: Rig | None = None
    scale: Scale | None = None  # with VALUES
    places: Array | None = None  # of those, as `places_on` gives them

    @functools.cached_property
    def slope_bias(self) -> float:
        """0 for surfaces. For lines and points, how many pixels of a face's slope they may sink into it and still show.

        Draws are covered in groups of one value, from low to high, so that no result depends on the order of threads.
        """
        if Flag.LINE_OR_POINT not in self.flags:
            return 0
        return self.radius and 1.1 * 2 ** (math.ceil(2 * math.log2(self.radius)) / 2)

    @property
    def triangle_count(self) -> int:
        """How many numbers it takes on the device. A line's segment counts as two triangles, and all else as one."""
        if Flag.EVERY_VERTEX in self.flags:
            return len(self.geometry.vertices)
        return len(self.indices) * (2 if Flag.LINES in self.flags else 1)

    @property
    def vertex_count(self) -> int:
        """How many places on the screen are kept for it. Those of points are worked out where they are needed."""
        if self.flags & PRIMITIVE_KINDS:
            return 4 * len(self.indices) * (Flag.LINES in self.flags)
        return len(self.geometry.vertices)


Occluded = Literal["all", "bare clouds"]
"""What ambient occlusion darkens."""


class Outlines(NamedTuple):
    width: float  # in pixels
    color: Color
    crease_angle: float  # in degrees


@dataclass(frozen=True)
class Style:
    """What a render says about all materials at once."""

    lit: bool
    overrides: tuple[tuple[str, Any], ...] = ()  # arguments of Material
    for_data: bool = False  # no wireframe and no blending: the one surface that the data outputs describe
    for_shadows: bool = False  # only surfaces, from both sides, and only where they are more solid than clear
    is_gamma: bool = False  # glTF's first edition: lit points are shiny as faces are, and nothing has a coat
    tilts_normals: bool = False  # whether normal textures are needed even without lights
    outlines: Outlines | None = None
    occluded: Occluded | None = None
    for_occlusion: float = 0  # if not 0: what casts shadows, from its own sides, and points at this share of their size
