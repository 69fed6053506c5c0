"""The corners of quads and grids: checks, homographies, and the sizes that suit them."""

import itertools

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ArgumentError, warn
from ..plan.warp import cell_corners
from ..values.arguments import image_size, numbers
from ..values.arrays import Array, Size, unit
from ..values.choices import WarpMapping

NAMES = ("top-left", "top-right", "bottom-right", "bottom-left")
ORDER = f"List the corners as x, y in the order {', '.join(NAMES)}"


def lattice_of(name: str, corners: ArrayLike, mapping: WarpMapping, sort: bool = False) -> tuple[Array, WarpMapping]:
    """Four corners or a grid of control points as (rows, columns, 2), and the mapping: a grid is always bilinear."""
    try:
        points = numbers(name, corners, (4, 2), (None, None, 2)).astype(float)
    except ArgumentError as error:
        raise ArgumentError(f"{error}. {ORDER}") from None
    if points.shape in ((4, 2), (4, 1, 2), (1, 4, 2)):  # OpenCV's contours have the extra axis
        quad = in_order(points.reshape(4, 2)) if sort else points.reshape(4, 2)
        _check_quad(name, quad, mapping)
        return quad[[[0, 1], [3, 2]]], mapping
    if min(points.shape[:2]) < 2:
        raise ArgumentError(f"a grid of {name} needs at least 2 rows and 2 columns, not shape {points.shape}")
    flat = ~_turns(cell_corners(points)).any(axis=1)
    if flat.any():
        row, column = divmod(int(flat.argmax()), points.shape[1] - 1)
        raise ArgumentError(f"the cell of {name} at row {row}, column {column} has collinear corners, and so no area")
    return points, "bilinear"


def in_order(quad: Array) -> Array:
    """Four points clockwise round their middle, starting so that the quad is as upright as it can be."""
    x, y = (quad - quad.mean(axis=0)).T
    turns = [np.roll(quad[np.argsort(np.arctan2(y, x))], -start, axis=0) for start in range(4)]
    sides = [unit(np.array([b - a + c - d, d - a + c - b])) for a, b, c, d in turns]
    return turns[int(np.argmax([np.trace(each) for each in sides]))]


def reversal_of(quad: Array) -> str | None:
    """What the order of four corners does to the picture, if it turns it over."""
    if _turns(quad).sum() >= 0:
        return None
    across = quad[1] - quad[0] + quad[2] - quad[3]
    return "mirrors" if abs(across[0]) >= abs(across[1]) else "transposes"


def check_place(name: str, lattice: Array, size: Size, must_overlap: bool = True) -> None:
    """Warns of corners that are surely not in the pixels of an image of that size."""
    points = lattice.reshape(-1, 2)
    if points.min() >= 0 and points.max() <= 1 and min(size) > 8:
        warn(f"{name} run from 0 to 1, but are taken as pixels; multiply them by the width and height of the image")
    elif must_overlap and _misses(lattice, size):
        warn(f"{name} lie wholly outside the image of {size[0]}x{size[1]} pixels; are they x, y, and at its scale?")


def _misses(lattice: Array, size: Size) -> bool:
    """Whether a line along the image's sides, or along the lattice's, separates the two."""
    outline = lattice[[0, 0, -1, -1], [0, -1, -1, 0]]
    axes = np.vstack([np.eye(2), (np.roll(outline, 1, axis=0) - outline)[:, ::-1] * (1, -1)])
    ours, image = (each.reshape(-1, 2) @ axes.T for each in (lattice, even_lattice(size, np.empty((2, 2, 2)))))
    return bool(((ours.min(axis=0) > image.max(axis=0)) | (ours.max(axis=0) < image.min(axis=0))).any())


def _turns(quads: Array) -> Array:
    """The way that the outline turns at each corner of quads (..., 4, 2): +1, −1, or 0 where it runs straight."""
    arriving, leaving = quads - np.roll(quads, 1, axis=-2), np.roll(quads, -1, axis=-2) - quads
    cross = arriving[..., 0] * leaving[..., 1] - arriving[..., 1] * leaving[..., 0]
    lengths = np.linalg.norm(arriving, axis=-1) * np.linalg.norm(leaving, axis=-1)
    return np.where(np.abs(cross) > 1e-9 * lengths, np.sign(cross), 0)


def _check_quad(name: str, quad: Array, mapping: WarpMapping) -> None:
    def refuse(cause: str) -> ArgumentError:
        return ArgumentError(f"{name}: {cause}. {ORDER}")

    for one, other in itertools.combinations(range(4), 2):
        if np.abs(quad[one] - quad[other]).max() <= 1e-12 * np.ptp(quad, axis=0).max():
            raise refuse(f"the {NAMES[one]} and {NAMES[other]} corners are one point, repeated")
    turns = _turns(quad)
    if not turns.all():
        middle = int(np.abs(turns).argmin())
        raise refuse(f"the {NAMES[middle - 1]}, {NAMES[middle]} and {NAMES[(middle + 1) % 4]} corners are collinear")
    if mapping == "projective" and not turns.sum():
        raise refuse("the quad is crossed: two of its sides intersect (sorting the corners would mend that)")
    if mapping == "projective" and abs(turns.sum()) < 4:
        dent = NAMES[int((turns * turns.sum()).argmin())]
        raise refuse(f"the quad is concave at its {dent} corner, which only the bilinear mapping can do")


def even_lattice(size: Size, like: Array) -> Array:
    """A lattice with the shape of another that divides an image evenly."""
    rows, columns, _ = like.shape
    return np.stack(np.meshgrid(np.linspace(0, size[0], columns), np.linspace(0, size[1], rows)), axis=-1)


def canvas_around(lattice: Array) -> tuple[tuple[int, int], Size]:
    """The offset and size of the smallest canvas of whole pixels that holds every point."""
    points = lattice.reshape(-1, 2).round(6)
    low, high = np.floor(points.min(axis=0)), np.ceil(points.max(axis=0))
    return (int(low[0]), int(low[1])), image_size([max(int(side), 1) for side in high - low])


def natural_size(lattice: Array) -> Size:
    """The longest row's length by the longest column's, so that straightening loses no resolution."""
    lengths = (np.linalg.norm(np.diff(lattice, axis=axis), axis=2).sum(axis=axis).max() for axis in (1, 0))
    return image_size([max(round(length), 1) for length in lengths])
