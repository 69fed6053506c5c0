"""Puts a photograph on the device, with its mip levels. bake/trust.comp masks what is not to be trusted of it."""

import numpy as np

from ...plan.bake import STEEPEST, View
from ...plan.tiles import Tile
from ...values import choices
from ...values.arrays import Array, Size
from ...values.image import size_of
from ..device import Device
from ..render.shading.results import Results
from ..stages.declaration import Inputs, Reads, Stage, Writes
from ..stages.glsl import bits
from ..stages.resources import Buffer, Image
from ..storage import KeptTexelBuffer
from ..texture import Level, build_levels, pyramid_elements


class Photo(Inputs):
    """The photograph of bake/photo.glsl."""

    photo: Reads[Image]
    source_size: Size
    WRAP_ACROSS: int
    WRAPS: int


class Survey(Inputs):
    """The rest of bake/photo.glsl: what is known of the photograph's view."""

    depth_map: Reads[Image]
    map_size: Size
    per_focal: float
    PARALLEL: bool
    weight_map: Reads[Image | None]
    weight_map_size: Size | None
    WEIGHTED: bool
    IS_COLOR: bool
    PREDICTED: bool


class Trust(Stage):
    shader = "bake/trust"

    photo: Photo
    survey: Survey
    pixels: Reads[Image]
    VALUES: int
    MASKED: bool
    STEEPEST: float
    ceiling: float
    predicted: Reads[Image | None]
    new_photo: Writes[Image]
    first_edited_row: int


class KeepPrediction(Stage):
    shader = "bake/prediction"

    tile: Tile
    results: Reads[Buffer]
    output_at: Array
    OUTPUTS: int
    photo_width: int
    new_predicted: Writes[Image]


class PhotoMipmap(Stage):
    shader = "texture/mipmap"

    making: Level
    STORAGE: str
    photo: Photo
    new_photo: Writes[Image]


class PhotoMemory:
    """Serves one photograph after another."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._levels = KeptTexelBuffer(device)
        self._pixels = KeptTexelBuffer(device)
        self._weight_map = KeptTexelBuffer(device)
        self._predicted = KeptTexelBuffer(device)

    def survey_of(self, view: View, depth_map: Image) -> Survey:
        return Survey(
            depth_map=depth_map,
            map_size=view.render_pass.size,
            per_focal=1 / view.focal,
            PARALLEL=view.render_pass.transforms.parallel,
            weight_map=None if view.weight_map is None else self._weight_map.holding(view.weight_map),
            weight_map_size=None if view.weight_map is None else size_of(view.weight_map),
            WEIGHTED=view.weight_map is not None,
            IS_COLOR=view.content == "color",
            PREDICTED=view.predicted is not None,
        )

    def keep_prediction(self, size: Size, tile: Tile, results: Results) -> None:
        """A tile of the render that the next photograph is compared with."""
        color = results.only("color")
        stage = KeepPrediction(
            tile=tile,
            results=color.results,
            output_at=color.output_at,
            OUTPUTS=color.OUTPUTS,
            photo_width=size[0],
            new_predicted=self._prediction_for(size),
        )
        self._device.run(stage, tile.width * tile.height)

    def _prediction_for(self, size: Size) -> Image:
        return self._predicted.of(size[0] * size[1], 1).image

    def trusted(self, view: View, survey: Survey, values: Array) -> Photo:
        """For up to three of the view's channels."""
        size = size_of(values)
        levels = self._levels.of(pyramid_elements(size), 4, np.float32)
        across = "repeat" if view.goes_round else "clamp"
        photo = Photo(
            photo=levels.image,
            source_size=size,
            WRAP_ACROSS=choices.options(choices.WarpWrap).index(across),
            WRAPS=bits(choices.WarpWrap, (across, "clamp")),
        )
        trust = Trust(
            photo=photo,
            survey=survey,
            pixels=self._pixels.holding(values if view.mask is None else np.dstack([values, view.mask])),
            VALUES=values.shape[2],
            MASKED=view.mask is not None,
            STEEPEST=STEEPEST,
            ceiling=view.ceiling,
            predicted=None if view.predicted is None else self._prediction_for(size),
            new_photo=levels.image,
            first_edited_row=0,
        )
        self._device.run(trust, size[0] * size[1])

        def mipmap(making: Level, target: Image) -> PhotoMipmap:
            return PhotoMipmap(making=making, STORAGE="bake/photo.glsl", photo=photo, new_photo=target)

        build_levels(self._device, size, 0, levels, mipmap)
        return photo

    def release(self) -> None:
        for kept in (self._levels, self._pixels, self._weight_map, self._predicted):
            kept.drop()
