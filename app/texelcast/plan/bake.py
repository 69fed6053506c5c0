"""The way back from images to surfaces, in the form that both backends take."""

import enum
from dataclasses import dataclass
from typing import Literal

from ..values.arrays import Array
from .bvh import Bvh
from .render.passes import RenderPass

STEEPEST = 6.0
"""A bend in depth of more than this many pixels' worth is a silhouette."""
PHOTO_BUDGET = 256.0
"""The pixels that the area filter may add up for one sample before it turns to a mip level."""
OUTWEIGHED = 0.03
"""A weighted view is not filtered where it has less than this share of the weight that a sample has gathered."""
SOLVE_STEPS = 3
"""Each step undoes more of the blur, and lets through more of the noise."""


class Sight(enum.IntEnum):
    """The most that a view had of any sample."""

    NONE = 0
    MASKED = 1  # in sight, but only in pixels that are masked, or lie on a silhouette
    SEEN = 2


@dataclass(frozen=True)
class TraceJob:
    """Rays from points to the eye, and the faces that may be in their way."""

    render_pass: RenderPass  # whose draws say where the faces have holes
    bvh: Bvh  # only the side of a face that counts there hides anything
    sources: Array  # for each face of that, its draw and its number there
    starts: Array  # (n, 3)
    ways: Array  # (n, 3)
    margins: Array  # (n,)
    to_rays: Array  # (3, 4): from the space of all those to the ray space of the pass


@dataclass(frozen=True)
class SurfaceSamples:
    """The points of a surface that want a value: its texels, or its vertices."""

    origin: Array
    places: Array  # (n, 3) float32, from the origin
    patches: Array  # (n,): the row of each in the next two
    steps: Array  # (patches, 2, 3): along the surface to the next texel across, and to the next one down
    fronts: Array  # (patches,): +1 if the cross product of those steps points to the front, else −1


@dataclass(frozen=True)
class View:
    """A photograph, and the pass that draws the model from its camera."""

    render_pass: RenderPass
    to_rays: Array  # (3, 4): from the samples' places to that pass's ray space
    focal: float  # of that pass
    values: Array  # (height, width, channels) of uint8, uint16 or float32
    mask: Array | None  # (height, width, 1), of the same dtype
    content: Literal["color", "data", "labels"]
    weight_map: Array | None = None  # (h, w, 4) float32, and small: factors for the colour, and for the weight
    predicted: RenderPass | None = None  # of the photograph's size. Its colour is subtracted from the photograph.
    ceiling: float = 1  # the light that is to become white, after the weight map's factors

    @property
    def gives_moments(self) -> bool:
        """The first weighted pass finds each sample's blur and spread, which serve the second pass too."""
        return self.weight_map is not None and self.predicted is None

    @property
    def fade_level(self) -> int:
        """The mip level whose alpha tells how near a silhouette is. Its pixels are about a 100th of the image."""
        return max(max(self.values.shape[:2]).bit_length() - 7, min(max(self.values.shape[:2]).bit_length() - 1, 2))

    @property
    def goes_round(self) -> bool:
        return bool(self.render_pass.transforms.optics and self.render_pass.transforms.optics.goes_round)


@dataclass(frozen=True)
class SolveJob:
    """Texels, and what each should measure. bake/solve.comp describes the equations."""

    measured: Array  # (height, width, 4) float32: linear light, and 1 where there is a measurement
    kernels: Array  # (height, width, 4) float32: its offset from the texel's centre, and its blur, across and down
