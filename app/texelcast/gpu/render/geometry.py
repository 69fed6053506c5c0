"""Packs a draw's arrays for the pools: one element of four words for each row."""

from collections.abc import Callable

import numpy as np

from ...plan.render.draws import Draw
from ...plan.render.flags import PRIMITIVE_KINDS, Flag
from ...scene.rig import Rig
from ...scene.texture import Slot
from ...values.arrays import Array, chunks, unit
from ...values.color import linear_rgba
from ..storage import TexelBuffer, Upload

POSED = ("positions", "normals", "tangents")


def uploads(draw: Draw) -> dict[str | Slot, Upload]:
    """The arrays that the draw reads, by their names in render/draw.glsl, and a slot's own UVs by the slot."""
    geometry = draw.geometry
    count = len(geometry.vertices)
    normals = draw.normals
    colors = geometry.face_colors if Flag.FACE_COLORS in draw.flags else geometry.colors

    def positions(rows: slice) -> Array:
        return _elements(np.float32, geometry.vertices[rows] - geometry.origin, 1)

    def indices(rows: slice) -> Array:
        if draw.indices.shape[1] == 4:
            return draw.indices[rows]
        faces = None if draw.flags & PRIMITIVE_KINDS else geometry.topology.face_of_triangle
        return _elements(
            np.int32, draw.indices[rows], np.arange(rows.start, rows.stop) if faces is None else faces[rows]
        )

    def uv(values: Array) -> Upload:
        source = geometry.source_rows
        return _upload(
            values,
            "uv",
            count,
            lambda rows: _elements(np.int32, values[rows].view(np.int32), 0 if source is None else source[rows]),
        )

    found: dict[str | Slot, Upload] = {"positions": _upload(geometry, "positions", count, positions)}
    if Flag.EVERY_VERTEX not in draw.flags:
        found["indices"] = _upload(draw.indices, "indices", len(draw.indices), indices)
    if Flag.CAPSULES in draw.flags and (radii := geometry.radii) is not None:
        found["radii"] = _upload(radii, "radii", count, lambda rows: _elements(np.float32, radii[rows, None], 0))
    if geometry.uv is not None and Flag.UV_FROM_MESH in draw.flags:
        found["uv"] = uv(geometry.uv)
    for slot in draw.samplers.keys() & geometry.own_uv.keys():
        found[slot] = uv(geometry.own_uv[slot])
    if normals is not None:
        found["normals"] = _upload(
            normals, "normals", count, lambda rows: _elements(np.float32, unit(normals[rows]), 0)
        )
    if colors is not None and draw.flags & (Flag.COLORS | Flag.FACE_COLORS):
        found["colors"] = _upload(
            colors, "colors", len(colors), lambda rows: linear_rgba(colors[rows]).astype(np.float32)
        )
    if draw.scale and (places := draw.places) is not None:
        table = draw.scale.table
        found["colors"] = _upload(places, "colors", len(places), lambda rows: _elements(np.float32, places[rows], 0))
        found["colormap"] = _upload(
            table, "colors", len(table), lambda rows: linear_rgba(table[rows]).astype(np.float32)
        )
    if Flag.QUADS in draw.flags and (quads := geometry.topology.quads) is not None:
        found["quads"] = _upload(quads, "quads", len(quads), quads.__getitem__)
    if Flag.TANGENTS in draw.flags and (tangents := geometry.tangents) is not None:
        found["tangents"] = _upload(tangents, "tangents", count, tangents.__getitem__)
    if draw.rig:  # deform.comp fills these in each frame
        for name in found.keys() & POSED:
            found[name] = Upload(draw, str(name), count, lambda texel_buffer, start: None)
        found["rig"] = _rig(draw.rig)
    return found


def _rig(rig: Rig) -> Upload:
    """In the blocks that deform.comp describes."""

    def write(texel_buffer: TexelBuffer, start: int) -> None:
        skin = (
            each[:, first : first + 4]
            for first in range(0, rig.joints.shape[1], 4)
            for each in (rig.joints, rig.weights)
        )
        blocks = (rig.vertices, rig.normals, rig.tangents, *skin, *rig.targets.reshape(-1, *rig.vertices.shape))
        for number, block in enumerate(blocks):
            last = block[:, 3] if block.shape[1] == 4 else int(number == 0)
            texel_buffer.write(start + number * len(block), _elements(np.float32, block, last))

    blocks = 3 + rig.joints.shape[1] // 2 + rig.targets.shape[0] * rig.targets.shape[1]
    return Upload(rig.vertices, "rig", blocks * len(rig.vertices), write)


def _upload(owner: object, kind: str, count: int, pack: Callable[[slice], Array]) -> Upload:
    def write(texel_buffer: TexelBuffer, start: int) -> None:
        for rows in chunks(count):
            texel_buffer.write(start + rows.start, pack(rows))

    return Upload(owner, kind, count, write)


def _elements(dtype: type, columns: Array, last: Array | int) -> Array:
    elements: Array = np.zeros((len(columns), 4), dtype)
    elements[:, : columns.shape[1]] = columns
    elements[:, 3] = last
    return elements
