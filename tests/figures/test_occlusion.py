"""Ambient occlusion, against Embree's rays, a worked value and the twin."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc
from texelcast.gpu.render import tiling

from ..helpers import difference, embree
from .subjects import CAMERAS, SIZE, beads

once = pytest.mark.once
heavy = pytest.mark.heavy

OUTPUTS = ("occlusion", "position", "normal", "object_id")
IN_THE_ROOM = tc.Camera.look_at((0.5, 1.7, 2.6), (0, 0.9, -2), fov=60)
FROM_ABOVE = tc.Camera(
    view=tc.Camera.look_at((0, 5, 0), (0, 0, 0), up=(0, 0, -1)).view, projection="parallel", height=3
)


def floor(side=20):
    return tc.Node(tc.shapes.quad(side, side), rotation=(-90, 0, 0))


def room():
    cube = tc.shapes.cube()
    return tc.Scene(
        [
            tc.Node(cube, scale=(6, 3, 6), translation=(0, 1.5, 0)),
            tc.Node(cube, translation=(-1.5, 0.5, -2)),
            tc.Node(cube, scale=(1.5, 0.05, 1), translation=(0.3, 0.9, -0.5)),
            tc.Node(tc.shapes.torus(), scale=1.5, translation=(1.5, 0.22, -1.5)),
        ]
    ).restyled(shading="flat")


def lumpy_figure():
    ball = tc.shapes.sphere(1, 96, 48)
    lumps = 1 + 0.3 * np.sin(6 * ball.vertices).prod(axis=1, keepdims=True)
    return tc.Node(ball.replace(vertices=ball.vertices * lumps, normals=None), tc.Material(shading="flat"))


def occlusion(scene, camera, size=(240, 180), reach=1):
    return tc.render(scene, camera, size, OUTPUTS, ambient_occlusion=reach)


@heavy
def test_it_agrees_with_the_twin_on_every_driver():
    scene = beads()
    scene.children[1] = tc.Node(tc.Mesh.from_points(np.random.default_rng(1).normal(1, 0.3, (900, 3))))
    options = {"ambient_occlusion": 1, "samples": 1, "lighting": tc.AmbientLight()}
    ours, twin = (
        tc.render(scene, CAMERAS["pinhole"], SIZE, ("color", "occlusion"), backend=name, **options)
        for name in ("gpu", "reference")
    )
    assert twin.occlusion.min() < 0.5
    assert difference(ours.occlusion, twin.occlusion).max() < 0.02
    assert difference(ours.color, twin.color).mean() < 0.02


@once
@heavy
@pytest.mark.parametrize(
    "camera", [FROM_ABOVE.replace(height=5, near=2.5), IN_THE_ROOM.replace(lens="equirectangular")]
)
def test_it_agrees_with_the_twin_through_other_lenses(camera):
    twin = tc.render(room(), camera, SIZE, "occlusion", ambient_occlusion=1, backend="reference")
    assert difference(occlusion(room(), camera, SIZE).occlusion, twin.occlusion).mean() < 0.002


@once
@heavy
@pytest.mark.parametrize(
    ("scene", "camera"),
    [
        (room(), IN_THE_ROOM),
        (room(), IN_THE_ROOM.replace(lens="equirectangular")),
        (lumpy_figure(), tc.Camera.look_at((1, 1, 3.5), (0, 0, 0))),
    ],
    ids=["room", "panorama", "figure"],
)
def test_it_is_close_to_what_embrees_rays_find(scene, camera, random):
    frame = occlusion(scene, camera, (480, 360))
    chosen = random.choice(np.flatnonzero(frame.object_id >= 0), 300)
    points, normals = (each.reshape(-1, 1, 3)[chosen].astype(float) for each in (frame.position, frame.normal))
    ways = random.normal(size=(300, 100, 3))
    ways = ways / np.linalg.norm(ways, axis=2, keepdims=True) + normals
    ways /= np.linalg.norm(ways, axis=2, keepdims=True)
    lengths = embree(scene, (points + 1e-3 * normals).repeat(100, axis=1).reshape(-1, 3), ways.reshape(-1, 3))
    truth = 1 - ((lengths > 0) & (lengths < 1)).reshape(300, 100).mean(axis=1)
    error = np.abs(frame.occlusion.ravel()[chosen] - truth).mean()
    assert error < min(0.1, (1 - truth.mean()) / 2)


@once
@heavy
def test_a_sphere_on_a_floor_shuts_out_the_worked_share():
    ball = tc.Node(tc.shapes.sphere(0.5), translation=(0, 0.5, 0))
    frame = occlusion(tc.Scene([floor(), ball]), FROM_ABOVE, reach=3)
    distances = np.linalg.norm(frame.position - (0, 0.5, 0), axis=2)
    is_floor = frame.object_id == 0
    errors = difference(frame.occlusion, 1 - (0.5 / distances) ** 3)[is_floor]
    assert errors.max() < 0.1
    assert errors.mean() < 0.01
    assert frame.occlusion[~is_floor].min() > 0.45


@once
@heavy
@pytest.mark.parametrize("mesh", [tc.shapes.cube(), tc.shapes.quad()], ids=["solid", "sheet"])
def test_what_is_out_of_reach_leaves_no_halo(mesh):
    above = tc.Node(mesh, rotation=(-80, 0, 0), translation=(0, 2, 0))
    frame = occlusion(tc.Scene([floor(), above]), tc.Camera.look_at((0, 6, 2), (0, 0, 0)), (480, 360))
    assert (frame.object_id == 1).sum() > 1000
    assert frame.occlusion.min() > 0.999


@once
@heavy
def test_it_is_smooth_has_no_seam_and_holds_still_as_the_camera_turns(monkeypatch):
    before = occlusion(room(), IN_THE_ROOM)
    wall = before.occlusion[45:80, 130:200]
    assert np.ptp(wall) > 0.05
    assert np.abs(np.diff(wall, 2, axis=1)).max() < 0.01
    turned = IN_THE_ROOM.replace(view=IN_THE_ROOM.view @ tc.transform.rotation((0, 1, 0)))
    x, y = turned.project(before.position[45:80, 130:200], (240, 180))[..., :2].astype(int).T
    assert difference(occlusion(room(), turned).occlusion[y, x].T, wall).mean() < 0.01
    monkeypatch.setitem(tiling.MOST_WIDTH, 1, 64)
    monkeypatch.setattr(tiling, "MOST_SAMPLES", 5000)
    assert_allclose(occlusion(room(), IN_THE_ROOM).occlusion, before.occlusion, atol=1e-5)  # depths round by the tile


@once
def test_it_dims_ambient_light_and_no_lamp():
    def light(lighting, **options):
        return tc.render(
            room(), IN_THE_ROOM, (40, 30), ("radiance", "occlusion"), 1, lighting, backend="reference", **options
        )

    lamp = tc.PointLight((0, 2, 0))
    frame = light([lamp, tc.AmbientLight(intensity=0.5)], ambient_occlusion=True)
    assert frame.occlusion.min() < 0.7
    assert_allclose(frame.radiance[..., 0], light(lamp).radiance[..., 0] + 0.5 * frame.occlusion, atol=1e-5)
    with pytest.warns(tc.TexelcastWarning, match="ambient_occlusion.*nothing here takes any"):
        tc.render(room(), IN_THE_ROOM, (4, 3), lighting=lamp, ambient_occlusion=True, backend="reference")


@once
@heavy
def test_only_a_bare_cloud_in_the_studio_has_it_by_default():
    figure = lumpy_figure().mesh
    bare = tc.Mesh.from_points(figure.vertices)

    def has_it(mesh, lighting):
        options = {"size": (48, 36), "lighting": lighting, "samples": 1, "backend": "reference"}
        usual, off = (tc.render(tc.Node(mesh), ambient_occlusion=each, **options).color for each in (None, False))
        return not np.array_equal(usual, off)

    assert has_it(bare, "studio")
    assert not has_it(bare, "headlight")
    for other in (figure, bare.replace(normals=figure.vertices), bare.replace(colors=np.abs(figure.vertices) / 2)):
        assert not has_it(other, "studio")
