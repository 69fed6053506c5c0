"""The groups of inputs that many stages of a frame share. Each stands for a GLSL file."""

import functools

from ...plan.render.flags import Flag
from ...plan.tiles import Tile
from ...values import choices
from ...values.arrays import Array
from ..stages.declaration import Inputs, Reads
from ..stages.resources import Image


class Scene(Inputs):
    """render/draw.glsl, and render/primitives/cuts.glsl."""

    geometry: Reads[Image]
    colors: Reads[Image]
    tables: Reads[Image]
    draws_at: int
    transforms_at: int
    vertex_owners_at: int
    triangle_owners_at: int
    only_draw: Array
    only_transform: Array
    ONE_DRAW: bool
    cuts: Reads[Image | None]
    CUTS: int


class Flags(Inputs):
    """For `has`, in render/draw.glsl."""

    ANY_FLAGS: str
    ALL_FLAGS: str
    WITH_CAPSULES: int  # for the preprocessor, since even code that never runs takes time to compile


@functools.lru_cache(1024)
def flags_for(of_any: Flag, of_all: Flag, relevant: Flag) -> Flags:
    """A stage names the flags that it reads, so that the others make no new variant of it."""
    return Flags(
        ANY_FLAGS=f"ivec3{(of_any & relevant).words}",
        ALL_FLAGS=f"ivec3{(of_all & relevant).words}",
        WITH_CAPSULES=int(Flag.CAPSULES in of_any & relevant),
    )


class Projection(Inputs):
    """render/screen.glsl."""

    PARALLEL: bool
    NONLINEAR: bool
    near: float
    pixel_angle: float
    inverse_depth_range: tuple[float, float]


class Sampling(Inputs):
    """Which pixels are drawn, and their rays: stages/strips.glsl and render/ray.glsl."""

    tile: Tile
    rays: Reads[Image | None]
    SAMPLES: int
    STACKED: bool
    image_height: int


class Planes(Inputs):
    """render/visibility/planes.glsl, for a stage that reads them."""

    planes: Reads[Image]
    first_line_or_point: int


class Texturing(Inputs):
    """render/shading/surface.glsl."""

    texels: Reads[Image]
    MAPPINGS: tuple[choices.Mapping, ...]
    FILTERS: tuple[choices.Filter, ...]
    WRAPS: int

    def for_alpha_test(self, flags: Flag) -> "Texturing":
        """That test has two filters of its own. Draws with those flags may need no texture for it at all."""
        if Flag.ALPHA_TEST in flags:
            return self.replace(FILTERS=("nearest", "trilinear"))
        return self.replace(MAPPINGS=("projective",), FILTERS=("nearest",), WRAPS=1)
