"""Compares the images in a small panorama, and gives each a weight map: factors for its colours and its weight."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import holding_warnings, warn
from ..plan.consensus import BRIGHTEST, ceiling_for, gains_of, residual_of, robust_weight, unburnt
from ..plan.tiles import Tile
from ..plan.warp import BlendLayer, WarpJob
from ..reference.texture.levelling import levelled
from ..render.backends import Engine
from ..scene.camera import Camera
from ..scene.lens.projecting import optics_of
from ..scene.lens.span import WHOLE, extent_of
from ..values.arrays import Array
from ..values.image import blurred, box_blurred, enlarged
from ..warp.free import lenses_between
from .framing import bounds_of, cropped, size_for
from .part import RIM, Part
from .seams import goes_to_the_second
from .tones import tones_of

IMAGE_SIDE, MOST_PIXELS, LEAST_SCALE = 300, 600_000, 40
"""In the survey: the pixels along an image, in all, and for a radian."""
MOST_PLACES = 20_000
"""At which exposures are compared."""
NARROW = 0.02
"""Of an image's shorter side: over so much it fades out, if a seam has been chosen."""
STANDING_BY = 1e-5
"""The weight of an image beyond its seams. It shows only where the chosen one turns out to have nothing."""
SOFTNESS, CALM = 6, 0.02
"""The radius of a soft seam in the survey's pixels, and the difference in the root of light up to which it is soft."""
DISAGREEING = 0.2
"""The correlation of two images' detail, below which their cameras cannot be right."""


class _Patch(NamedTuple):
    """One image in the survey."""

    box: Tile
    light: Array  # (height, width, 3)
    depth: Array  # how far inside it each pixel lies, or 0


