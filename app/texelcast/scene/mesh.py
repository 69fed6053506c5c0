"""Geometry: vertices, and the faces, lines and points made of them."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import limits
from ..errors import ArgumentError
from ..values.arguments import as_array, numbers, whole
from ..values.arrays import Array, frozen
from ..values.choices import Per, choose
from ..values.image import check_integer_range, rescaled
from ..values.immutable import Immutable, remembered, unchecked
from ..values.polygons import Polygons, fan, strip
from ..values.showing import preview_of
from .texture import Slot

PER_VERTEX = ("vertices", "normals", "colors", "tangents", "radius", *(f"{slot.prefix}uv" for slot in Slot))
"""The arguments of `Mesh` that have a row for each vertex."""

Rows = ArrayLike | Sequence[Sequence[int]] | Polygons


class Mesh(Immutable):
    """Vertices, and the faces, lines and points made of them.

    The arrays are copied and are read-only, so a mesh never differs from what was uploaded. `replace` makes a
    changed copy.

    Args:
        vertices: (n, 3) floats, or (n, 2) for the plane z = 0. float64 keeps its precision far from the origin.
            In a mesh that has `points`, one that no face or line uses may be NaN, and is then not drawn.
        faces: (m, 3) or (m, 4) vertex indices, or a list of polygons, which may be concave.
        uv: (n, 2) texture coordinates, with (0, 0) at the texture's top-left corner. Without them, each face shows
            the whole texture, unless the material's mapping is "plane".
        normals: (n, 3), of any length.
        colors: (n, 3) or (n, 4) sRGB: floats from 0 to 1, or integers from 0 to 255.
        lines: (k, 2) vertex indices, or a list of polylines.
        points: (k,) vertex indices.
        emissive_uv, metallic_roughness_uv, normal_uv, occlusion_uv: (n, 2), if that texture of the material has
            coordinates of its own.
        transmission_uv, thickness_uv, specular_uv, specular_color_uv, clearcoat_uv: likewise.
        clearcoat_roughness_uv, clearcoat_normal_uv, sheen_color_uv, sheen_roughness_uv: likewise.
        tangents: (n, 4) as in glTF, for a normal texture. Without them, they are derived from its coordinates.
        face_colors: one for each face, in place of `colors`, and in the same form.
        source_vertex: (n,) each vertex's number in the file that it came from, counted from 0. Readers split a vertex
            at a seam, and leave out those that a mesh does not use. By default, each has its own number.
        source_count: how many vertices that file has; by default, one more than the highest of those numbers.
        values: a number for each vertex or face, which may be NaN. The material's `colormap` turns them into colours,
            in place of `colors` and `face_colors`.
        values_per: "vertex" or "face". By default their number tells, and if it fits both, they are the vertices'.
        radius: makes the points spheres and the lines tubes. It is in the mesh's units: one number, or one for each
            vertex. The mesh keeps one for each vertex.

    Attributes:
        triangles: (t, 3) int32, the faces as they are split for drawing. `Frame.triangle_id` indexes it.
    """

    emissive_uv: Array | None
    metallic_roughness_uv: Array | None
    normal_uv: Array | None
    occlusion_uv: Array | None

    def __init__(
        self,
        vertices: ArrayLike,
        faces: Rows | None = None,
        uv: ArrayLike | None = None,
        normals: ArrayLike | None = None,
        colors: ArrayLike | None = None,
        *,
        lines: Rows | None = None,
        points: ArrayLike | None = None,
        emissive_uv: ArrayLike | None = None,
        metallic_roughness_uv: ArrayLike | None = None,
        normal_uv: ArrayLike | None = None,
        occlusion_uv: ArrayLike | None = None,
        tangents: ArrayLike | None = None,
        face_colors: ArrayLike | None = None,
        source_vertex: ArrayLike | None = None,
        source_count: int | None = None,
        transmission_uv: ArrayLike | None = None,
        thickness_uv: ArrayLike | None = None,
        specular_uv: ArrayLike | None = None,
        specular_color_uv: ArrayLike | None = None,
        clearcoat_uv: ArrayLike | None = None,
        clearcoat_roughness_uv: ArrayLike | None = None,
        clearcoat_normal_uv: ArrayLike | None = None,
        sheen_color_uv: ArrayLike | None = None,
        sheen_roughness_uv: ArrayLike | None = None,
        values: ArrayLike | None = None,
        values_per: Per | None = None,
        radius: ArrayLike | None = None,
    ) -> None:
        given = dict(locals())
        _check_counts(vertices, faces)
        self.vertices = checked_positions(vertices)
        count = len(self.vertices)
        self.uv = _attribute("uv", uv, (count, 2))
        self.normals = _attribute("normals", normals, (count, 3))
        for name in (f"{slot.prefix}uv" for slot in Slot if slot is not Slot.BASE):
            setattr(self, name, _attribute(name, given[name], (count, 2)))
        self.tangents = _attribute("tangents", tangents, (count, 4))
        self.colors = None if colors is None else checked_colors(colors, count)
        self._source = _source(source_vertex, source_count, count)
        self._faces = Polygons.of("faces", faces, 3, count)
        self._lines = Polygons.of("lines", lines, 2, count)
        dots = None if points is None else numbers("points", points, (None,))[:, None]
        self.points = Polygons.of("points", dots, 1, count).corners
        limits.check("triangles", self._triangle_count, limits.TRIANGLES)
        limits.check("points", len(self.points), limits.POINTS)
        if colors is not None and face_colors is not None:
            raise ArgumentError("give colors or face_colors, not both")
        self.face_colors = None if face_colors is None else checked_colors(face_colors, len(self._faces), "face_colors")
        self.values, self.values_per = _values(values, values_per, count, len(self._faces))
        if values is not None:
            hidden = (name for name in ("colors", "face_colors") if given[name] is not None)
            self._name_unused(hidden, "the mesh shows its values")
        self.radius = _radii(radius, self.vertices)
        if radius is not None and count and not (len(self.points) or len(self._lines)):
            self._name_unused(["radius"], "the mesh has no points or lines")
        self._check_gaps(self.vertices)
        self.triangles = self._faces.triangulate(self.vertices)

    @classmethod
    def from_strip(cls, vertices: ArrayLike, **attributes: Any) -> "Mesh":
        """A triangle strip through (n, 3) vertices. Takes `uv`, `normals` and `colors`."""
        return cls(vertices, strip(len(checked_positions(vertices))), **attributes)

    @classmethod
    def from_fan(cls, vertices: ArrayLike, **attributes: Any) -> "Mesh":
        """A triangle fan around the first of (n, 3) vertices. Takes `uv`, `normals` and `colors`."""
        return cls(vertices, fan(len(checked_positions(vertices))), **attributes)

    @classmethod
    def from_polyline(
        cls,
        vertices: ArrayLike,
        *,
        closed: bool = False,
        colors: ArrayLike | None = None,
        values: ArrayLike | None = None,
        radius: ArrayLike | None = None,
    ) -> "Mesh":
        """A line through (n, 2) or (n, 3) vertices; if closed, the outline of a shape. With a radius, it is a tube."""
        line = [*range(len(checked_positions(vertices))), *([0] if closed else [])]
        return cls(vertices, colors=colors, lines=[line], values=values, radius=radius)

    @classmethod
    def from_points(
        cls,
        vertices: ArrayLike,
        *,
        colors: ArrayLike | None = None,
        normals: ArrayLike | None = None,
        values: ArrayLike | None = None,
        radius: ArrayLike | None = None,
    ) -> "Mesh":
        """A cloud of (n, 2) or (n, 3) points. Points that are NaN are not drawn.

        With normals they are lit, and with a radius they are spheres.
        """
        places = checked_positions(vertices)
        if (gaps := np.isnan(places.sum(axis=1))[:, None]).any():  # whatever else those have is of no account
            normals, colors = (
                each
                if each is None or len(as_array("a cloud's values", each)) != len(gaps)
                else np.where(gaps, 0, each)
                for each in (normals, colors)
            )
        return cls(places, normals=normals, colors=colors, points=np.arange(len(places)), values=values, radius=radius)

    def replace(self, **changes: Any) -> Self:
        """A copy with the given constructor arguments changed.

        If only `vertices`, `normals` and `values` change, and the vertices not in number, all else is shared, and is
        not uploaded again.
        Unless the faces, lines or points change too, an array may have a row for each vertex of the mesh's file.
        """
        if not changes.keys() & {"faces", "lines", "points", "source_vertex"}:
            changes |= {name: self._from_source(name, changes[name]) for name in changes.keys() & PER_VERTEX}
            if changes.get("values") is not None and as_array("values", changes["values"]).size != len(self._faces):
                changes["values"] = self._from_source("values", changes["values"])
        if "values" in changes:
            changes = {"values_per": None} | changes
        vertices = checked_positions(changes.get("vertices", self.vertices))
        if len(vertices) != len(self.vertices):
            changes = {"source_vertex": None} | changes
            if self.radius is not None and len(radii := np.unique(self.radius)) == 1:
                changes = {"radius": radii[0]} | changes
        if "source_vertex" in changes:
            changes = {"source_count": None} | changes
        if changes.keys() - {"vertices", "normals", "values", "values_per"} or len(vertices) != len(self.vertices):
            return super().replace(**changes)
        self._check_gaps(vertices)
        normals = _attribute("normals", changes.get("normals", self.normals), vertices.shape)
        twin = unchecked(self, vertices=vertices, normals=normals)
        if "values_per" in changes:
            values, per = _values(
                changes.get("values", self.values), changes["values_per"], len(vertices), len(self._faces)
            )
            vars(twin).update(values=values, values_per=per)
        if len(self._faces) != len(self.triangles):  # a polygon that has become concave may need another split
            triangles = self._faces.triangulate(vertices)
            vars(twin)["triangles"] = self.triangles if np.array_equal(triangles, self.triangles) else triangles
        return twin

    @cached_property
    def faces(self) -> Array | tuple[Array, ...]:
        """The faces as given: an (m, sides) int32 array if all are alike, else a tuple of arrays."""
        return self._faces.rows()

    @cached_property
    def lines(self) -> Array | tuple[Array, ...]:
        """The polylines as given, in the same form as `faces`."""
        return self._lines.rows()

    @cached_property
    def source_vertex(self) -> Array:
        """(n,) int32: each vertex's number in its file."""
        return self._source[0] if self._source else frozen(np.arange(len(self.vertices), dtype=np.int32))

    @cached_property
    def source_count(self) -> int:
        """How many vertices its file has."""
        return self._source[1] if self._source else len(self.vertices)

    def _from_source(self, name: str, values: Any) -> Any:
        """If the two counts are equal, the rows are taken in the mesh's own order."""
        if values is None or self.source_count == len(self.vertices):
            return values
        array = as_array(name, values)
        return array[self.source_vertex] if array.shape[:1] == (self.source_count,) else values

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("faces", "lines", "source_vertex", "source_count"):
            getattr(self, name)  # these count as set even before their first use
        super().__setattr__(name, value)

    def _repr_png_(self) -> bytes | None:
        """Lets a notebook show the mesh."""
        return preview_of(self)

    def __repr__(self) -> str:
        return f"<Mesh of {len(self.vertices):,} vertices and {len(self._faces):,} faces>"

    def _check_gaps(self, vertices: Array) -> None:
        if vertices.size and np.isnan(vertices.min()):
            used = np.full(len(vertices), not len(self.points))
            used[self._faces.corners] = used[self._lines.corners] = True
            numbers("vertices", np.where(used[:, None], vertices, 0), (None, 3))

    def _arguments(self) -> dict[str, Any]:
        arrays = {name: getattr(self, name) for name in (*PER_VERTEX, "points", "face_colors", "values", "values_per")}
        source = dict(zip(("source_vertex", "source_count"), self._source or (None, None), strict=True))
        return arrays | source | {"faces": self._faces, "lines": self._lines}

    @cached_property
    def _triangle_count(self) -> int:
        """Triangles to draw. A line segment takes two."""
        segments = len(self._lines.corners) - len(self._lines)
        return len(self._faces.corners) - 2 * len(self._faces) + 2 * segments


