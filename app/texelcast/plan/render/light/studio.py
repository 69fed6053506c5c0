"""The studio: a generated environment, a key light, and a ground that shows only the shadow that falls on it."""

import functools
from dataclasses import dataclass
from functools import cached_property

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
DARKNESS = tuple(darkness for _, _, darkness, _ in _SHADOWS)
HEIGHT_BANDS = 9
GROUND_RIM = 0.15
"""The outer share of the way from its middle to its edge, over which the shadow fades."""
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

    @cached_property
    def sheet(self) -> tuple[Mesh, Material]:
        """Its texture is a stand-in, which a backend paints over."""
        quad = shapes.quad(self.width, self.width)
        place = self.upright.T @ transform.translation(self.middle) @ transform.rotation((-90, 0, 0))
        return quad.replace(vertices=transform.apply(place, quad.vertices), normals=None), _unpainted()

    @cached_property
    def blurs(self) -> Array:
        """(shadows, HEIGHT_BANDS, 5): the higher a thing is, the wider and fainter its shadow.

        Each band of heights has its lower end, its middle and its upper end, and the sigma and gain of its Gaussian.
        """
        middles = np.linspace(0, 1, HEIGHT_BANDS) ** 2  # in sizes of the scene
        heights = self.scene_size * np.array([-1, *middles, 1e9])
        gaps = np.arange(GROUND_SIDE) - GROUND_SIDE // 2
        found = []
        for _, spread, _, reach in _SHADOWS:
            sigmas = GROUND_SIDE * self.scene_size / self.width * (0.012 + spread * middles)
            sums = np.exp(-0.5 * (gaps / sigmas[:, None]) ** 2).sum(axis=1)
            gains = np.exp(-middles / reach) / sums**2
            found.append(np.column_stack([heights[:-2], heights[1:-1], heights[2:], sigmas, gains]))
        return np.array(found)


@functools.cache
def _unpainted() -> GroundShadow:
    """No picture has these pixels, so it shares its place on a device with no other texture."""
    pixels = np.full((GROUND_SIDE, GROUND_SIDE, 2), 1 / np.pi, np.float32)
    pixels[0, 0, 1] = 0
    return GroundShadow(pixels, filter="bilinear", wrap="clamp", double_sided=False, unlit=True)
