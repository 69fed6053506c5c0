"""Runs each mapping and filter on a device, and compares it with the reference."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .render import Renderer
from .scene import shapes
from .scene.camera import Camera
from .scene.material import Material
from .scene.node import Node
from .values import choices
from .values.arrays import Array
from .warp.functions import warp

SIZE = (96, 72)


class Check(NamedTuple):
    name: str
    agreement: float  # the share of drawn pixels within one level of the reference

    @property
    def passed(self) -> bool:
        return self.agreement >= 0.99  # the rest are samples that lie on an edge to within rounding


def run_checks(renderer: Renderer) -> Iterator[Check]:
    texture = np.random.default_rng(0).integers(64, 256, (128, 128, 3), np.uint8)
    node, backends = (
        Node(shapes.quad(2, 2), Material(texture), rotation=(-55, 10, 20)),
        choices.options(choices.Backend),
    )
    mappings, filters = choices.options(choices.Mapping), choices.options(choices.Filter)
    cases = [
        (projection, mapping, "bilinear") for projection in choices.options(choices.Projection) for mapping in mappings
    ]
    for projection, mapping, filter in cases + [
        ("perspective", "projective", name) for name in filters if name != "bilinear"
    ]:
        camera = Camera.look_at((0, 0, 3), (0, 0, 0), projection=projection)
        frames = (
            renderer.render(node, camera, SIZE, mapping=mapping, filter=filter, backend=name) for name in backends
        )
        yield Check(
            f"scene, {projection}, {mapping} mapping, {filter} filter", _agreement(*(frame.color for frame in frames))
        )
    corners = [(20.3, 5.1), (70.7, 9.4), (90.2, 66.6), (4.9, 60.8)]
    for mapping in choices.options(choices.WarpMapping):
        images = (warp(texture, corners, SIZE, mapping, backend=name, renderer=renderer) for name in backends)
        yield Check(f"warp, {mapping} mapping, area filter", _agreement(*images))


def _agreement(ours: Array, reference: Array) -> float:
    drawn = ours.any(axis=2) | reference.any(axis=2)
    return float((np.abs(ours.astype(int) - reference).max(axis=2) <= 1)[drawn].mean())