def polygons_of(mesh: Mesh) -> tuple[Polygons, Polygons]:
    """The mesh's faces, and its polylines."""
    return mesh._faces, mesh._lines


def values_at(mesh: Mesh, vertices: Array | slice, faces: Array | slice) -> dict[str, Any]:
    """The arguments that give its values to a mesh that is made of those of its vertices and faces."""
    if mesh.values is None:
        return {}
    return {"values": mesh.values[vertices if mesh.values_per == "vertex" else faces], "values_per": mesh.values_per}


@remembered
def box_of(mesh: Mesh) -> Array:
    """(2, 3): the lowest and highest coordinates, with room for the largest radius."""
    if not len(mesh.vertices):
        return np.zeros((2, 3))
    box = (
        np.nan_to_num([[np.fmin.reduce(column), np.fmax.reduce(column)] for column in mesh.vertices.T]).astype(float).T
    )
    return box if mesh.radius is None else box + np.array([[-1], [1]]) * float(mesh.radius.max())


def origin_of(mesh: Mesh) -> Array:
    """What to subtract from the vertices before they become float32: zero, unless the mesh lies far out."""
    center, extent = box_of(mesh).mean(axis=0), np.ptp(box_of(mesh), axis=0).max()
    return center if np.abs(center).max() > 64 * extent else np.zeros(3)


