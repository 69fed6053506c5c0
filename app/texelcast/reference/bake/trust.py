"""Decodes a photograph, and masks the pixels that show the background, or that lie on a silhouette."""

import numpy as np

from ...plan.bake import PHOTO_BUDGET, STEEPEST, View
from ...scene.lens.optics import pixel_centres
from ...values.arrays import Array
from ...values.color import to_linear
from ...values.image import size_of, white
from ..filter.texture import Texture
from ..texture.levelling import burnt, levelled
from .photo import inverse_depth_in_map, pixel_deep
from .weight_map import weight_map_at


@np.errstate(invalid="ignore")
def trusted(view: View, inverse_depth: Array, values: Array, predicted: Array | None) -> Texture:
    """`values` are up to three of the view's channels."""
    xy = (pixel_centres(size_of(values)) * size_of(inverse_depth) / size_of(values)).astype(int)
    here = inverse_depth_in_map(inverse_depth, xy)
    sound = np.isfinite(here)
    for stride in np.eye(2, dtype=int):
        at_border = ((xy - stride < 0) | (xy + stride >= size_of(inverse_depth))).any(axis=-1)
        around = inverse_depth_in_map(inverse_depth, xy - stride) + inverse_depth_in_map(inverse_depth, xy + stride)
        sound &= np.isfinite(around) & (at_border | (np.abs(around - 2 * here) <= STEEPEST * pixel_deep(view, here)))
    stored = values[..., np.minimum(range(3), values.shape[2] - 1)] / np.float64(white(values.dtype))
    trust = sound[..., None] * (1.0 if view.mask is None else view.mask / white(values.dtype))
    light = to_linear(stored) if view.content == "color" else stored
    if view.weight_map is not None:
        gain = weight_map_at(view.weight_map, pixel_centres(size_of(values)), size_of(values))[..., :3]
        trust = trust * (1 - 0.6 * burnt(light, gain, view.ceiling)[..., None])
        light = levelled(light, gain, view.ceiling)
    if predicted is not None:
        light = light - to_linear(predicted[..., :3] / 255)
    texels = trust * np.dstack([light, np.ones(here.shape)])
    return Texture(texels, ("repeat" if view.goes_round else "clamp", "clamp"), PHOTO_BUDGET)