class Survey:
    """`levels` evens out the exposures, and leaves out what the others contradict. `cuts` chooses seams."""

    def __init__(self, parts: Sequence[Part], view: Array, engine: Engine, levels: bool, cuts: bool) -> None:
        self._parts = parts
        self._engine = engine
        self._camera = _small_panorama(parts, view)
        self._optics = optics_of(self._camera, None)
        self._size = self._optics.size
        with holding_warnings():  # the layers give them
            self._patches = list(map(self._patch_of, parts))

        light = np.array([self._sparse(each.box, each.light) for each in self._patches])
        depths = np.array([self._sparse(each.box, each.depth) for each in self._patches])
        gains, trusts = _levelled(light, depths) if levels else (np.ones((len(parts), 3)), np.ones(depths.shape))
        self._trusts: Array = trusts
        self._ceiling = None
        if levels and parts[0].photo.pixels.dtype.kind != "f":
            # Half of the room for the highlights comes from a lower exposure, and the rest from the shoulder.
            self._ceiling = math.sqrt(ceiling_for(max(map(Part.brightest, parts, gains)), gains))
            gains = gains / self._ceiling
        self._factors = np.broadcast_to(gains[:, None, None].astype(np.float32), light.shape)
        self._seams = None
        if cuts:
            is_sound = np.asarray(((light < BRIGHTEST) | (light > 1.001)).all(axis=3))
            even = self._evened(light, self._factors)
            self._factors = self._factors * tones_of(even, depths * self._trusts, is_sound, self._optics.goes_round)
            self._seams = self._cut()

    def weighted(self, number: int, layer: BlendLayer) -> BlendLayer:
        """That part's layer, with what the survey found."""
        part = self._parts[number]
        if self._seams is None:
            weights = self._enlarged(self._trusts[number, ..., None])
        else:
            weights = self._within_seams(number, *self._seams)
            layer = replace(layer, feather=NARROW * layer.feather)
        factors = np.dstack([self._enlarged(self._factors[number]), weights]).astype(np.float32)
        scale = min(1.5 * self._optics.focal[0] / min(part.optics.focal), 1)
        width, height = (max(round(side * scale), 1) for side in part.optics.size)
        with holding_warnings():
            own = part.camera if part.camera.size else part.camera.replace(size=part.optics.size)
            lenses = lenses_between(self._camera, self._size, own, (width, height))
        weight_map = self._engine.warp(
            WarpJob(lenses, self._size, (width, height), factors, "bilinear", "clamp", fill=(1,) * 4)
        )
        return replace(layer, weight_map=weight_map, ceiling=self._ceiling)

    def _patch_of(self, part: Part) -> _Patch:
        (west, east), (south, north) = np.radians(bounds_of(part, self._camera.view))
        turns = np.round((west + east) / (4 * np.pi)) * 2 * np.pi
        low, high = (
            np.array([(west - turns, -north), (east - turns, -south)]) * self._optics.focal + self._optics.center
        )
        if self._optics.goes_round and (low[0] < 0 or high[0] > self._size[0]):
            low[0], high[0] = 0, self._size[0]
        x, y = (low - 2).clip(0, np.subtract(self._size, 1)).astype(int).tolist()
        right, bottom = (high + 3).clip((x + 1, y + 1), self._size).astype(int).tolist()
        box = Tile(x, y, right - x, bottom - y)
        sums = self._engine.blend([part.layer(self._camera, self._size, -RIM)], box)
        return _Patch(box, sums[..., :3] / sums[..., 3:4].clip(1e-30), np.sqrt(sums[..., 3]) * (sums[..., 4] > 0.1))

    def _placed(self, box: Tile, values: Array) -> Array:
        whole = np.zeros((*self._size[::-1], *values.shape[2:]), np.float32)
        whole[box.region] = values
        return whole

    def _sparse(self, box: Tile, values: Array) -> Array:
        stride = math.ceil(math.sqrt(np.prod(self._size) / MOST_PLACES))
        return self._placed(box, values)[stride // 2 :: stride, stride // 2 :: stride].copy()

    def _evened(self, light: Array, factors: Array) -> Array:
        return levelled(light, factors, self._ceiling) if self._ceiling else light * factors

    def _enlarged(self, coarse: Array) -> Array:
        return enlarged(coarse.astype(np.float32), self._size)

    def _within_seams(self, number: int, owners: Array, differences: Array) -> Array:
        """A seam is sharp where the images differ. In a clear sky it is soft, since even a faint step would show."""
        box, _, depth = self._patches[number]
        sharp = owners == number
        soft = box_blurred(sharp, SOFTNESS, self._optics.goes_round) * self._placed(box, (depth / 0.1).clip(0, 1))
        calm = np.exp(-np.square(differences / CALM))
        return np.maximum(sharp + calm * (soft - sharp), np.where(sharp, 0.01, STANDING_BY))

    def _cut(self) -> tuple[Array, Array]:
        """For each pixel, its image, and how much the images differ near it. Each is cut against all before it."""
        owners = np.full(self._size[::-1], -1)
        tones = np.zeros((*owners.shape, 3), np.float32)
        deepest = np.zeros(owners.shape, np.float32)
        differences = np.zeros(owners.shape, np.float32)
        for number, (box, light, depth) in enumerate(self._patches):
            own = np.sqrt(self._evened(light, self._enlarged(self._factors[number])[box.region]).clip(0))
            theirs, before = tones[box.region], deepest[box.region]
            overlap = (depth > 0) & (before > 0)
            self._check(number, own, theirs, overlap)
            depth = depth * self._enlarged(self._trusts[number, ..., None])[box.region][..., 0].clip(1e-6)
            goes_round = self._optics.goes_round and box.width == self._size[0]
            difference = np.abs(own - theirs).max(axis=2) * overlap
            wins = goes_to_the_second(difference, before, depth, goes_round)
            differences[box.region] = np.maximum(differences[box.region], difference)
            owners[box.region][wins] = number
            theirs[wins] = own[wins]
            np.maximum(before, depth, out=before)
        for axis, step in 3 * ((0, 1), (0, -1), (1, 1), (1, -1)):  # an image reaches a little beyond its patch
            owners = np.where(owners < 0, np.roll(owners, step, axis), owners)
        return owners, np.sqrt(box_blurred(np.square(differences), 2).clip(0))

    def _check(self, number: int, own: Array, theirs: Array, overlap: Array) -> None:
        photo = self._parts[number].photo
        if np.count_nonzero(overlap) < 1000 or min(photo.size) < 128:
            return
        greys = np.dstack([own.mean(axis=2), theirs.mean(axis=2), np.ones(overlap.shape)]) * overlap[..., None]
        fine, wide = (box_blurred(greys, radius)[overlap] for radius in (2, 8))
        one, other = (fine[:, :2] / fine[:, 2:] - wide[:, :2] / wide[:, 2:]).T
        if max(one.std(), other.std()) > 0.01 and np.mean(one * other) < DISAGREEING * one.std() * other.std():
            warn(f"{photo.name} disagrees with the images before it, where they overlap; are the cameras right?")


def _small_panorama(parts: Sequence[Part], view: Array) -> Camera:
    camera = cropped(parts, Camera(lens="equirectangular", view=view))
    scales = [min(each.optics.focal) * min(IMAGE_SIDE / max(each.optics.size), 1) for each in parts]
    most = math.sqrt(MOST_PIXELS / np.radians(extent_of(camera.span or WHOLE)).prod())
    return camera.replace(size=size_for(camera, min(max(float(np.median(scales)), LEAST_SCALE), most)))


def _levelled(light: Array, depths: Array) -> tuple[Array, Array]:
    """Each image's gains, and a factor for its weight at each place: small where it is burnt out or contradicted."""
    flat, votes = light.reshape(len(light), -1, 3), depths.reshape(len(light), -1)
    gains = gains_of(flat, votes)
    sound = unburnt(flat, gains, votes)
    residuals = residual_of(flat * gains[:, None], np.sqrt(sound)).clip(None, 50)
    faults = np.where(sound < votes, 10, residuals).reshape(depths.shape)
    return gains, np.array([robust_weight(blurred(each)) for each in faults])
