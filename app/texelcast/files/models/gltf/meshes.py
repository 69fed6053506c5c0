"""glTF primitives, with their default morph weights and their skins' rest pose applied."""

from typing import Any

import numpy as np

from ....errors import ArgumentError, import_extra, warn
from ....scene.material import Material, samplers_of
from ....scene.texture import Slot
from ....values.arrays import Array
from ....values.color import to_srgb
from ....values.polygons import Polygons, fan, strip
from . import schema
from .document import Document, as_numbers, pick
from .materials import Coordinates, PlacedMaterial

POINTS, LINES, LINE_LOOP, LINE_STRIP, TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN = range(7)


def claimed_size(document: Document, primitive: schema.Primitive) -> tuple[int, int]:
    """The vertices and triangles that a primitive would have, from its accessors' counts alone."""
    vertices = document.count(primitive.attributes["POSITION"]) if "POSITION" in primitive.attributes else 0
    corners = vertices if primitive.indices is None else document.count(primitive.indices)
    return vertices, {TRIANGLES: corners // 3, POINTS: 2 * corners}.get(primitive.mode, corners)


class Arrays:
    """A primitive's attributes and indices, whether plain or compressed."""

    def __init__(self, document: Document, primitive: schema.Primitive) -> None:
        self.document, self.primitive = document, primitive
        self._draco = primitive.extensions.draco
        self._decoded = self._draco and _decompressed(bytes(document.view(self._draco.buffer_view)))
        self._count: int | None = None

    def get(self, name: str, *widths: int) -> Array | None:
        if name not in self.primitive.attributes:
            return None
        if self._draco and self._decoded and name in self._draco.attributes:
            found = self._decoded.get_attribute_by_unique_id(self._draco.attributes[name])
            if not found or np.shape(found["data"])[1:] not in [(width,) for width in widths]:
                raise ArgumentError(f"its Draco data has no proper {name}")
            values = as_numbers(
                found["data"], pick(self.document.root.accessors, self.primitive.attributes[name], "accessors")
            )
        else:
            values = self.document.array(self.primitive.attributes[name], *widths, finite=False)
        return self.matching(name, values)

    def matching(self, name: str, values: Array) -> Array:
        if self._count not in (None, len(values)):
            raise ArgumentError(f"it has {len(values)} values of {name}, but {self._count} positions")
        self._count = len(values)
        return values

    def indices(self) -> Array:
        if hasattr(self._decoded, "faces"):
            return np.ravel(self._decoded.faces)  # type: ignore[union-attr]
        if self.primitive.indices is None:
            return np.arange(self._count or 0)
        indices = self.document.array(self.primitive.indices, 1)[:, 0]
        if indices.dtype.kind == "f":
            raise ArgumentError("its indices are not whole numbers")
        return indices


def _decompressed(data: bytes) -> Any:
    draco = import_extra("DracoPy", "draco", "This model is compressed with Draco, which")
    try:
        return draco.decode(data)
    except Exception as error:  # it raises several kinds
        raise ArgumentError(f"its Draco data is damaged ({error})") from error


def read_primitive(
    document: Document, primitive: schema.Primitive, placed: PlacedMaterial, weights: list[float], joints: Array | None
) -> tuple[dict[str, Any], Material] | None:
    """The arguments of a mesh, and its material."""
    arrays = Arrays(document, primitive)
    positions, normals = arrays.get("POSITION", 3), arrays.get("NORMAL", 3)
    if positions is None:
        warn(f"{document.path}: a primitive has no positions, and was left out")
        return None
    for weight, target in zip(weights, primitive.targets, strict=False):
        if weight and "POSITION" in target:
            positions = positions + weight * arrays.matching("a target", document.array(target["POSITION"], 3))
        if weight and "NORMAL" in target and normals is not None:
            normals = normals + weight * arrays.matching("a target", document.array(target["NORMAL"], 3))
    if joints is not None:
        positions, normals = _skinned(arrays, joints, positions, normals)

    def coordinates(wanted: Coordinates) -> Array | None:
        uv = arrays.get(wanted.attribute, 2)
        return None if uv is None else wanted.applied(uv)

    material, base = placed.material, placed.coordinates[Slot.BASE]
    uv, own = coordinates(base), [slot for slot in samplers_of(material) if placed.coordinates[slot] != base]
    own_uv: dict[str, Any] = {f"{slot.prefix}uv": coordinates(placed.coordinates[slot]) for slot in own}
    if uv is None and material.texture is not None:
        warn(f"{document.path}: a textured primitive has no {base.attribute}, so it is drawn without its texture")
        material = material.replace(texture=None)
    if (colors := arrays.get("COLOR_0", 3, 4)) is not None:
        colors = np.hstack([to_srgb(colors[:, :3].astype(float)), colors[:, 3:]]).clip(0, 1)
    mode = TRIANGLES if primitive.extensions.draco and primitive.mode > TRIANGLES else primitive.mode
    attributes = {"vertices": positions, "uv": uv, "normals": normals, "colors": colors}
    return attributes | own_uv | _topology(mode, arrays.indices()), material


def _topology(mode: int, indices: Array) -> dict[str, Any]:
    if mode == POINTS:
        return {"points": indices}
    if mode in (LINE_LOOP, LINE_STRIP):
        return {"lines": np.concatenate([indices, indices[: mode == LINE_LOOP]])[None] if len(indices) > 1 else None}
    if mode in (TRIANGLE_STRIP, TRIANGLE_FAN):
        return {"faces": indices[(strip if mode == TRIANGLE_STRIP else fan)(len(indices))]}
    name, size = ("lines", 2) if mode == LINES else ("faces", 3)
    whole, rest = divmod(len(indices), size)
    return {name: Polygons(indices, np.append(np.full(whole, size), rest) if rest else size)}


def _skinned(arrays: Arrays, joints: Array, positions: Array, normals: Array | None) -> tuple[Array, Array | None]:
    blend, number = np.zeros((len(positions), 4, 4)), 0
    while (which := arrays.get(f"JOINTS_{number}", 4)) is not None:
        weights = arrays.get(f"WEIGHTS_{number}", 4)
        if weights is None or which.dtype.kind != "u" or which.max(initial=0) >= len(joints):
            raise ArgumentError(f"JOINTS_{number} does not match its weights or its skin")
        for column in range(4):
            blend += weights[:, column, None, None] * joints[which[:, column]]
        number += 1
    total = blend[:, 3:, 3:]
    blend = np.where(total > 0, blend / total, np.eye(4))
    linear = blend[:, :3, :3]
    turned = None if normals is None else np.einsum("nij,nj->ni", linear, normals)
    return np.einsum("nij,nj->ni", linear, positions) + blend[:, :3, 3], turned
