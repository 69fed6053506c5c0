"""A cloud whose points are Gaussians."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import limits
from ...errors import ArgumentError
from ...values.arguments import as_array, numbers
from ...values.arrays import Array, chunks, frozen
from ...values.color import rgba
from ...values.immutable import Immutable
from .. import transform
from ..mesh import Mesh, checked_colors, checked_positions
from .harmonics import COUNTS, color_of, terms_for, turning_matrix
from .quaternions import matrices_of, quaternions_of

_ARGUMENTS = ("vertices", "scales", "rotations", "opacities", "colors", "harmonics", "antialiased")

FAINT = 0.05
"""A splat with less opacity has no say in where a fitted camera looks."""
STRAY = 3
"""Nor has one that lies so many times as far from the middle as three quarters of them do."""


class Splats(Mesh):
    """Gaussian splats, which go into a `Node` where a mesh does. They are neither lit nor tone-mapped.

    They are also a `Mesh` of points, so whatever takes a cloud takes their centres and colours.

    Args:
        vertices: (n, 3), the centres. One that is NaN is not drawn.
        scales: the standard deviations along each splat's own axes, as (n, 3). Round ones may have (n,) or one number.
        rotations: quaternions w, x, y, z of any length, as (n, 4), or one for all.
        opacities: from 0 to 1, at the centre, as (n,) or one number.
        colors: (n, 3) sRGB, as for a mesh, or one colour for all. An alpha multiplies the opacity. White by default.
        harmonics: (n, k, 3), the coefficients of spherical harmonics, which make the colour depend on the view. With
            k = 1, 4, 9, 16 or 25 they take the place of `colors`. With one fewer, they lack degree 0, and add to those.
        antialiased: whether they were trained so that a splat grows fainter when it is smaller than a pixel.

    Attributes:
        harmonics: always with degree 0.
        colors: (n, 4), the colours of degree 0 alone.
    """

    def __init__(
        self,
        vertices: ArrayLike,
        scales: ArrayLike,
        rotations: ArrayLike,
        opacities: ArrayLike,
        colors: ArrayLike | str | None = None,
        *,
        harmonics: ArrayLike | None = None,
        antialiased: bool = False,
    ) -> None:
        limits.check("splats", max(as_array("vertices", vertices).shape[:1], default=0), limits.SPLATS)
        centres = checked_positions(vertices)
        count = len(centres)
        given = None if colors is None else _colors(colors, count)
        self.scales = _scales(scales, count)
        self.rotations = _rotations(rotations, count)
        self.opacities = frozen(_opacities(opacities, count) * (1 if given is None else given[:, 3]))
        self.harmonics = _harmonics(harmonics, given, count)
        self.antialiased = bool(antialiased)
        plain = color_of(self.harmonics[:, 0]).clip(0, 1) if given is None else given[:, :3]
        super().__init__(centres, colors=plain, points=np.arange(count))

    def replace(self, **changes: Any) -> Any:
        """A copy with the given arguments changed. One that only a `Mesh` has, such as `radius`, gives a cloud."""
        if changes.keys() - _ARGUMENTS:
            return self.as_points().replace(**changes)
        if changes.get("colors") is not None:
            changes = {"harmonics": self.harmonics[:, 1:] if self.harmonics.shape[1] > 1 else None} | changes
        elif "harmonics" in changes and np.shape(changes["harmonics"])[1:2] not in [(count,) for count in COUNTS]:
            changes = {"colors": self.colors} | changes
        return Immutable.replace(self, **changes)

    def as_points(self) -> Mesh:
        """The centres, with their colours."""
        return Mesh.from_points(self.vertices, colors=self.colors)

    def __repr__(self) -> str:
        return f"<Splats: {len(self.vertices):,}, with harmonics up to degree {degree_of(self)}>"

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in _ARGUMENTS if name != "colors"}


def degree_of(splats: Splats) -> int:
    return COUNTS.index(splats.harmonics.shape[1])


def axes_of(splats: Splats, rows: slice | Array = np.s_[:]) -> Array:
    """(n, 3, 3): as columns, the axes of those splats, each one standard deviation long."""
    return matrices_of(splats.rotations[rows]) * splats.scales[rows, None]


def scales_and_rotations(axes: Array) -> tuple[Array, Array]:
    """Of the splats that axes (n, 3, 3) span. Those need not be square to each other."""
    turns, scales, _ = np.linalg.svd(axes)
    return scales, quaternions_of(turns * np.linalg.det(turns)[:, None, None])


def moved(splats: Splats, matrix: Array) -> Splats:
    """With a node's matrix worked into their own numbers."""
    linear = matrix[:3, :3]
    vertices = transform.apply(matrix, splats.vertices)
    if np.array_equal(linear, np.eye(3)):
        return splats.replace(vertices=vertices) if matrix[:3, 3].any() else splats
    scales = np.empty_like(splats.scales)
    rotations = np.empty_like(splats.rotations)
    for part in chunks(len(vertices)):
        scales[part], rotations[part] = scales_and_rotations(linear @ axes_of(splats, part))
    harmonics = turning_matrix(linear, splats.harmonics.shape[1]).astype(np.float32) @ splats.harmonics
    return splats.replace(vertices=vertices, scales=scales, rotations=rotations, harmonics=harmonics)


