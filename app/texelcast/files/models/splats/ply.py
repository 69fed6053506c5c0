"""The tables of a PLY with splats: plain, as training writes them, or compressed, as SuperSplat does."""

import itertools
from collections.abc import Sequence

import numpy as np

from ....errors import ArgumentError
from ....scene.splats.harmonics import COUNTS, terms_for
from ....scene.splats.quaternions import completed
from ....values.arrays import Array, ceil_div, chunks
from ....values.choices import Up
from ..ply_tables import Table
from .stored import Stored, sigmoid

ANTIALIASED = "SplatRenderMode: mip"
Z_UP = "Vertical Axis: z"
"""Comments, as Brush and nerfstudio write them."""

COLORS = ("f_dc_0", "f_dc_1", "f_dc_2")
ROTATIONS = ("rot_0", "rot_1", "rot_2", "rot_3")
SCALES = ("scale_0", "scale_1", "scale_2")
_PLAIN = ("x", "y", "z", "opacity", *COLORS, *ROTATIONS, *SCALES[:2])
_PACKED = ("packed_position", "packed_rotation", "packed_scale", "packed_color")
_CHUNK = 256


def has_splats(vertex: Table) -> bool:
    return all(isinstance(vertex.get(name), np.ndarray) for name in _PLAIN)


def is_compressed(tables: dict[str, Table]) -> bool:
    return "chunk" in tables and _PACKED[0] in tables.get("vertex", {})


def up_in(comments: list[str]) -> Up:
    return "z" if Z_UP.lower() in map(str.lower, comments) else "-y"


def read_splat_tables(tables: dict[str, Table], comments: list[str]) -> tuple[Stored, list[str]]:
    """The splats, and the properties that were passed over."""
    vertex = tables["vertex"]
    stored = _compressed(tables) if is_compressed(tables) else _plain(vertex)
    known = {*_PLAIN, *SCALES, *_PACKED, *_higher_names(vertex), "nx", "ny", "nz", "red", "green", "blue", "alpha"}
    is_antialiased = bool({ANTIALIASED.lower(), "antialiased 1"} & set(map(str.lower, comments)))
    return stored._replace(antialiased=is_antialiased, up=up_in(comments)), [
        name for name in vertex if name not in known
    ]


def _plain(vertex: Table) -> Stored:
    is_flat = SCALES[2] not in vertex
    scales = np.exp(_columns(vertex, SCALES[: 3 - is_flat]))
    higher = _higher_names(vertex)
    by_channel = np.column_stack([COLORS, np.reshape(higher, (3, -1))])
    return Stored(
        _columns(vertex, "xyz", np.result_type(np.asarray(vertex["x"]).dtype, np.float32).type),
        np.pad(scales, ((0, 0), (0, is_flat))),
        _columns(vertex, ROTATIONS),
        sigmoid(_columns(vertex, ["opacity"])[:, 0]),
        _columns(vertex, by_channel.T.ravel().tolist()).reshape(len(scales), by_channel.shape[1], 3),
    )


def _compressed(tables: dict[str, Table]) -> Stored:
    """Each 256 splats share the ranges that their positions, scales and colours are fractions of."""
    chunk = tables["chunk"]
    position, rotation, scale, color = _columns(tables["vertex"], _PACKED, np.uint32).T
    count = len(position)

    def within(fractions: Array, names: Sequence[str]) -> Array:
        low, high = (_columns(chunk, [f"{end}_{name}" for name in names]) for end in ("min", "max"))
        if len(low) < ceil_div(count, _CHUNK):
            raise ArgumentError(f"{count:,} splats need {ceil_div(count, _CHUNK):,} chunks, but there are {len(low):,}")
        own = np.arange(count) // _CHUNK
        return np.asarray(low[own] + fractions * (high - low)[own])

    rgba = _fractions(color, 8, 8, 8, 8)
    colors = within(rgba[:, :3], "rgb") if "min_r" in chunk else rgba[:, :3]
    higher: Array = np.empty((count, 0, 3), np.float32)
    if names := _higher_names(tables.get("sh", {})):
        levels = _columns(tables["sh"], names)
        if len(levels) != count:
            raise ArgumentError(f"there are {count:,} splats, but {len(levels):,} rows of sh")
        higher = ((levels + 0.5) / 32 - 4).reshape(count, 3, len(names) // 3).mT
    return Stored(
        within(_fractions(position, 11, 10, 11), "xyz"),
        np.exp(within(_fractions(scale, 11, 10, 11), ["scale_x", "scale_y", "scale_z"])),
        completed((_fractions(rotation, 10, 10, 10) - 0.5) * 2**0.5, rotation >> 30),
        rgba[:, 3],
        np.concatenate([terms_for(colors)[:, None], higher], axis=1),
    )


def _fractions(words: Array, *widths: int) -> Array:
    """Fields of so many bits, of which the last is the lowest."""
    shifts = sum(widths) - np.cumsum(widths)
    most = (1 << np.array(widths)) - 1
    return np.divide(words[:, None] >> shifts & most, most, dtype=np.float32)


def _higher_names(table: Table) -> list[str]:
    """Of the harmonics above degree 0: all the red, then the green, and then the blue."""
    names = list(itertools.takewhile(table.__contains__, (f"f_rest_{number}" for number in itertools.count())))
    if len(names) not in (allowed := [3 * (count - 1) for count in COUNTS]):
        raise ArgumentError(f"the splats have {len(names)} properties f_rest, where harmonics take one of {allowed}")
    return names


def _columns(table: Table, names: Sequence[str], dtype: type = np.float32) -> Array:
    """A few rows at a time, which stay in the cache."""
    if missing := [name for name in names if not isinstance(table.get(name), np.ndarray)]:
        raise ArgumentError(f"the splats have no property {missing[0]}")
    columns = [np.asarray(table[name]) for name in names]
    result: Array = np.empty((len(columns[0]), len(columns)), dtype)
    for part in chunks(len(result), 1 << 12):
        for number, column in enumerate(columns):
            result[part, number] = column[part]
    return result
