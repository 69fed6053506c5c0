"""Runs each part of the pipeline on a device, and compares it with the reference."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..bake import bake, transfer, visible
from ..render.renderer import Renderer
from ..scene import shapes
from ..scene.camera import Camera
from ..scene.lens.model import model_of
from ..scene.light import DirectionalLight, EnvironmentLight, PointLight, SpotLight
from ..scene.material import Material
from ..scene.mesh import Mesh
from ..scene.node import Node, bind, mark_as_joint
from ..scene.rig import Rig
from ..scene.scene import Scene
from ..scene.splats.splats import Splats
from ..values import choices
from ..values.arrays import Array, unit
from ..values.outputs import LAYOUTS, PICTURES
from ..warp import remap, reproject, warp

SIZE = (96, 72)
CAMERA = Camera.look_at((0.5, 0.8, 3), (0, 0, 0))

Trial = Callable[..., Array]
"""Takes `backend` and `renderer`, and returns (height, width, channels), in units of the difference that is allowed."""


class Check(NamedTuple):
    name: str
    agreement: float  # the share of drawn pixels within one level of the reference

    @property
    def passed(self) -> bool:
        return self.agreement >= 0.99  # the rest are samples that lie on an edge to within rounding


def trials() -> Iterator[tuple[str, Trial]]:
    texture = np.random.default_rng(0).integers(64, 256, (128, 128, 3), np.uint8)
    for group in (_texturing, _visibility, _lenses, _materials, _figures, _warps, _baking):
        yield from group(texture)


def run_checks(renderer: Renderer) -> Iterator[Check]:
    for name, trial in trials():
        ours, reference = (trial(backend=backend, renderer=renderer) for backend in choices.options(choices.Backend))
        drawn = ours.any(axis=2) | reference.any(axis=2)
        yield Check(name, float((np.abs(ours.astype(float) - reference).max(axis=2) <= 1)[drawn].mean()))


def _color(*nodes: Node, camera: Camera = CAMERA, **options: Any) -> Trial:
    return lambda backend, renderer: renderer.render(Scene(nodes), camera, SIZE, backend=backend, **options).color


def _data(*nodes: Node, camera: Camera = CAMERA) -> Trial:
    names = [name for name in LAYOUTS if name not in (*PICTURES, "occlusion")]  # that is checked with a figure

    def trial(backend: choices.Backend, renderer: Renderer) -> Array:
        frame = renderer.render(Scene(nodes), camera, SIZE, names, backend=backend)
        return 1000 * np.nan_to_num(
            np.dstack([values - np.nan_to_num(LAYOUTS[name].empty) for name, values in frame.outputs.items()])
        )

    return trial


def _texturing(texture: Array) -> Iterator[tuple[str, Trial]]:
    node = Node(shapes.quad(2, 2), Material(texture), rotation=(-55, 10, 20))
    for projection in choices.options(choices.Projection):
        camera = Camera.look_at((0, 0, 3), (0, 0, 0), projection=projection)
        for mapping in choices.options(choices.Mapping):
            yield f"{mapping} mapping, {projection}", _color(node, camera=camera, mapping=mapping, filter="bilinear")
    for name in choices.options(choices.Filter):
        yield f"{name} filter", _color(node, filter=name)


def _visibility(texture: Array) -> Iterator[tuple[str, Trial]]:
    random, quad = np.random.default_rng(1), shapes.quad(2, 2)
    corners, colors = random.normal(0, 0.6, (900, 3)), random.random((900, 3))
    thicket = Node(Mesh(corners, np.arange(900).reshape(-1, 3), colors=colors))
    for samples in choices.options(choices.Samples):
        yield f"contested depth, {samples} to a pixel", _color(thicket, samples=samples)
    tints = ((1, 0.2, 0.2, 0.5), (0.2, 1, 0.2, 0.5), (0.2, 0.2, 1, 0.5))
    panes = [Node(quad, Material(color=tint), rotation=(0, 60 * turn, 0)) for turn, tint in enumerate(tints)]
    stack = [Node(quad, Material(color=tint[:3]), scale=0.4 + turn / 3) for turn, tint in enumerate(tints)]
    yield "coplanar faces", _color(*stack)
    yield "blending", _color(*panes, Node(shapes.cube(0.7)))
    coats: Any = {"clearcoat": 1, "sheen_color": "teal", "ior": 2}
    yield (
        "glass and coats",
        _color(Node(shapes.sphere(), Material(color="orange", transmission=0.8, **coats)), stack[2]),
    )
    leaf = Material(np.dstack([texture[:8, :8], texture[:8, :8, 0]]), alpha_mode="cutout")
    yield "cut-outs", _color(Node(quad, leaf, translation=(0, 0, 0.5)), stack[2])
    ring = Node(shapes.torus(0.8, 0.3, 12, 8), Material(texture), rotation=(40, 0, 10))
    yield "wireframes", _color(ring, wireframe="overlay")
    lines_and_points = Node(Mesh(corners[:60], colors=colors[:60], lines=[range(20)], points=range(20, 60)))
    yield "lines and points", _color(lines_and_points)
    heights = Node(
        quad.replace(values=(0, 1, 3, 2)), Material(colormap=("navy", "gold"), bands=5), rotation=(0, 30, 20)
    )
    yield "a colour map", _color(heights)
    yield "a cloud", _color(Node(Mesh.from_points(corners, colors=colors), Material(point_size=2)))
    yield (
        "fronts before backs",
        _color(
            Node(shapes.torus(0.8, 0.3, 160, 100), ring.material, rotation=(40, 0, 10)), samples=1, filter="nearest"
        ),
    )
    yield "skins and morph targets", _color(_bent(shapes.sphere(0.6, 12, 8)))
    yield "data outputs", _data(ring, lines_and_points)


def _bent(mesh: Mesh) -> Node:
    """The mesh, swollen by a target, with its upper part following a joint."""
    joint, count = Node(rotation=(0, 0, 40), translation=(0.3, 0, 0)), len(mesh.vertices)
    vertices, share = mesh.vertices.astype(float), np.clip(mesh.vertices[:, 1] + 0.5, 0, 1)
    joints, weights = np.tile([0, 1, 1, 1], (count, 1)), np.column_stack([share, 1 - share, np.zeros((count, 2))])
    targets = np.array([[vertices, np.zeros((count, 3))]])
    rig = Rig(
        vertices,
        unit(vertices),
        np.zeros((count, 4)),
        joints,
        weights,
        targets,
        (0,),
        np.eye(4)[None],
        np.array([0.3]),
    )
    mark_as_joint(joint, 0)
    return Node(children=[joint, bind(Node(mesh), rig)])


def _lenses(texture: Array) -> Iterator[tuple[str, Trial]]:
    room, ring = Node(shapes.cube(8), Material(texture)), Node(shapes.torus(0.8, 0.3, 12, 8))
    for name in choices.options(choices.Lens):
        model = model_of(name)
        distortion = (-0.05, *[0] * (model.coefficients[0] - 1)) if model.coefficients else None
        camera = CAMERA.replace(lens=name, fov=None if model.is_panoramic else 90, distortion=distortion)
        yield f"{name} lens", _color(room, ring, camera=camera, samples=1, filter="bilinear")


def _materials(texture: Array) -> Iterator[tuple[str, Trial]]:
    bumps, ball = texture[:8, :8] // 4 + np.array([88, 88, 190], np.uint8), shapes.sphere(0.7, 16, 8)
    shiny = Node(ball, Material(normal_texture=bumps, metallic_roughness_texture=texture[:4, :4]))
    yield "materials", _color(shiny, lighting=SpotLight((1, 2, 3), (-1, -2, -3), intensity=9))
    light = EnvironmentLight(texture[:16, :32])
    yield (
        "environment",
        _color(Node(ball, Material(metallic=0.5)), lighting=light, background=light, tone_mapping="neutral"),
    )
    punctual = [DirectionalLight((-1, -1, -1), intensity=0.5), PointLight((0, 0.8, 0.1))]
    wall = Node(shapes.quad(4, 4), translation=(0, 0, -0.8))
    yield "shadows", _color(Node(ball), wall, lighting=punctual, shadows=True, shadow_size=64)


def _figures(texture: Array) -> Iterator[tuple[str, Trial]]:
    ends = [(-0.7, -0.3, 0), (0.6, 0, 0.2), (0, 0.4, 0)]
    tubes = Node(Mesh.from_polyline(ends, colors=texture[0, :3], radius=(0.4, 0.2, 0.3)))
    clip = (0, 0, 0.2), (0, 0, 1)
    yield "tubes, cut and occluded", _color(tubes, clip=clip, ambient_occlusion=0.5, samples=1, lighting="none")
    centres, rotations, *harmonics = np.random.default_rng(3).normal(0, 0.5, (6, 200, 4))
    splats = Splats(
        centres[:, :3], 0.2 * rotations[:, 1:] ** 2, rotations, 0.7, harmonics=np.stack(harmonics, 1)[..., :3]
    )
    yield "Gaussian splats", _color(Node(splats), Node(shapes.quad(), Material(color="teal"), rotation=(0, 30, 20)))


def _warps(texture: Array) -> Iterator[tuple[str, Trial]]:
    corners = [(20.3, 5.1), (70.7, 9.4), (90.2, 66.6), (4.9, 60.8)]
    for mapping in choices.options(choices.WarpMapping):
        yield f"{mapping} warp", functools.partial(warp, texture, corners, SIZE, mapping)
    y, x = np.indices(SIZE[::-1])
    yield "free map", functools.partial(remap, texture, 1.3 * x + 3 * np.sin(y / 9), 1.7 * y)
    yield "reprojection", functools.partial(reproject, texture, Camera(lens="equirectangular"), Camera(fov=100), SIZE)


def _baking(texture: Array) -> Iterator[tuple[str, Trial]]:
    ring = Node(shapes.torus(0.8, 0.3, 12, 8))
    points = np.random.default_rng(2).normal(0, 0.5, (32, 32, 3))
    yield "visible points", lambda **engine: 9 * visible(ring, CAMERA, points, **engine)[..., None]
    yield "baking", lambda **engine: np.asarray(bake(ring, [texture], [CAMERA], (32, 32), **engine).texture)
    source = Node(shapes.torus(0.8, 0.32, 16, 10), Material(texture[..., :3], filter="bilinear"))

    def transferred(**engine: Any) -> Array:
        maps = transfer(source, ring, (12, 12), maps=("color", "occlusion"), reach=0.03, **engine).maps
        return np.dstack(list(maps.values()))

    yield "transfer", transferred
