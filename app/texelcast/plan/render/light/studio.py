"""The studio: a generated environment, a key light, and a ground that shows only the shadow that falls on it."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....scene import shapes, transform
from ....scene.camera import Camera
from ....scene.light import DirectionalLight, EnvironmentLight, Light
from ....scene.material import Material
from ....scene.mesh import Mesh
from ....values.arrays import Array, unit
from ....values.choices import Up

KEY = np.array([-0.35, 1, 0.55])  # towards the key light, with y up
GROUND_SIDE = 160
GROUND_SIZE = GROUND_SIDE, GROUND_SIDE
_LEAN = KEY[[0, 2]] / KEY[1]
_SHADOWS = (  # the room's and the key light's: its lean in x and z, its spread, its darkness, and its reach
    ((0, 0), 0.3, 0.62, 0.25),
    (_LEAN, 0.09, 0.3, 1.5),
)
_SOFTBOXES = (  # the way towards each, its half angle in degrees, and its light
    (KEY, 20, (3.2, 3.1, 2.9)),
    ((1, 0.3, 0.45), 19, (1.7, 1.8, 2.0)),
    ((0.25, 0.55, -1), 20, (2.4, 2.4, 2.5)),
    ((-1, 0.15, -0.3), 13, (1.9, 1.85, 1.8)),
)


@functools.cache
def _room() -> EnvironmentLight:
    """Darker than white all round, so that a white model keeps its outline on a white page."""
    rays = Camera(lens="equirectangular").rays((128, 64)) * (1, 1, -1)
    light = np.interp(rays[..., 1:2], (-1, -0.08, 0.08, 1), (0.26, 0.17, 0.3, 0.36)) * np.ones(3)
    for towards, half_angle, color in _SOFTBOXES:
        angle = np.degrees(np.arccos((rays @ unit(np.array(towards))).clip(-1, 1)))
        light += np.interp(angle, (half_angle - 4, half_angle + 4), (1, 0))[..., None] * color
    return EnvironmentLight(light, 0.93)


@functools.cache
def studio_lights(up: Up) -> tuple[Light, ...]:
    return _room(), DirectionalLight(-KEY @ transform.upright(up)[:3, :3], intensity=0.27)


class GroundShadow(Material):
    """It fades out towards the edges of the image, so that no picture shows it cut off."""


@dataclass(frozen=True)
class Ground:
    """A black sheet under a scene, whose alpha is the shadow. Its middle is in the frame where y is up."""

    upright: Array
    middle: Array
    width: float
    scene_size: float

    @staticmethod
    def under(hull: Array, up: Up) -> "Ground":
        upright = transform.upright(up)
        points = transform.apply(upright, hull)
        low = points.min(axis=0)
        high = points.max(axis=0)
        size = (high - low).max() or 1
        feet = np.concatenate([points[:, [0, 2]], points[:, [0, 2]] - _LEAN * (points[:, 1:2] - low[1])])
        x, z = (feet.min(axis=0) + feet.max(axis=0)) / 2
        return Ground(upright, np.array([x, low[1] - 1e-3 * size, z]), np.ptp(feet, axis=0).max() + 0.7 * size, size)

    @property
    def cameras(self) -> list[Camera]:
        """One for each shadow. Each texel looks up along the light, so its depth is the height of what shades it."""
        shears = ([(1, -x, 0, 0), (0, z, -1, 0), (0, 1, 0, 0), (0, 0, 0, 1)] for (x, z), *_ in _SHADOWS)
        views = (np.array(shear) @ transform.translation(-self.middle) @ self.upright for shear in shears)
        return [Camera(view=view, projection="parallel", height=self.width, near=0, size=GROUND_SIZE) for view in views]

    def sheet(self, depths: Sequence[Array]) -> tuple[Mesh, Material]:
        """From the scene's depths as those cameras see them."""
        clear = np.ones(GROUND_SIZE)
        texels = GROUND_SIDE * self.scene_size / self.width
        for heights, (_, spread, darkness, reach) in zip(depths, _SHADOWS, strict=True):
            clear *= 1 - darkness * _softened(heights / self.scene_size, spread, reach, texels)
        rim = np.interp(np.abs(np.linspace(-1, 1, GROUND_SIDE)), (0.85, 1), (1, 0))
        texture = np.dstack([0 * clear, (1 - clear) * rim * rim[:, None]])
        quad = shapes.quad(self.width, self.width)
        place = self.upright.T @ transform.translation(self.middle) @ transform.rotation((-90, 0, 0))
        material = GroundShadow(texture, filter="bilinear", wrap="clamp", double_sided=False, unlit=True)
        return quad.replace(vertices=transform.apply(place, quad.vertices), normals=None), material


def _softened(heights: Array, spread: float, reach: float, texels: float) -> Array:
    """The higher a thing is, the wider and fainter its shadow. Heights are in sizes of the scene, of so many texels."""
    levels = np.linspace(0, 1, 9) ** 2
    total = np.zeros(heights.shape)
    gaps = np.subtract.outer(*np.indices((2, GROUND_SIDE))[1])
    for level, hat in zip(levels, np.eye(len(levels)), strict=True):
        blur = np.exp(-0.5 * (gaps / (texels * (0.012 + spread * level))) ** 2)
        blur /= blur[GROUND_SIDE // 2].sum()
        total += blur @ (np.interp(heights, levels, hat) * (heights > 0)) @ blur * np.exp(-level / reach)
    return total.clip(0, 1)
