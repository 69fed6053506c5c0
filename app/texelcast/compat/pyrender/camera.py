"""Cameras. Each looks along its node's −z, and all that the adapter asks of one is its projection matrix."""

import abc
import math
from typing import Any

import numpy as np

from ...values.arrays import Array
from .constants import DEFAULT_Z_FAR, DEFAULT_Z_NEAR
from .fields import NAME, POSITIVE, Field, assign, optional, within


class _Far(Field):
    def __set__(self, instance: Any, value: Any) -> None:
        if value is not None and float(value) <= instance.znear:
            raise ValueError(f"zfar ({float(value):g}) must lie beyond znear ({instance.znear:g})")
        super().__set__(instance, value)


class Camera(abc.ABC):
    name = Field(NAME)
    znear = Field(within(0))
    zfar = _Far(optional(POSITIVE))

    def __init__(
        self, znear: float = DEFAULT_Z_NEAR, zfar: float | None = DEFAULT_Z_FAR, name: str | None = None
    ) -> None:
        assign(self, name=name, znear=znear, zfar=zfar)

    @abc.abstractmethod
    def get_projection_matrix(self, width: int | None = None, height: int | None = None) -> Array:
        """OpenGL's (4, 4), for a viewport of that size."""

    def _perspective(self, x: tuple[float, float], y: tuple[float, float]) -> Array:
        """From a scale and a shift for each axis."""
        ratio = 0 if self.zfar is None else self.znear / self.zfar
        depth = 0, 0, (1 + ratio) / (ratio - 1), 2 * self.znear / (ratio - 1)
        return np.array([(x[0], 0, x[1], 0), (0, *y, 0), depth, (0, 0, -1, 0)])


class PerspectiveCamera(Camera):
    """`yfov` is in radians. With no `zfar`, it sees to infinity."""

    yfov, aspectRatio = Field(POSITIVE), Field(optional(POSITIVE))

    def __init__(
        self,
        yfov: float,
        znear: float = DEFAULT_Z_NEAR,
        zfar: float | None = None,
        aspectRatio: float | None = None,
        name: str | None = None,
    ) -> None:
        super().__init__(znear, zfar, name)
        assign(self, yfov=yfov, aspectRatio=aspectRatio)

    def get_projection_matrix(self, width: int | None = None, height: int | None = None) -> Array:
        if not (aspect := self.aspectRatio or (width and height and width / height)):
            raise ValueError("a camera with no aspectRatio needs the width and the height")
        focal = 1 / math.tan(self.yfov / 2)
        return self._perspective((focal / aspect, 0), (focal, 0))


class OrthographicCamera(Camera):
    """`ymag` is half the height that it sees. `xmag` counts only if no viewport is given."""

    xmag, ymag, znear = (Field(POSITIVE) for _ in range(3))
    zfar = _Far(POSITIVE)

    def __init__(
        self,
        xmag: float,
        ymag: float,
        znear: float = DEFAULT_Z_NEAR,
        zfar: float = DEFAULT_Z_FAR,
        name: str | None = None,
    ) -> None:
        super().__init__(znear, zfar, name)
        assign(self, xmag=xmag, ymag=ymag)

    def get_projection_matrix(self, width: int | None = None, height: int | None = None) -> Array:
        across, depth = self.ymag * width / height if width and height else self.xmag, self.zfar - self.znear
        projection = np.diag([1 / across, 1 / self.ymag, -2 / depth, 1])
        projection[2, 3] = -(self.zfar + self.znear) / depth
        return projection


class IntrinsicsCamera(Camera):
    """In pixels, from the image's top-left corner."""

    fx, fy, cx, cy = Field(float), Field(float), Field(float), Field(float)

    def __init__(
        self,
        fx: float,
        fy: float,
        cx: float,
        cy: float,
        znear: float = DEFAULT_Z_NEAR,
        zfar: float = DEFAULT_Z_FAR,
        name: str | None = None,
    ) -> None:
        super().__init__(znear, zfar, name)
        assign(self, fx=fx, fy=fy, cx=cx, cy=cy)

    def get_projection_matrix(self, width: int, height: int) -> Array:  # type: ignore[override]
        return self._perspective(
            (2 * self.fx / width, 1 - 2 * self.cx / width), (2 * self.fy / height, 2 * self.cy / height - 1)
        )
