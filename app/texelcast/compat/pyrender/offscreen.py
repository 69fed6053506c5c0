"""Scenes to arrays."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ... import Camera, Frame, render
from ... import Scene as OurScene
from ...values.arrays import Array
from .constants import RenderFlags
from .drawing.scenes import Conversion, camera_of
from .fields import Field, assign
from .node import Node
from .scene import Scene
from .shader_program import Shaderless


class OffscreenRenderer:
    """It holds only its size. All share texelcast's one renderer, so making one costs nothing."""

    viewport_width, viewport_height, point_size = Field(int), Field(int), Field(float)
    _renderer = Shaderless()

    def __init__(self, viewport_width: int, viewport_height: int, point_size: float = 1.0) -> None:
        assign(self, viewport_width=viewport_width, viewport_height=viewport_height, point_size=point_size)

    def render(
        self, scene: Scene, flags: int = RenderFlags.NONE, seg_node_map: Mapping[Node, Any] | None = None
    ) -> Any:
        """The colour, (height, width, 3 or 4) uint8, and the depth, (height, width) float32; or only the depth."""
        if flags & RenderFlags.SEG and seg_node_map is None:
            raise TypeError("RenderFlags.SEG needs seg_node_map")
        camera = camera_of(scene, (self.viewport_width, self.viewport_height))
        conversion = Conversion(scene, flags, self.point_size, camera)
        owners = {ours: theirs for theirs, ours in conversion.nodes(seg_node_map if flags & RenderFlags.SEG else None)}
        if flags & RenderFlags.DEPTH_ONLY:
            return _depth(render(OurScene(owners), camera, outputs="depth"), camera, scene)
        if flags & RenderFlags.SEG and seg_node_map is not None:
            frame = render(OurScene(owners), camera, outputs=("object_id", "depth"))
            colors = [(*np.broadcast_to(seg_node_map[owners[node]], 3), 255) for node in frame.nodes]
            color = (
                np.array([*colors, (0, 0, 0, 255)]).round().clip(0, 255).astype(np.uint8).take(frame.object_id, axis=0)
            )
        else:
            behind = scene.bg_color.clip(0, 1)
            is_clear = flags & RenderFlags.RGBA and behind[3] < 1
            frame = _lit(conversion, owners, (*behind[:3], 0 if is_clear else 1))
            color = _over(frame.color, behind) if is_clear else frame.color
        return color if flags & RenderFlags.RGBA else _without_alpha(color), _depth(frame, camera, scene)

    def delete(self) -> None:
        """There is nothing to free."""


def _lit(conversion: Conversion, owners: Mapping[Any, Node], background: tuple[float, ...]) -> Frame:
    """Nodes that get other lights than the first are taken from a frame of their own."""
    (lights, _), *others = conversion.by_lights().items()
    draw = functools.partial(render, OurScene(owners), conversion.camera, background=background)
    frame = draw(outputs=("color", "depth", "object_id") if others else ("color", "depth"), **conversion.look(lights))
    for lights, nodes in others:
        is_theirs = np.array([*(owners[node] in nodes for node in frame.nodes), False])[frame.object_id]
        beside = sliding_window_view(np.pad(is_theirs, 1), (3, 3)).any(axis=(2, 3))
        taken = is_theirs | (beside & (frame.object_id < 0))  # an edge also tints pixels whose centre it misses
        frame.color[taken] = draw(**conversion.look(lights)).color[taken]
    return frame


def _over(color: Array, background: Array) -> Array:
    """pyrender mixes the background into edges, however clear it is."""
    pixels, alpha = color.reshape(-1, 4), color[..., 3].ravel()
    mixed = np.flatnonzero(alpha < 255 if background[3] else alpha - np.uint8(1) < 254)
    share = alpha[mixed, None] / np.float32(255)
    pixels[mixed, 3] = 255
    pixels[mixed] = (share * pixels[mixed] + (1 - share) * 255 * background).round()
    return color


def _without_alpha(color: Array) -> Array:
    """Copying channel by channel is several times quicker than copying the slice."""
    rgb = np.empty((*color.shape[:2], 3), np.uint8)
    for channel in range(3):
        rgb[..., channel] = color[..., channel]
    return rgb


def _depth(frame: Frame, camera: Camera, scene: Scene) -> Array:
    """Programs take `depth > 0` for the mask. So a camera that sees behind itself counts from its near plane."""
    if (near := camera.near or 0) > 0 or not scene.main_camera_node:
        return frame.depth
    return np.where(frame.depth != 0, frame.depth + np.float32(scene.main_camera_node.camera.znear - near), 0)
