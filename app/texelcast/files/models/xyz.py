"""XYZ point clouds: a point to a line, perhaps with a normal, a colour, or both."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import ArgumentError
from ...scene.material import CLAY
from ...scene.node import Node
from ...scene.scene import Scene
from ...values.arrays import Array
from ..reading import text_of
from ..sources import Sources
from .blemishes import Blemishes


def read_xyz(data: bytes, path: Path, sources: Sources) -> Scene:
    lines = re.sub(r"(#|//).*", "", text_of(data)).strip().split("\n")
    if lines[0].strip().isdecimal() or re.match(r'"?[xX]\b', lines[0]):
        del lines[0]  # a count, or the columns' names
    if not any(lines):
        raise ArgumentError("it has no points")
    delimiter = next(
        (
            mark
            for mark in ";,"
            if mark in lines[0] and len(lines[0].split(mark)) > 2 and not re.search(r"\d\s+[-\d]", lines[0])
        ),
        None,
    )
    try:
        table = np.loadtxt(filter(str.strip, lines), delimiter=delimiter, ndmin=2)
    except ValueError as error:
        raise ArgumentError(f"it is not a table of numbers, with a point for decimals: {error!s:.100}") from None
    if table.shape[1] < 3:
        raise ArgumentError(f"it has {table.shape[1]} columns, and needs x, y and z")
    found: dict[str, Any] = {}
    for start in range(3 + (table.shape[1] == 7 and not _is_alpha(table[:, 6])), table.shape[1] - 2, 3):
        values = table[:, start : start + 3]
        is_unit = np.abs(np.linalg.norm(values, axis=1) - 1) < 0.01
        if is_unit.mean() > 0.9 and ((values < 0).any() or (values % 1).any()):
            found.setdefault("normals", values)
        else:
            found.setdefault("colors", (values / (255 if (values > 1.5).any() else 1)).clip(0, 1))
    with Blemishes(path) as blemishes:
        mesh = blemishes.mesh(table[:, :3], "", points=np.arange(len(table)), **found)
    return Scene([Node(mesh, None if "colors" in found else CLAY)])


def _is_alpha(column: Array) -> bool:
    """Seven columns are a colour and then its alpha, or else an intensity and then a colour."""
    return bool((column == 255).all() or (column == 1).all())
