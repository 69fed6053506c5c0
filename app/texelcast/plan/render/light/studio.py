"""The studio: a generated environment, a key light, and a ground that shows only the shadow that falls on it."""

import functools
from collections.abc import Callable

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


def ground_under(hull: Array, up: Up, depths: Callable[[Camera], Array]) -> tuple[Mesh, Material]:
    """A black sheet whose alpha is the shadow. `depths` draws the scene through a camera that has a size."""
    upright = transform.upright(up)
    points = transform.apply(upright, hull)
    low, high = points.min(axis=0), points.max(axis=0)
    size, lean = (high - low).max() or 1, KEY[[0, 2]] / KEY[1]
    feet = np.concatenate([points[:, [0, 2]], points[:, [0, 2]] - lean * (points[:, 1:2] - low[1])])
    (x, z), floor = (feet.min(axis=0) + feet.max(axis=0)) / 2, low[1] - 1e-3 * size
    width = np.ptp(feet, axis=0).max() + 0.7 * size

    clear = np.ones((GROUND_SIDE, GROUND_SIDE))
    for (along_x, along_z), spread, darkness, reach in (((0, 0), 0.3, 0.62, 0.25), (lean, 0.09, 0.3, 1.5)):
        # From below, each texel looks up along the light, and its depth is the height of what shades it.
        view = np.array([(1, -along_x, 0, 0), (0, along_z, -1, 0), (0, 1, 0, 0), (0, 0, 0, 1)])
        view = view @ transform.translation((-x, -floor, -z)) @ upright
        heights = depths(Camera(view=view, projection="parallel", height=width, near=0, size=clear.shape[::-1])) / size
        clear *= 1 - darkness * _softened(heights, spread, reach, GROUND_SIDE * size / width)
    rim = np.interp(np.abs(np.linspace(-1, 1, GROUND_SIDE)), (0.85, 1), (1, 0))
    texture = np.dstack([0 * clear, (1 - clear) * rim * rim[:, None]])
    sheet = shapes.quad(width, width)
    place = upright.T @ transform.translation((x, floor, z)) @ transform.rotation((-90, 0, 0))
    material = Material(texture, filter="bilinear", wrap="clamp", double_sided=False, unlit=True)
    return sheet.replace(vertices=transform.apply(place, sheet.vertices), normals=None), material


def _softened(heights: Array, spread: float, reach: float, texels: float) -> Array:
    """The higher a thing is, the wider and fainter its shadow. Heights are in sizes of the scene, of so many texels."""
    levels, total = np.linspace(0, 1, 9) ** 2, np.zeros(heights.shape)
    gaps = np.subtract.outer(*np.indices((2, GROUND_SIDE))[1])
    for level, hat in zip(levels, np.eye(len(levels)), strict=True):
        blur = np.exp(-0.5 * (gaps / (texels * (0.012 + spread * level))) ** 2)
        blur /= blur[GROUND_SIDE // 2].sum()
        total += blur @ (np.interp(heights, levels, hat) * (heights > 0)) @ blur * np.exp(-level / reach)
    return total.clip(0, 1)
