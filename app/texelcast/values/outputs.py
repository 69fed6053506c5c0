"""All that the host knows of each output of a render. shaders/render/shading/outputs.glsl and its twin fill them."""

import math
from collections.abc import Iterable
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import ArgumentError
from .arrays import Size
from .choices import choose, options

Output = Literal[
    "color",
    "depth",
    "uv",
    "normal",
    "position",
    "barycentrics",
    "face_id",
    "triangle_id",
    "object_id",
    "distance",
    "vertex_id",
    "radiance",
    "shading_normal",
    "occlusion",
]
Look = Literal["as it is", "light", "near is bright", "tiled", "direction", "stretched", "weights", "hues", "grey"]
"""How pictures.py makes a picture of an output."""


class Layout(NamedTuple):
    channels: int
    dtype: type
    empty: float  # its value where nothing is
    look: Look
    meaning: str  # for the docstring of `Frame`

    def shape(self, size: Size) -> tuple[int, ...]:
        width, height = size
        return (height, width) if self.channels == 1 else (height, width, self.channels)


LAYOUTS: dict[Output, Layout] = {
    "color": Layout(4, np.uint8, 0, "as it is", "sRGB with straight alpha"),
    "depth": Layout(1, np.float32, 0, "near is bright", "view-space z"),
    "uv": Layout(2, np.float32, math.nan, "tiled", "texture coordinates before wrapping"),
    "normal": Layout(
        3, np.float32, 0, "direction", "unit world normals, on the side that is seen, without normal textures"
    ),
    "position": Layout(3, np.float32, math.nan, "stretched", "world points"),
    "barycentrics": Layout(3, np.float32, math.nan, "weights", "weights of the corners `mesh.triangles[triangle_id]`"),
    "face_id": Layout(1, np.int32, -1, "hues", "index into the mesh's faces as given; lines and points have none"),
    "triangle_id": Layout(1, np.int32, -1, "hues", "index into `mesh.triangles`; lines and points have none"),
    "object_id": Layout(1, np.int32, -1, "hues", "index into `nodes`"),
    "distance": Layout(1, np.float32, 0, "near is bright", "distance from the eye along the pixel's ray"),
    "vertex_id": Layout(
        1,
        np.int32,
        -1,
        "hues",
        "index into the mesh's vertices: a point's own, or the corner of a face or line that has the most weight",
    ),
    "radiance": Layout(
        4, np.float32, 0, "light", "linear light with straight alpha, before exposure, tone mapping and clipping"
    ),
    "shading_normal": Layout(3, np.float32, 0, "direction", "as `normal`, but tilted by normal textures"),
    "occlusion": Layout(1, np.float32, 1, "grey", "the share of the sky that nothing within reach shuts out"),
}
PICTURES: tuple[Output, ...] = ("color", "radiance")
"""The outputs that are lit, anti-aliased and blended. Each takes a pass of its own."""
DEPTHS = ("depth", "distance")


def output_names(outputs: Iterable[Output] | Output) -> tuple[Output, ...]:
    listed = [outputs] if isinstance(outputs, str) or not isinstance(outputs, Iterable) else outputs
    names: tuple[Any, ...] = tuple(dict.fromkeys(choose("each output", name, Output) for name in listed))
    if not names:
        raise ArgumentError(f"outputs must name at least one of {', '.join(options(Output))}")
    return names


def described() -> list[str]:
    """A line for each output."""
    lines = []
    for name, layout in LAYOUTS.items():
        shape = "(h, w)" if layout.channels == 1 else f"(h, w, {layout.channels})"
        empty = "" if name in PICTURES else f"; {'NaN' if math.isnan(layout.empty) else layout.empty} where nothing is"
        lines.append(f"{name}: {shape} {np.dtype(layout.dtype)} {layout.meaning}{empty}.")
    return lines
