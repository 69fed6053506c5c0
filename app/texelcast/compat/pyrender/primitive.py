"""Vertices, the way they are joined, and a material."""

import abc
from typing import Any

import numpy as np

from ...values.arrays import Array
from .constants import GLTF
from .fields import Field, assign, floats, instance_of, optional, within
from .material import Material, MetallicRoughnessMaterial
from .utils import format_color_array


class Bounded(abc.ABC):
    @property
    @abc.abstractmethod
    def bounds(self) -> Array:
        """(2, 3): the lowest corner of its box, and the highest."""

    @property
    def centroid(self) -> Array:
        return self.bounds.mean(axis=0)

    @property
    def extents(self) -> Array:
        return self.bounds[1] - self.bounds[0]

    @property
    def scale(self) -> float:
        return float(np.linalg.norm(self.extents))


def box_of(points: Any) -> Array:
    flat = np.reshape(points, (-1, 3))
    return np.array([flat.min(axis=0), flat.max(axis=0)]) if len(flat) else np.zeros((2, 3))


class _PerVertex(Field):
    def __init__(self, channels: int) -> None:
        super().__init__(optional(floats))
        self._channels = channels

    def __set__(self, instance: Any, value: Any) -> None:
        wanted = len(instance.positions), self._channels
        if value is not None and self._name == "color_0":
            value = format_color_array(value, wanted)
        elif np.ndim(value) == 2 and self._channels == 2:
            value = np.asarray(value)[:, :2]
        if value is not None and np.shape(value) != wanted:
            raise ValueError(f"{self._name} must have shape {wanted}, not {np.shape(value)}")
        super().__set__(instance, value)


def _poses(value: Any) -> Array:
    if (array := floats(value)).shape[-2:] != (4, 4) or array.ndim > 3:
        raise ValueError(f"they must have shape (n, 4, 4), not {array.shape}")
    return array.reshape(-1, 4, 4)


class Primitive(Bounded):
    positions, indices = Field(floats), Field(optional(lambda value: np.ascontiguousarray(value, np.int32)))
    normals, tangents, texcoord_0, texcoord_1, color_0 = (_PerVertex(count) for count in (3, 4, 2, 2, 4))
    joints_0, weights_0, targets, poses = Field(), Field(), Field(), Field(optional(_poses))
    material = Field(lambda value: instance_of(Material)(value) or MetallicRoughnessMaterial())
    mode = Field(lambda value: int(within(GLTF.POINTS, GLTF.TRIANGLE_FAN)(value)), GLTF.TRIANGLES)

    def __init__(
        self,
        positions: Any,
        normals: Any = None,
        tangents: Any = None,
        texcoord_0: Any = None,
        texcoord_1: Any = None,
        color_0: Any = None,
        joints_0: Any = None,
        weights_0: Any = None,
        indices: Any = None,
        material: Material | None = None,
        mode: int | None = None,
        targets: Any = None,
        poses: Any = None,
    ) -> None:
        assign(self, positions=positions, normals=normals, tangents=tangents, color_0=color_0, indices=indices)
        assign(self, texcoord_0=texcoord_0, texcoord_1=texcoord_1, material=material, mode=mode, poses=poses)
        assign(self, joints_0=joints_0, weights_0=weights_0, targets=targets)

    @property
    def bounds(self) -> Array:
        """Of instances, only the translations count, as in pyrender."""
        return box_of(self.positions) + (0 if self.poses is None else box_of(self.poses[:, :3, 3]))

    @property
    def is_transparent(self) -> bool:
        return self.material.is_transparent or (self.color_0 is not None and bool((self.color_0[:, 3] < 1).any()))

    def delete(self) -> None:
        """There is nothing to free."""
