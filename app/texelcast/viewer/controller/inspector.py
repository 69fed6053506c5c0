"""What lies under the cursor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...reference.filter.texture import wrapped
from ...scene.material import samplers_of
from ...scene.node import Node
from ...scene.texture import Slot, TextureImage
from ...values.arrays import Array
from ...values.outputs import Output
from .summary import point

OUTPUTS: tuple[Output, ...] = ("depth", "position", "uv", "face_id", "vertex_id", "object_id")


@dataclass(frozen=True, eq=False)
class Hit:
    """What a click met.

    Attributes:
        pixel: (x, y) in the viewer's picture, from its top-left corner.
        node: the scene's own node.
        position: (3,) in the world.
        face_id: the face of the node's mesh; −1 on a line, a point, a splat or the cap of a section.
        vertex_id: the nearest corner of that face.
        uv: (2,): the texture's coordinates.
        depth: as `render` gives it.
    """

    pixel: tuple[int, int]
    node: Node
    position: Array
    face_id: int
    vertex_id: int
    uv: Array
    depth: float


def hit_in(pixel: tuple[int, int], data: Mapping[Output, Array], nodes: Sequence[Node]) -> Hit | None:
    """From the outputs of a single pixel."""
    if (number := data["object_id"].item()) < 0:
        return None
    ids = data["face_id"].item(), data["vertex_id"].item()
    return Hit(pixel, nodes[number], data["position"].ravel(), *ids, data["uv"].ravel(), data["depth"].item())


@dataclass(frozen=True)
class Finding:
    rows: tuple[tuple[str, str], ...]
    texture: TextureImage | None = None
    texel: tuple[int, int] = (0, 0)


def inspect(hit: Hit | None) -> Finding:
    if hit is None:
        return Finding((("face", "none"),))
    node = hit.node
    uv = hit.uv
    face = hit.face_id
    rows = [
        ("pixel", f"{hit.pixel[0]}, {hit.pixel[1]}"),
        ("face", f"{face if face >= 0 else 'none'}{f' of {node.name[:20]}' if node.name else ''}"),
        ("vertex", str(hit.vertex_id)),
        ("position", point(hit.position.astype(float))),
        ("u, v", "none" if np.isnan(uv[0]) else f"{uv[0]:.4f}, {uv[1]:.4f}"),
        ("depth", f"{hit.depth:.6g}"),
    ]
    sampler = samplers_of(node.material).get(Slot.BASE)
    if sampler is None or face < 0:
        return Finding(tuple(rows))
    texture, wraps = sampler.texture, sampler.wrap
    x, y = (int(wrapped(np.floor(t * side), side, mode)) for t, side, mode in zip(uv, texture.size, wraps, strict=True))
    rows += [("texel", f"{x}, {y}"), ("value", ", ".join(f"{value:.5g}" for value in texture.pixels[y, x]))]
    return Finding(tuple(rows), texture, (x, y))