def _check_counts(vertices: Any, faces: Any) -> None:
    for name, rows, limit in (("vertices", vertices, limits.VERTICES), ("faces", faces, limits.TRIANGLES)):
        if isinstance(rows, list | tuple) or (hasattr(rows, "__array__") and as_array(name, rows).ndim):
            limits.check(name, len(rows), limit)


def checked_positions(vertices: ArrayLike) -> Array:
    array = as_array("vertices", vertices)
    has_gaps = array.dtype.kind == "f" and array.size and np.isnan(array.min())
    numbers("vertices", np.where(np.isnan(array), 0, array) if has_gaps else vertices, (None, 3), (None, 2))
    array = array.astype(np.float32 if array.dtype == np.float32 else np.float64, copy=False)
    return frozen(array if array.shape[1] == 3 else np.pad(array, ((0, 0), (0, 1))))


def _source(rows: ArrayLike | None, total: int | None, count: int) -> tuple[Array, int] | None:
    """None where the mesh has just its file's vertices, in their order."""
    if rows is None and total in (None, count):
        return None
    given = np.arange(count) if rows is None else numbers("source_vertex", rows, (count,))
    total = int(given.max(initial=-1)) + 1 if total is None else whole("source_count", total, 0, limits.VERTICES)
    checked = Polygons.of("source_vertex", given[:, None], 1, total).corners
    return None if total == count and np.array_equal(checked, np.arange(count)) else (checked, total)


