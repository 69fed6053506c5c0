"""PlayCanvas's SOG, versions 1 to 3: a meta.json, and images with a pixel for each splat, zipped or in a folder."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import pydantic

from .... import limits
from ....errors import ArgumentError, warn
from ....scene.splats.harmonics import COUNTS
from ....scene.splats.quaternions import completed
from ....values.arrays import Array
from ....values.image import as_rgba8
from ...archive import Archive
from ...images.decoders import IMAGE_SUFFIXES, decoded
from ...reading import text_of
from ...sources import Sources, find
from ...validation import validated
from .stored import Stored, sigmoid

INDEX = "meta.json"
PALETTE_WIDTH = 64

Count = Annotated[int, pydantic.Field(ge=1)]


class _Part(pydantic.BaseModel):
    """One attribute. Its bytes stand for the entries of a codebook, or else for fractions of a range."""

    files: Annotated[list[str], pydantic.Field(min_length=1)]
    mins: list[float] | float | None = None
    maxs: list[float] | float | None = None
    codebook: list[float | None] | None = None
    shape: list[Count] = []

    def values(self, levels: Array, most: int = 255) -> Array:
        if self.codebook is not None:
            return np.array([*self.codebook, *[None] * 256], np.float32)[levels]
        if any(end is None or np.size(end) not in (1, levels.shape[-1]) for end in (self.mins, self.maxs)):
            raise ArgumentError(f"{self.files[0]!r:.60} has neither a codebook nor proper mins and maxs")
        low, high = np.array(self.mins, np.float32), np.array(self.maxs, np.float32)
        return np.asarray(low + levels / np.float32(most) * (high - low))


class _Index(pydantic.BaseModel):
    version: Literal[1, 2, 3] = 1
    count: Count | None = None
    model: str = "default"
    means: _Part
    scales: _Part
    quats: _Part
    sh0: _Part
    higher: _Part | None = pydantic.Field(default=None, alias="shN")


def read_sog(data: bytes, path: Path, sources: Sources) -> Stored:
    """`data` is the archive, or else its index, with the images beside it."""
    if path.name == INDEX:
        return _splats_of(data, lambda name: _beside(name, path, sources), path)
    archive = Archive(data, "SOG")
    return _splats_of(archive.read(INDEX), archive.read, path)


def _beside(name: str, path: Path, sources: Sources) -> bytes:
    if not (found := find(name, path, IMAGE_SUFFIXES)):
        raise ArgumentError(f"the image {name!r:.60} was not found")
    return sources.read(found)


def _splats_of(text: bytes, read: Callable[[str], bytes], path: Path) -> Stored:
    try:
        given = json.loads(text_of(text))
    except ValueError as error:
        raise ArgumentError(f"{INDEX} is not JSON ({error})") from None
    index = validated(_Index, given)
    count = index.count or next(iter(index.means.shape), 0)
    limits.check("splats", count, limits.SPLATS)
    if index.model not in ("default", "antialiased", "2dgs"):
        warn(f"{path}: splats of the model {index.model!r:.60} are drawn as plain ones")

    def image(part: _Part, number: int) -> Array:
        if number >= len(part.files):
            raise ArgumentError(f"{INDEX} names {part.files[0]!r:.60}, but not the image that goes with it")
        return as_rgba8(decoded(read(part.files[number])).pixels)

    def pixels(part: _Part, number: int = 0) -> Array:
        if len(found := image(part, number).reshape(-1, 4)) < count:
            raise ArgumentError(f"{part.files[number]!r:.60} has {len(found):,} pixels, for {count:,} splats")
        return found[:count]

    low, high = (pixels(index.means, number)[:, :3].astype(np.uint16) for number in (0, 1))
    logarithms = index.means.values(high << 8 | low, 65535)
    scales = np.exp(index.scales.values(pixels(index.scales)[:, :3]))
    if index.model == "2dgs":
        scales[:, 2] = 0
    base = pixels(index.sh0)
    terms = index.sh0.values(base)
    harmonics = terms[:, None, :3]
    if index.higher:
        labels = pixels(index.higher, 1)[:, : max(index.version, 2)]
        harmonics = np.concatenate([harmonics, _from_palette(index.higher, image(index.higher, 0), labels)], axis=1)
    opacities = {1: sigmoid(terms[:, 3]), 2: base[:, 3] / 255, 3: (base[:, 3] / 204) ** 2}[index.version]
    rotations = (_from_exponential_map if index.version == 3 else _from_smallest_three)(pixels(index.quats))
    vertices = np.sign(logarithms) * np.expm1(np.abs(logarithms))
    return Stored(vertices, scales, rotations, opacities, harmonics, index.model == "antialiased")


def _from_palette(part: _Part, palette: Array, labels: Array) -> Array:
    """An entry is a row of pixels, one for each harmonic. The labels' bytes come lowest first."""
    count, rest = divmod(palette.shape[1], PALETTE_WIDTH)
    if rest or count + 1 not in COUNTS:
        raise ArgumentError(f"{part.files[0]!r:.60} is {palette.shape[1]} pixels wide, which fits no harmonics")
    entries = part.values(palette.reshape(-1, count, 4)[..., :3])
    numbers = labels @ (256 ** np.arange(labels.shape[1]))
    if numbers.max(initial=0) >= len(entries):
        raise ArgumentError(f"a splat has entry {numbers.max():,} of {part.files[0]!r:.60}, which has {len(entries):,}")
    return np.asarray(entries[numbers])


def _from_smallest_three(pixels: Array) -> Array:
    return completed((pixels[:, :3] / np.float32(255) - 0.5) * 2**0.5, pixels[:, 3] & 3)


def _from_exponential_map(pixels: Array) -> Array:
    """A vector along the axis, whose length is 1 for half a turn."""
    vectors = (pixels[:, :3] - np.float32(128)) / 127
    lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
    return np.hstack([np.cos(np.pi / 2 * lengths), vectors * (np.pi / 2 * np.sinc(lengths / 2))])
