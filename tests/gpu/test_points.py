"""The shaders have a path of their own for points. The reference draws them as segments of no length."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import texelcast as tc
from texelcast.gpu.render import tiling
from texelcast.gpu.render.visibility import lists

from ..helpers import FLAT, difference, flat

SIZE = (150, 70)
CAMERA = tc.Camera.look_at((0, 0, 2), (0, 0, 0))


def cloud(count, seed=0, alpha=1.0, **material):
    """It runs off every side of the picture, and past the eye."""
    random = np.random.default_rng(seed)
    colors = np.column_stack([random.random((count, 3)), np.where(np.arange(count) % 2, alpha, 1)])
    return tc.Node(tc.Mesh.from_points(random.normal(0, 1, (count, 3)), colors=colors), tc.Material(**material))


def assert_agrees(scene, camera=CAMERA, **options):
    outputs = ("color", "vertex_id", "depth", "object_id")
    ours, twin = (tc.render(scene, camera, SIZE, outputs, backend=name, **options) for name in ("gpu", "reference"))
    assert (twin.vertex_id >= 0).sum() > 50
    same = (ours.vertex_id == twin.vertex_id) & (ours.object_id == twin.object_id)
    wrong = (
        ~same | ~np.isclose(ours.depth, twin.depth, 1e-5, 1e-6) | (difference(ours.color, twin.color) > 1).any(axis=2)
    )
    assert wrong.sum() <= 6  # samples may lie on the side of a square to within rounding, two pixels at a time


@pytest.mark.parametrize("samples", [1, 4, 16])
@pytest.mark.parametrize(("width", "count"), [(0.5, 5000), (2, 3000), (2.5, 2000), (5, 500), (17, 60), (256, 9)])
@pytest.mark.heavy
def test_points_of_every_width(samples, width, count):
    assert_agrees(cloud(count, point_size=width), samples=samples)


def test_clouds_of_several_widths_among_lines_and_faces():
    line = tc.Node(tc.Mesh.from_polyline([(-2, -0.5, 0), (2, 0.4, 0.3)]), tc.Material(line_width=3.5))
    clouds = [cloud(300, seed, point_size=width) for seed, width in enumerate((3, 4, 1.5, 3.5))]
    assert_agrees(tc.Scene([*clouds[:2], line, *clouds[2:], tc.Node(tc.shapes.sphere(0.5))]))


@pytest.mark.parametrize("alpha_mode", ["blend", "cutout"])
def test_points_with_alpha(alpha_mode):
    assert_agrees(cloud(1500, alpha=0.3, point_size=4, alpha_mode=alpha_mode))


def test_some_vertices_as_points_and_points_without_a_place():
    node = cloud(2000, point_size=3)
    gaps = np.where(np.arange(2000)[:, None] % 3, node.mesh.vertices, np.nan)
    for mesh in (node.mesh.replace(points=np.arange(1999, 0, -2)), node.mesh.replace(vertices=gaps)):
        assert_agrees(tc.Node(mesh, node.material))


@pytest.mark.parametrize("projection", ["perspective", "parallel"])
def test_near_and_far_cut_a_cloud(projection):
    camera = tc.Camera.look_at((0, 0, 2), (0, 0, 0), projection=projection).replace(near=1.5, far=2.5)
    assert_agrees(cloud(3000, point_size=3), camera)


def test_tiles_and_batches_change_no_pixel(monkeypatch):
    node = cloud(20_000, point_size=5)
    whole = tc.render(node, CAMERA, SIZE).color
    monkeypatch.setitem(tiling.MOST_WIDTH, 4, 56)
    monkeypatch.setattr(tiling, "MOST_SAMPLES", 9000)
    monkeypatch.setattr(lists, "BATCH", 4096)
    assert_array_equal(tc.render(node, CAMERA, SIZE).color, whole)


def test_of_points_at_one_depth_the_earlier_shows(backend):
    row = tc.Node(tc.Mesh.from_points([(9, 8), (7, 8), (5, 8), (11, 8)]), tc.Material(point_size=4))
    assert flat(row, outputs="vertex_id", backend=backend).vertex_id[8, 3:13].tolist() == [2, 2, 1, 1, 0, 0, 0, 0, 3, 3]


@pytest.mark.once
@pytest.mark.heavy
def test_fifty_million_points_and_no_more():
    y, x = np.indices((1000, 1000)).reshape(2, -1) + 0.5
    sheet = tc.Mesh.from_points(np.column_stack([x, y]).astype(np.float32))
    nodes = [tc.Node(sheet, tc.Material(point_size=1), translation=(0, 0, 60 - z)) for z in range(51)]
    with tc.Renderer() as renderer:
        frame = renderer.render(tc.Scene(nodes[:50]), FLAT, (16, 16), ("object_id", "vertex_id"))
    assert (frame.object_id == 49).all()
    assert_array_equal(frame.vertex_id, np.arange(10**6).reshape(1000, 1000)[:16, :16])
    with pytest.raises(tc.TexelcastError, match="51,000,000 points"):
        flat(*nodes)