def _attribute(name: str, values: ArrayLike | None, shape: tuple[int, ...]) -> Array | None:
    return None if values is None else frozen(numbers(name, values, shape).astype(np.float32, copy=False))


def _radii(radius: ArrayLike | None, vertices: Array) -> Array | None:
    if radius is None:
        return None
    count = len(vertices)
    given = as_array("radius", radius)
    if given.shape == (count,) and given.dtype.kind == "f":  # a point that has no place needs no radius
        radius = np.where(np.isnan(vertices.sum(axis=1)), 0, given)
    radii = numbers("radius", radius, (), (count,), (count, 1)).astype(np.float32).ravel()
    if radii.size and radii.min() < 0:
        raise ArgumentError(f"radius must be at least 0, not {radii.min():g}")
    return frozen(np.broadcast_to(radii, count))


def checked_colors(colors: ArrayLike, count: int, name: str = "colors") -> Array:
    array = numbers(name, colors, (count, 3), (count, 4))
    check_integer_range(name, array)
    array = rescaled(array, np.float32) if array.dtype == np.uint16 or array.dtype.kind == "f" else array / 255
    if array.size and not 0 <= array.min() <= array.max() <= 1:
        raise ArgumentError(f"{name} must be floats from 0 to 1, or integers from 0 to 255")
    return frozen(np.pad(array.astype(np.float32), ((0, 0), (0, 4 - array.shape[1])), constant_values=1))


def _values(values: ArrayLike | None, per: Per | None, vertices: int, faces: int) -> tuple[Array | None, Per | None]:
    if values is None:
        if per is not None:
            raise ArgumentError("values_per needs values")
        return None, None
    array = as_array("values", values)
    if array.dtype.kind not in "biuf":
        raise ArgumentError(f"values must be numbers, not of the dtype {array.dtype}")
    if np.ma.isMaskedArray(values):
        array = np.where(np.ma.getmaskarray(values), np.nan, array)
    counts: dict[Per, int] = {"vertex": vertices, "face": faces}
    for kind in counts if per is None else [choose("values_per", per, Per)]:
        if array.shape in ((counts[kind],), (counts[kind], 1)):
            return frozen(array.ravel()), kind
    raise ArgumentError(
        f"values must be one number for each {per or 'vertex or face'}, not of shape {array.shape}; "
        f"the mesh has {vertices:,} vertices and {faces:,} faces"
    )
