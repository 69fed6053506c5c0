"""What lies under the cursor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..reference.filter.texture import wrapped
from ..scene.material import samplers_of
from ..scene.node import Node
from ..scene.texture import Slot, TextureImage
from ..values.arrays import Array
from ..values.outputs import Output

OUTPUTS: tuple[Output, ...] = ("depth", "uv", "face_id", "object_id")


@dataclass(frozen=True)
class Finding:
    rows: tuple[tuple[str, str], ...]
    texture: TextureImage | None = None
    texel: tuple[int, int] = (0, 0)


def inspect(pixel: tuple[int, int], data: Mapping[Output, Array], nodes: Sequence[Node]) -> Finding:
    """Describes the outputs of a single pixel."""
    rows = [("pixel", f"{pixel[0]}, {pixel[1]}")]
    if (number := data["object_id"].item()) < 0:
        return Finding((*rows, ("face", "none")))
    node, uv, face = nodes[number], data["uv"].ravel(), data["face_id"].item()
    rows += [("face", f"{face if face >= 0 else 'a line or point'} of {node.name[:20] or f'object {number}'}")]
    rows += [("u, v", f"{uv[0]:.4f}, {uv[1]:.4f}"), ("depth", f"{data['depth'].item():.6g}")]
    sampler = samplers_of(node.material).get(Slot.BASE)
    if sampler is None or face < 0:
        return Finding(tuple(rows))
    texture, wraps = sampler.texture, sampler.wrap
    x, y = (int(wrapped(np.floor(t * side), side, mode)) for t, side, mode in zip(uv, texture.size, wraps, strict=True))
    rows += [("texel", f"{x}, {y}"), ("value", ", ".join(f"{value:.5g}" for value in texture.pixels[y, x]))]
    return Finding(tuple(rows), texture, (x, y))
