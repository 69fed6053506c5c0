"""Leaves out the few bad items of a model, as other programs do, and says how many there were."""

import collections
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

import numpy as np

from ...errors import ArgumentError, warn
from ...scene.material import CLAY
from ...scene.mesh import Mesh
from ...scene.node import Node
from ...values.arrays import FLOAT32_MAX, Array
from ...values.polygons import Polygons


class Blemishes:
    """What is wrong in one file. At the end of its `with` block it warns once, or refuses a file that is mostly bad."""

    def __init__(self, path: Path, expects_gaps: bool = False) -> None:
        self._path = path
        self._expects_gaps = expects_gaps
        self._bad: collections.Counter[str] = collections.Counter()
        self._total: collections.Counter[str] = collections.Counter()
        self._examples: dict[str, str] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type | None, *details: object) -> None:
        if failure or not self._examples:
            return
        counts = {kind: f"{self._bad[kind]:,} of {self._total[kind]:,} {kind}" for kind in self._examples}
        for kind in ("vertices", "faces", "lines", "points", "splats"):  # without the others, a model is still itself
            if 2 * self._bad[kind] > self._total[kind]:
                raise ArgumentError(f"{self._examples[kind]} ({counts[kind]} are bad)")
        parts = (f"{counts[kind]} ({example})" for kind, example in self._examples.items())
        warn(f"{self._path}: what is bad was left out: {', and '.join(parts)}")

    def count(self, kind: str, bad: Array, describe: Callable[[int], str]) -> bool:
        """Takes a flag for each item, and returns whether any is set. `describe` says what is wrong with one."""
        self._total[kind] += len(bad)
        if not (found := int(np.count_nonzero(bad))):
            return False
        self._bad[kind] += found
        self._examples.setdefault(kind, describe(int(bad.argmax())))
        return True

    def finite(self, kind: str, values: Array | None, stand_in: float, place: str = "") -> Array | None:
        """The rows, with a stand-in for each that is not finite."""
        if values is None:
            return None
        bad = not_finite(values)
        found = self.count(kind, bad, lambda row: f"{place}number {row} is not finite")
        return np.where(bad[:, None], stand_in, values) if found else values

    def mesh(
        self,
        vertices: Array,
        place: str = "",
        source: tuple[Array, int] | None = None,
        values: Array | None = None,
        **arguments: Any,
    ) -> Mesh:
        """A Mesh, without vertices that are not finite, and without whatever cannot be drawn from the rest.

        `source` has the vertices' numbers in the file, and its count of them, unless they are just the file's.
        `values` are those of the vertices, and take the place of the colours.
        """
        lost = not_finite(vertices)
        joined = any(arguments.get(kind) is not None and len(arguments[kind]) for kind in ("faces", "lines"))
        if lost.any() and arguments.get("points") is not None and not joined:
            gaps = np.isnan(vertices).max(axis=1)  # as a depth camera leaves them; the other points keep their numbers
            if not self._expects_gaps:
                self.count("vertices of a cloud", gaps, lambda row: f"{place}vertex {row} is not finite")
            vertices, lost = np.where(gaps[:, None], np.nan, vertices), lost & ~gaps
            points = np.asarray(arguments["points"])
            arguments["points"] = points[~np.isin(points, np.flatnonzero(gaps))]
        self.count("vertices", lost, lambda row: f"{place}vertex {row} is not finite")
        for kind, least in (("faces", 3), ("lines", 2), ("points", 1)):
            if (rows := arguments.get(kind)) is not None:
                given = Polygons.flattened(kind, np.reshape(rows, (-1, 1)) if kind == "points" else rows, least)
                kept = self._sound_rows(kind, given, least, lost, place)
                arguments[kind] = kept.corners if kind == "points" else kept
        for name in arguments.keys() - {"faces", "lines", "points"}:
            kind = name if name in ("colors", "normals", "tangents") else "UVs"
            arguments[name] = self.finite(kind, arguments[name], name == "colors", place)
            if lost.any() and arguments[name] is not None:
                arguments[name] = arguments[name][~lost]
        if values is not None:
            arguments |= {"values": values[~lost], "values_per": "vertex", "colors": None}
        if source or lost.any():
            rows, total = source or (np.arange(len(lost)), len(lost))
            arguments |= {"source_vertex": rows[~lost], "source_count": total}
        return Mesh(vertices[~lost] if lost.any() else vertices, **arguments)

    def _sound_rows(self, kind: str, rows: Polygons, least: int, lost: Array, place: str) -> Polygons:
        stray = (rows.corners < 0) | (rows.corners >= len(lost))

        def describe(row: int) -> str:
            corners = rows.select(np.array([row])).corners
            if len(corners) < least:
                return f"{place}{kind}[{row}] has {len(corners)} indices, and needs at least {least}"
            index = corners[(corners < 0) | (corners >= len(lost))][0]
            return f"{place}{kind}[{row}] has the index {index}, but there are {len(lost)} vertices"

        if self.count(kind, bad := (rows.lengths < least) | rows.any(stray), describe):
            rows = rows.select(np.flatnonzero(~bad))
        if not lost.any() or rows.corners.dtype.kind == "f":
            return rows
        rows = rows.select(np.flatnonzero(~rows.any(lost[rows.corners])))
        return Polygons((np.cumsum(~lost) - 1)[rows.corners], rows.sides)


def cloud(
    path: Path,
    vertices: Array,
    colors: Array | None = None,
    normals: Array | None = None,
    is_organised: bool = False,
    values: Array | None = None,
) -> Node:
    """An organised cloud has a point for each pixel of a depth camera, so gaps in it are no fault."""
    with Blemishes(path, expects_gaps=is_organised) as blemishes:
        mesh = blemishes.mesh(vertices, points=np.arange(len(vertices)), colors=colors, normals=normals, values=values)
    return Node(mesh, CLAY if colors is None else None)


def not_finite(rows: Array) -> Array:
    """For each row, whether it holds NaN, or a number beyond float32's range."""
    if not rows.size or -FLOAT32_MAX <= float(rows.min()) <= float(rows.max()) <= FLOAT32_MAX:
        return np.zeros(len(rows), bool)
    return np.asarray(~(np.abs(rows) <= FLOAT32_MAX).all(axis=1))
