"""How the values of meshes become colours."""

import collections
import weakref
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..scene.material import Material
from ..scene.mesh import Mesh
from ..values.arrays import Array
from ..values.color import Color
from ..values.colormaps import MOST_BANDS, Colormap, is_for_classes, table_of
from ..values.immutable import remembered
from .geometry import Geometry

FARTHEST_PLACE = 1e30
"""Infinite values are held to this, so that they can be interpolated."""

LARGEST_VALUE = 1e300
"""Any beyond it counts as infinite, as those do that `np.nan_to_num` leaves."""


@dataclass(frozen=True)
class Scale:
    """A material's colour map, with the range that it covers."""

    colormap: Colormap
    bands: int | None
    nan_color: Color
    low: float
    high: float
    name: str
    has_nan: bool
    classes: tuple[int, ...] = ()  # those that occur, if each whole number has a colour of its own

    @property
    def table(self) -> Array:
        """(n + 1, 4) sRGB: a colour for each of n steps, and then that of NaN."""
        return table_of(self.colormap, self.bands, self.nan_color)

    @property
    def steps(self) -> int:
        return len(self.table) - 1

    def places_of(self, values: Array) -> Array:
        """In steps from the low end. It is done in float64, so times and map coordinates keep their detail."""
        with np.errstate(over="ignore"):
            places = (values.astype(float) - self.low) * self.steps / (self.high - self.low)
        return np.asarray(places.clip(-FARTHEST_PLACE, FARTHEST_PLACE))

    def colors_of(self, values: Array) -> Array:
        """(n, 4) sRGB."""
        steps = self.places_of(values).clip(0, self.steps - 1)
        return self.table[np.nan_to_num(steps, nan=self.steps).astype(int)]


def scales_of(pairs: Iterable[tuple[Mesh, Material]]) -> dict[Material, Scale]:
    """For each material that shows values."""
    sharing = collections.defaultdict(list)
    for mesh, material in pairs:
        if mesh.values is not None and len(mesh.values):
            sharing[material].append(mesh)
    return {material: _scale(material, meshes) for material, meshes in sharing.items()}


def _scale(material: Material, meshes: list[Mesh]) -> Scale:
    lows, highs, are_whole, have_nan = zip(*map(_survey, meshes), strict=True)
    low, high = material.value_range or (min(lows), max(highs))
    bands = material.bands
    classes: tuple[int, ...] = ()
    is_free = bands is None and material.value_range is None
    if low > high:  # none is finite
        low, high = 0, 1
    elif is_free and all(are_whole) and is_for_classes(material.colormap) and high - min(low, 0) < MOST_BANDS:
        classes = tuple(sorted({each for mesh in meshes for each in _classes_of(mesh)}))
        low = min(low, 0) - 0.5  # from 0, so that a class has the same colour in every file
        high += 0.5
        bands = round(high - low)
    elif high - low < 256 * np.spacing(abs(low)):  # they differ only by rounding
        margin = abs(low) / 2 or 0.5
        low -= margin
        high += margin
    name = material.value_name
    return Scale(material.colormap, bands, material.nan_color, low, high, name, any(have_nan), classes)


@remembered
def _survey(mesh: Mesh) -> tuple[float, float, bool, bool]:
    """Its least and greatest finite values, whether those are all whole numbers, and whether any is NaN."""
    values = np.asarray(mesh.values, float)
    finite = values[np.abs(values) < LARGEST_VALUE]
    low = finite.min(initial=np.inf)
    high = finite.max(initial=-np.inf)
    return float(low), float(high), np.array_equal(finite, np.rint(finite)), bool(np.isnan(values).any())


@remembered
def _classes_of(mesh: Mesh) -> list[int]:
    found = np.unique(np.asarray(mesh.values))
    return found[np.abs(found.astype(float)) < LARGEST_VALUE].astype(int).tolist()


_places: weakref.WeakKeyDictionary[Geometry, tuple[Scale, Array]] = weakref.WeakKeyDictionary()


def places_on(scale: Scale, geometry: Geometry) -> Array:
    """(n, 2) float32: each value's place, and 1 if it is NaN. The last is kept, so that it is not uploaded again."""
    known, places = _places.get(geometry, (None, np.empty(0)))
    if known != scale:
        exact = scale.places_of(np.asarray(geometry.values))
        places = np.column_stack([np.nan_to_num(exact).astype(np.float32), np.isnan(exact)])
        _places[geometry] = scale, places
    return places
