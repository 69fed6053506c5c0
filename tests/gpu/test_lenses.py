"""Frames through lenses that bend straight lines."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.gpu.render import tiling

from ..helpers import DATA, LENSES, difference, embree, interior, noise

POSE = tc.Camera.look_at((0.3, 0.2, 2.2), (0, 0, 0), up=(0.2, 1, 0)).view


CYLINDER = tc.Camera(lens="cylindrical", span=((-180, 180), (-50, 65)), size=(240, 120))


@pytest.fixture(params=[*LENSES, pytest.param("cylinder", marks=[pytest.mark.heavy, pytest.mark.once])])
def camera(request):
    return LENSES.get(request.param, CYLINDER).replace(view=POSE)


def test_a_cylinder_keeps_heights_in_proportion(backend):
    """Worked: by default it reaches 45° up and down, so a wall at distance 2 fills it with a height of 4."""
    camera = tc.Camera(lens="cylindrical", size=(360, 100))
    assert_allclose(camera.project([(2, 1, 0), (0, -2, 2)])[:, :2], [(270, 25), (180, 100)], atol=1e-9)
    post = tc.Node(tc.shapes.quad(0.2, 2), translation=(0, 0, 2))
    ids = tc.render(post, camera, outputs="object_id", backend=backend).object_id
    assert np.flatnonzero(ids[:, 180] == 0).tolist() == list(range(25, 75))
    rows = tc.reproject(
        np.float32(np.indices((180, 360))[0]), tc.Camera(lens="equirectangular"), camera, backend=backend
    )
    assert_allclose(rows[:, 0], 89.5 - np.degrees(np.arctan(1 - (np.arange(100) + 0.5) / 50)), atol=0.1)
    with pytest.raises(tc.TexelcastError, match="-89, 89"):
        camera.replace(span=((-180, 180), (-90, 90)))


def room():
    return tc.Scene([tc.Node(tc.shapes.cube(7)), tc.Node(tc.shapes.torus(1, 0.4, 160, 80), rotation=(50, 0, 0))])


def test_distances_are_embrees(camera):
    size = (3 * camera.size[0], 3 * camera.size[1])
    rays, frame = camera.rays(size), tc.render(room(), camera, size, ("distance", "depth", "position"))
    seen = ~np.isnan(rays[..., 0])
    expected = np.zeros(seen.shape)
    expected[seen] = embree(room(), camera.position, rays[seen])
    assert np.mean(difference(frame.distance, expected) <= 1e-3 * expected) > 0.9995
    hit = seen & (frame.distance > 0)
    assert_allclose(camera.unproject(frame.distance, distance=True)[hit], frame.position[hit], atol=2e-3)
    assert_allclose(tc.transform.apply(camera.view, frame.position[hit])[:, 2], frame.depth[hit], atol=1e-4)


@pytest.mark.parametrize("samples", [1, 4, 16])
@pytest.mark.parametrize("view", [np.eye(4), POSE], ids=["square on", "tilted"])
@pytest.mark.heavy
def test_a_shell_round_the_eye_is_watertight_and_covered_once(camera, samples, view):
    """A crack would be clearer than the rest, and an overlap denser. Edges cross the seam and meet at the poles."""
    camera = camera.replace(view=view)
    sound = interior(np.isnan(camera.rays()[..., 0])) & ~np.isnan(camera.rays()[..., 0])
    for shell in (tc.shapes.cube(9), tc.shapes.sphere(5, 24, 12)):
        frame = tc.render(tc.Node(shell, tc.Material(color=(1, 1, 1, 0.4))), camera, samples=samples)
        assert (frame.color[sound, 3] == 102).all()


def test_nothing_shows_beyond_the_fold():
    camera = LENSES["folding"]  # r·(1 − r²/4) turns back at r = 1.155, and is 0 again at r = 2
    ghost = tc.Node(tc.shapes.sphere(0.3), translation=(4, 0, 2))
    assert not tc.render(ghost, camera).color.any()
    radius = np.hypot(np.arange(200) + 0.5 - 95, np.arange(150)[:, None] + 0.5 - 80)
    seen = tc.render(tc.Node(tc.shapes.cube(9)), camera, outputs="distance").distance > 0
    assert seen[radius < 68.5].all() and not seen[radius > 69.4].any()


def test_a_face_shows_on_both_sides_of_the_seam_and_over_a_pole(backend):
    behind = tc.Node(tc.shapes.quad(2, 2), translation=(0, 0, -1))
    above = tc.Node(tc.Mesh([(-9, 3, -5), (9, 3, -5), (0, 3, 9)], [[0, 1, 2]]))
    ids = tc.render(tc.Scene([behind, above]), LENSES["panorama"], outputs="object_id", backend=backend).object_id
    assert np.flatnonzero(ids[60] == 0).tolist() == [*range(30), *range(210, 240)]
    assert (ids[0] == 1).all() and (ids[-1] == -1).all()


@pytest.mark.heavy
def test_strokes_follow_the_lens(camera, backend):
    ends = np.array([(-1.2, 0.7, 0), (1.1, 0.6, 0.3)])
    line = tc.Node(tc.Mesh.from_polyline(ends), tc.Material(line_width=3))
    dot = tc.Node(tc.Mesh([(0.5, -0.5, 0)], points=[0]), tc.Material(point_size=7))
    ids = tc.render(tc.Scene([line, dot]), camera, outputs="object_id", backend=backend).object_id
    centres = np.indices(ids.shape)[::-1].transpose(1, 2, 0) + 0.5
    for number, (points, radius) in enumerate([(np.linspace(*ends, 400), 1.5), ([(0.5, -0.5, 0)], 3.5)]):
        away = np.linalg.norm(centres[:, :, None] - camera.project(points)[:, :2], axis=-1).min(axis=-1)
        assert (ids[away < 0.9 * radius] == number).all() and (ids[away > 1.1 * radius] != number).all()


def test_filters_get_the_true_footprint(camera):
    checks = np.uint8(np.indices((2048, 2048)).sum(axis=0) % 2 * 255)
    walls = tc.Node(tc.shapes.cube(7), tc.Material(checks))
    frame = tc.render(walls, camera, lighting="none", samples=1)
    assert np.percentile(difference(frame.color[frame.color[..., 3] > 0, 0], 188), 90) <= 2
    coarse = tc.Node(tc.shapes.cube(7), tc.Material(np.kron(noise(8, 8), np.ones((32, 32, 1), np.uint8))))
    sharp, nearest = (tc.render(coarse, camera, lighting="none", filter=name).color for name in ("area", "nearest"))
    assert np.mean(difference(sharp, nearest).max(axis=2) <= 1) > 0.55


@pytest.mark.parametrize("name", ["barrel", "fisheye", "panorama"])
@pytest.mark.heavy
def test_every_output_agrees_between_backends(name):
    leaf = noise(4, 4, 4)
    scene = tc.Scene(
        [
            tc.Node(tc.shapes.cube(7), tc.Material(noise(16, 16), mapping="bilinear", filter="trilinear")),
            tc.Node(tc.shapes.quad(), tc.Material(leaf, alpha_mode="cutout"), translation=(0.6, 0, 1)),
            tc.Node(tc.shapes.cube(), tc.Material(color=(1, 0, 0, 0.5), wireframe="overlay")),
        ]
    )
    camera = LENSES[name].replace(view=POSE)
    ours, twin = (tc.render(scene, camera, (96, 64), ("color", *DATA), backend=each) for each in ("gpu", "reference"))
    assert np.mean(difference(ours.color, twin.color).max(axis=2) > 2) < 0.005
    same = (ours.triangle_id == twin.triangle_id) & (ours.object_id == twin.object_id)
    assert same.mean() > 0.998
    for output in DATA:
        assert_allclose(ours.outputs[output][same], twin.outputs[output][same], atol=2e-3)


def test_near_and_far_are_distances_for_a_panorama(backend):
    camera, walls = LENSES["panorama"], tc.Node(tc.shapes.cube(2))
    whole, cut = (
        tc.render(walls, each, outputs="distance", backend=backend).distance
        for each in (camera, camera.replace(near=1.1, far=1.4))
    )
    assert_allclose(cut, np.where((whole >= 1.1) & (whole <= 1.4), whole, 0), rtol=1e-5)


def test_tiles_make_no_difference(camera, monkeypatch):
    whole = tc.render(room(), camera).color
    monkeypatch.setattr(tiling, "MOST_RAYS", 5000)
    monkeypatch.setitem(tiling.MOST_WIDTH, 4, 64)
    assert_array_equal(tc.render(room(), camera).color, whole)