def core_of(splats: Splats) -> tuple[Array, float]:
    """What a fitted camera should show: the centres without the strays, and the radius of a usual splat."""
    placed = ~np.isnan(splats.vertices.sum(axis=1))
    solid = placed & (splats.opacities >= FAINT)
    chosen = np.flatnonzero(solid if solid.any() else placed)
    if not len(chosen):
        return np.empty((0, 3)), 0
    centres = splats.vertices[chosen].astype(float)
    sample = np.s_[:: len(chosen) // 50_000 + 1]
    distances = np.linalg.norm(centres - np.median(centres[sample], axis=0), axis=1)
    radius = 2.5 * float(np.median(splats.scales[chosen[sample]].max(axis=1)))
    return centres[distances <= STRAY * np.quantile(distances[sample], 0.75) + radius], radius


def _for_each(array: Array, shape: tuple[int, ...]) -> Array:
    return frozen(np.broadcast_to(array.astype(np.float32, copy=False), shape))


def _scales(scales: ArrayLike, count: int) -> Array:
    given = numbers("scales", scales, (count, 3), (count,), (count, 1), ())
    if given.min(initial=0) < 0:
        raise ArgumentError(f"scales are standard deviations, and not their logarithms, so not {given.min():g}")
    return _for_each(given[:, None] if given.ndim == 1 else given, (count, 3))


def _rotations(rotations: ArrayLike, count: int) -> Array:
    given = numbers("rotations", rotations, (count, 4), (4,)).reshape(-1, 4)
    lengths = np.sqrt(np.einsum("ni,ni->n", given, given, dtype=float))[:, None]
    if not lengths.all():
        raise ArgumentError(
            f"rotations[{lengths.argmin()}] is (0, 0, 0, 0); the one that does not turn is (1, 0, 0, 0)"
        )
    return _for_each(given if np.allclose(lengths, 1, rtol=0, atol=1e-6) else given / lengths, (count, 4))


def _opacities(opacities: ArrayLike, count: int) -> Array:
    given = numbers("opacities", opacities, (count,), (count, 1), ()).ravel()
    if len(wrong := given[(given < 0) | (given > 1)]):
        raise ArgumentError(f"opacities run from 0 to 1, after any sigmoid, so not {wrong[0]:g}")
    return _for_each(given, (count,))


def _colors(colors: Any, count: int) -> Array:
    if isinstance(colors, str) or as_array("colors", colors).ndim == 1:
        return _for_each(np.array(rgba("colors", colors)), (count, 4))
    return checked_colors(colors, count)


def _harmonics(harmonics: ArrayLike | None, colors: Array | None, count: int) -> Array:
    given = numbers("harmonics", np.empty((count, 0, 3)) if harmonics is None else harmonics, (count, None, 3))
    given = given.astype(np.float32, copy=False)
    if given.shape[1] in COUNTS:
        if colors is not None:
            raise ArgumentError("harmonics that begin at degree 0 hold the colours; give colors only with the others")
        return frozen(given)
    if given.shape[1] + 1 not in COUNTS:
        raise ArgumentError(f"harmonics must have one of {COUNTS} for each splat, or one fewer, not {given.shape[1]}")
    plain = np.ones((count, 3), np.float32) if colors is None else colors[:, :3]
    return frozen(np.concatenate([terms_for(plain)[:, None], given], axis=1))
