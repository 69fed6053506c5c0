"""KHR_gaussian_splatting."""

import numpy as np

from ....errors import ArgumentError, warn
from ....scene.splats.harmonics import HIGHEST_DEGREE, color_of, terms_for
from ....values.arrays import Array
from ....values.color import to_srgb
from ..splats.stored import Stored
from . import schema
from .document import Document
from .meshes import POINTS, Arrays

_PREFIX = "KHR_gaussian_splatting:"


def read_splats(document: Document, primitive: schema.Primitive) -> Stored | None:
    """None if the primitive has none, or only such as have to be drawn as points."""
    if not (extension := primitive.extensions.splatting):
        return None
    needed = ["POSITION", *(_PREFIX + name for name in ("SCALE", "ROTATION", "OPACITY", "SH_DEGREE_0_COEF_0"))]
    lacking = [name for name in needed if name not in primitive.attributes]
    if lacking or extension.kernel != "ellipse" or primitive.mode != POINTS:
        cause = f"have no {lacking[0]}" if lacking else "are not points with the kernel ellipse"
        warn(f"{document.path}: splats that {cause} are drawn as a plain primitive")
        return None
    if primitive.targets:
        warn(f"{document.path}: splats are drawn without their morph targets")
    arrays = Arrays(document, primitive)

    def attribute(name: str, width: int) -> Array:
        if (values := arrays.get(name, width)) is None:
            raise ArgumentError(f"the splats have some harmonics of a degree, but not {name}")
        return values if values.dtype.kind == "f" else values.astype(np.float32)

    vertices, scales, rotations, opacities = map(attribute, needed, (3, 3, 4, 1))
    names = [
        [f"{_PREFIX}SH_DEGREE_{degree}_COEF_{n}" for n in range(2 * degree + 1)] for degree in range(HIGHEST_DEGREE + 1)
    ]
    highest = max(degree for degree, own in enumerate(names) if primitive.attributes.keys() & own)
    harmonics = np.stack([attribute(name, 3) for own in names[: highest + 1] for name in own], axis=1)
    if extension.color_space != "srgb_rec709_display":
        warn(f"{document.path}: the splats' colours are taken to be linear, and are converted to sRGB before blending")
        harmonics = _encoded(harmonics)
    if (rows := arrays.indices()).max(initial=-1) >= len(vertices):
        raise ArgumentError(f"an index is {rows.max()}, but there are {len(vertices)} splats")
    return Stored(
        vertices[rows], scales[rows], np.roll(rotations[rows], 1, axis=1), opacities[rows, 0], harmonics[rows]
    )


def _encoded(harmonics: Array) -> Array:
    """The higher ones are scaled by the slope of the curve at each splat's own colour."""
    light = color_of(harmonics[:, :1]).clip(0)
    slope = (to_srgb(light + 0.05) - to_srgb(light)) / 0.05
    return np.concatenate([terms_for(to_srgb(light)), slope * harmonics[:, 1:]], axis=1)
