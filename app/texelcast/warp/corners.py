"""The corners of quads and grids: checks, homographies, and the sizes that suit them."""

import itertools

import numpy as np
from numpy.typing import ArrayLike

from ..errors import ArgumentError
from ..plan.warp_job import cell_corners
from ..values.arguments import image_size, numbers
from ..values.arrays import Array, Size
from ..values.choices import WarpMapping

NAMES = ("top-left", "top-right", "bottom-right", "bottom-left")
ORDER = f"List the corners as x, y in the order {', '.join(NAMES)}"


def lattice_of(name: str, corners: ArrayLike, mapping: WarpMapping) -> tuple[Array, WarpMapping]:
    """Four corners or a grid of control points as (rows, columns, 2), and the mapping: a grid is always bilinear."""
    try:
        points = numbers(name, corners, (4, 2), (None, None, 2)).astype(float)
    except ArgumentError as error:
        raise ArgumentError(f"{error}. {ORDER}") from None
    if points.shape in ((4, 2), (4, 1, 2), (1, 4, 2)):  # OpenCV's contours have the extra axis
        _check_quad(name, points.reshape(4, 2), mapping)
        return points.reshape(4, 2)[[[0, 1], [3, 2]]], mapping
    if min(points.shape[:2]) < 2:
        raise ArgumentError(f"a grid of {name} needs at least 2 rows and 2 columns, not shape {points.shape}")
    flat = ~_turns(cell_corners(points)).any(axis=1)
    if flat.any():
        row, column = divmod(int(flat.argmax()), points.shape[1] - 1)
        raise ArgumentError(f"the cell of {name} at row {row}, column {column} has collinear corners, and so no area")
    return points, "bilinear"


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
        raise refuse("the quad is crossed: two of its sides intersect")
    if mapping == "projective" and abs(turns.sum()) < 4:
        dent = NAMES[int((turns * turns.sum()).argmin())]
        raise refuse(f"the quad is concave at its {dent} corner, which only the bilinear mapping can do")


def even_lattice(size: Size, like: Array) -> Array:
    """A lattice with the shape of another that divides an image evenly."""
    rows, columns, _ = like.shape
    return np.stack(np.meshgrid(np.linspace(0, size[0], columns), np.linspace(0, size[1], rows)), axis=-1)


def from_unit_square(lattice: Array) -> Array:
    """The homography (3, 3) onto a convex quad. Its last row is positive over the square."""
    (p00, p10), (p01, p11) = lattice
    # The far corner is a sum of the two sides, in homogeneous coordinates. That fixes the weights of their ends.
    w10, w01 = np.linalg.solve(np.column_stack([p10 - p11, p01 - p11]), p00 - p11)
    return np.column_stack([[*(w10 * p10 - p00), w10 - 1], [*(w01 * p01 - p00), w01 - 1], [*p00, 1]])


def canvas_around(lattice: Array) -> tuple[tuple[int, int], Size]:
    """The offset and size of the smallest canvas of whole pixels that holds every point."""
    points = lattice.reshape(-1, 2).round(6)
    low, high = np.floor(points.min(axis=0)), np.ceil(points.max(axis=0))
    return (int(low[0]), int(low[1])), image_size([max(int(side), 1) for side in high - low])


def natural_size(lattice: Array) -> Size:
    """The longest row's length by the longest column's, so that straightening loses no resolution."""
    lengths = (np.linalg.norm(np.diff(lattice, axis=axis), axis=2).sum(axis=axis).max() for axis in (1, 0))
    return image_size([max(round(length), 1) for length in lengths])


def facing_forwards(matrix: Array, source_size: Size, size: Size) -> Array:
    """The inverse of a source-to-output homography, signed so that its last row is positive on the side to be shown.

    A matrix and its negative are the same map, so the sign has to come from the picture. If the horizon runs through
    the source, the side that is not mirrored is shown, unless only the other one lands in the output.
    """
    # Undo the units of rows and columns first, or a large shift would look singular.
    balanced = matrix / np.maximum(np.abs(matrix).max(axis=1, keepdims=True), 1e-300)
    if np.linalg.matrix_rank(balanced / np.maximum(np.abs(balanced).max(axis=0), 1e-300)) < 3:
        raise ArgumentError("matrix is singular: it flattens the image to a line or a point")
    inverse = np.linalg.inv(matrix)
    sides = np.sign(even_lattice(source_size, np.empty((2, 2, 2))) @ matrix[2, :2] + matrix[2, 2])
    if sides.min() >= 0 or sides.max() <= 0:
        return inverse * np.sign(sides.sum())
    inverse *= np.sign(np.linalg.det(balanced))
    probes = even_lattice(size, np.empty((65, 65, 2))) @ inverse[:, :2].T + inverse[:, 2]
    w = probes[..., 2:]
    lands = ((probes[..., :2] * w >= 0) & (np.abs(probes[..., :2]) < np.abs(w) * source_size)).all(axis=-1)
    return -inverse if lands.any() and not (w[lands] > 0).any() else inverse
