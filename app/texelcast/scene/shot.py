"""One pass over a scene, in the form that both backends take."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .. import limits
from ..errors import ArgumentError
from .camera import Camera
from .choices import Output
from .draws import DrawList, Flag
from .light import Illumination
from .values import FLOAT32_MAX, Array, Size


class Layout(NamedTuple):
    """An output's channels and dtype, and its value where nothing is."""

    channels: int
    dtype: type
    empty: float

    def shape(self, size: Size) -> tuple[int, ...]:
        return (size[1], size[0], self.channels)[: 2 if self.channels == 1 else 3]


LAYOUTS: dict[Output, Layout] = {
    "color": Layout(4, np.uint8, 0),
    "depth": Layout(1, np.float32, 0),
    "uv": Layout(2, np.float32, math.nan),
    "normal": Layout(3, np.float32, 0),
    "position": Layout(3, np.float32, math.nan),
    "barycentrics": Layout(3, np.float32, math.nan),
    "face_id": Layout(1, np.int32, -1),
    "triangle_id": Layout(1, np.int32, -1),
    "object_id": Layout(1, np.int32, -1),
}


class Tile(NamedTuple):
    """A rectangle of an image's pixels."""

    x: int
    y: int
    width: int
    height: int

    @property
    def size(self) -> Size:
        return self.width, self.height

    @property
    def region(self) -> tuple[slice, slice]:
        return slice(self.y, self.y + self.height), slice(self.x, self.x + self.width)

    def overlap(self, other: "Tile") -> "Tile":
        x, y = max(self.x, other.x), max(self.y, other.y)
        right, bottom = (
            min(self.x + self.width, other.x + other.width),
            min(self.y + self.height, other.y + other.height),
        )
        return Tile(x, y, max(right - x, 0), max(bottom - y, 0))

    def within(self, window: "Tile") -> tuple[slice, slice]:
        """Its region in an array that holds only that window."""
        return Tile(self.x - window.x, self.y - window.y, *self.size).region

    @property
    def strips(self) -> int:
        """How many strips of 64×1 pixels cover it."""
        return -(-self.width // 64) * self.height

    def split(self, most_width: int, most_pixels: int, most_height: int = 4096) -> list["Tile"]:
        """Tiles that keep within the bounds even with their width rounded up to eights. The first is the largest."""
        width = min(self.width, most_width)
        height = max(1, min(most_pixels // (width + 7), most_height))
        return [
            Tile(self.x + x, self.y + y, min(width, self.width - x), min(height, self.height - y))
            for y in range(0, self.height, height)
            for x in range(0, self.width, width)
        ]


@dataclass(frozen=True)
class Poses:
    """Where each of n draws stands before the camera."""

    to_rays: Array  # (n, 3, 4): from mesh positions, less the mesh's origin, to the camera's ray space
    to_normals: Array  # (n, 3, 3): from mesh normals to world normals of some length
    handedness: Array  # (n,): −1 where the way to ray space mirrors, else 1
    to_world: Array  # (4, 4): from ray space
    parallel: bool
    near: float
    far: float

    @staticmethod
    def of(draws: DrawList, matrices: Array, camera: Camera, size: Size) -> "Poses":
        lens = camera._matrix(size)
        models = matrices[draws.object_ids]
        to_rays = lens[:3] @ models
        to_rays[:, :, 3] += np.einsum("nij,nj->ni", to_rays[:, :, :3], draws.origins)
        if not np.abs(to_rays).max(initial=0) <= FLOAT32_MAX:
            raise ArgumentError("the scene's size, times the camera's focal length, is beyond float32's range")

        # Cofactors turn normals as the inverse transpose does, and exist for a flattened node too.
        linear = models[:, :3, :3] / np.abs(models[:, :3, :3]).max(axis=(1, 2), keepdims=True, initial=1e-300)
        after, last = linear[:, [1, 2, 0]], linear[:, [2, 0, 1]]
        cofactors = after[..., [1, 2, 0]] * last[..., [2, 0, 1]] - after[..., [2, 0, 1]] * last[..., [1, 2, 0]]
        mirrored = np.where((linear[:, 0] * cofactors[:, 0]).sum(axis=1) < 0, -1.0, 1.0)

        parallel = camera.projection == "parallel"
        reach = (np.abs(to_rays[:, 2, :3]).sum(axis=1) * draws.extents + np.abs(to_rays[:, 2, 3])).max(initial=1e-20)
        # Depth is a float, so the near plane costs no precision. It only has to keep divisions by z in range.
        near = (camera.near or 0) if parallel else max(camera.near or 0, 1e-9 * reach)
        return Poses(
            to_rays,
            cofactors * mirrored[:, None, None],
            mirrored * np.sign(np.linalg.det(lens)),
            np.linalg.inv(lens),
            parallel,
            near,
            camera.far or math.inf,
        )

    @property
    def nearness_range(self) -> tuple[float, float]:
        """The far and near planes as nearness, which is 1/z in perspective and −z in parallel projection."""
        return (max(-self.far, -3e38), -self.near) if self.parallel else (1 / self.far, 1 / self.near)


@dataclass(frozen=True)
class Shot:
    draws: DrawList
    poses: Poses
    size: Size
    outputs: tuple[Output, ...]
    samples: int
    lights: Illumination | None
    background: Array  # uint8 RGBA: (4,), or (height, width, 4)

    def blank(self, size: Size) -> dict[Output, Array]:
        """Arrays for the outputs, not yet filled."""
        return {name: np.empty(LAYOUTS[name].shape(size), LAYOUTS[name].dtype) for name in self.outputs}

    @property
    def slots(self) -> int:
        """How many triangles a pixel remembers: one for each sample, and one for its centre if that is not a sample."""
        return self.samples + (self.samples > 1)

    @property
    def layers(self) -> int:
        """Passes from front to back. Of several, the last takes only opaque faces, so that those are never lost."""
        return limits.LAYERS + 1 if Flag.TRANSLUCENT in self.draws.flags else 1

    @property
    def area_budget(self) -> float:
        """The texels that the area filter may add up for a face, of which a pixel can have one for each sample."""
        return 1024 / self.samples
