"""A place in the scene's graph."""

from typing import Any

import numpy as np

from ...scene import transform
from ...values.arrays import Array, unit
from . import fields
from .camera import Camera
from .fields import NAME, Field, assign, instance_of
from .light import Light
from .mesh import Mesh


def _vector(value: Any, length: int = 3) -> Array:
    if (array := np.array(value, float)).shape != (length,):
        raise ValueError(f"it must have shape ({length},), not {array.shape}")
    return array


def _quaternion(value: Any) -> Array:
    if abs(np.linalg.norm(array := _vector(value, 4)) - 1) > 1e-3:
        raise ValueError("it must be a quaternion (x, y, z, w) of length 1")
    return array


class _Part(Field):
    """One of the three parts of a pose. Setting it replaces the matrix."""

    def __set__(self, instance: Any, value: Any) -> None:
        super().__set__(instance, value)
        instance._matrix = None


class Node:
    name, children, skin, weights = Field(NAME), Field(lambda value: [] if value is None else value), Field(), Field()
    camera, mesh, light = (Field(instance_of(kind)) for kind in (Camera, Mesh, Light))
    rotation, translation, scale = (
        _Part(_quaternion, (0, 0, 0, 1)),
        _Part(_vector, (0, 0, 0)),
        _Part(_vector, (1, 1, 1)),
    )
    _matrix: Array | None

    def __init__(
        self,
        name: str | None = None,
        camera: Camera | None = None,
        children: list["Node"] | None = None,
        skin: Any = None,
        matrix: Any = None,
        mesh: Mesh | None = None,
        rotation: Any = None,
        scale: Any = None,
        translation: Any = None,
        weights: Any = None,
        light: Light | None = None,
    ) -> None:
        assign(self, name=name, camera=camera, children=children, skin=skin, mesh=mesh, weights=weights, light=light)
        if matrix is None:
            assign(self, rotation=rotation, translation=translation, scale=scale)
        else:
            self.matrix = matrix

    @property
    def matrix(self) -> Array:
        if self._matrix is None:
            self._matrix = (
                transform.translation(self.translation)
                @ transform.from_quaternion(self.rotation)
                @ np.diag([*self.scale, 1])
            )
        return np.array(self._matrix, float)

    @matrix.setter
    def matrix(self, value: Any) -> None:
        pose = fields.matrix(value)
        self._matrix = np.asarray(value)  # no copy: pyrender keeps the array itself, and programs change it in place
        self._translation = self._matrix[:3, 3]
        self._scale = np.linalg.norm(pose[:3, :3], axis=0)
        self._rotation = transform.quaternion_of(unit(pose[:3, :3].T).T)
