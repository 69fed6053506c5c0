"""Spheres and tubes, against their distance functions and against the twin."""

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.gpu.render import tiling
from texelcast.gpu.render.visibility import lists

from ..helpers import difference, interior, meshes_of
from .subjects import CAMERAS, EYE, OUTPUTS, SIZE, assert_agrees_with_twin, beads

once = pytest.mark.once
heavy = pytest.mark.heavy


def distance_to(mesh, points):
    """From the surface of a mesh's one tube, by trying many of the balls along it. It is negative inside."""
    shares = np.linspace(0, 1, 2001)[:, None]
    centres = mesh.vertices[0] + shares * (mesh.vertices[1] - mesh.vertices[0])
    radii = mesh.radius[0] + shares[:, 0] * (mesh.radius[1] - mesh.radius[0])
    return (np.linalg.norm(points[:, None] - centres, axis=2) - radii).min(axis=1)


@heavy
def test_they_agree_with_the_twin_on_every_driver():
    assert_agrees_with_twin(beads())


@once
@heavy
@pytest.mark.parametrize("lens", ["parallel", "wide", "fisheye", "panorama"])
def test_they_agree_with_the_twin_through_other_lenses(lens):
    assert_agrees_with_twin(beads(), CAMERAS[lens])


@once
@heavy
def test_they_blend_among_lines_as_the_twin_does():
    scene = beads(color=(1, 1, 1, 0.5))
    scene.children.append(tc.Node(tc.Mesh.from_polyline([(-2, -1, 1), (2, 1, -1)]), tc.Material(line_width=3)))
    assert_agrees_with_twin(scene, outputs=("color",), samples=1)


@once
def test_a_sphere_has_the_worked_depth_and_normal(backend):
    ball = tc.Node(tc.Mesh.from_points([(0, 0, 0)], radius=0.8))
    camera = tc.Camera.look_at((0, 0, 3), (0, 0, 0))
    frame = tc.render(ball, camera, SIZE, ("depth", "normal", "position"), backend=backend)
    along = 3 * camera.rays(SIZE)[..., 2] * -1
    room = 0.8**2 - (9 - along**2)
    assert_array_equal(frame.depth > 0, room > 0)
    assert_allclose(frame.depth[room > 0], ((along - np.sqrt(room.clip(0))) * along / 3)[room > 0], atol=1e-4)
    assert_allclose(frame.normal[room > 0], frame.position[room > 0] / 0.8, atol=1e-4)


@once
@heavy
@pytest.mark.parametrize("radii", [(0.4, 0.4), (0.7, 0.1), (0, 0.5), (0.2, 2.2)])
@pytest.mark.parametrize("eye", [(0.5, 1, 5), (4, 2, 1)], ids=["aslant", "along it"])
def test_each_point_of_a_tube_lies_on_the_hull_of_its_balls(radii, eye):
    tube = tc.Mesh.from_polyline([(-0.8, -0.4, -0.2), (0.8, 0.4, 0.2)], radius=radii)
    frame = tc.render(tc.Node(tube), tc.Camera.look_at(eye, (0, 0, 0)), SIZE, ("position", "normal", "vertex_id"))
    points = frame.position[frame.vertex_id >= 0].astype(float)
    assert len(points) > 100
    assert np.abs(distance_to(tube, points)).max() < 1e-4
    assert_allclose(distance_to(tube, points + 0.1 * frame.normal[frame.vertex_id >= 0]), 0.1, atol=1e-4)


@once
@heavy
def test_a_long_thin_tube_far_away_keeps_its_width():
    tube = tc.Mesh.from_polyline([(-300, 0, 0), (300, 0, 0)], radius=0.01)
    camera = tc.Camera.look_at((0, 0, 100), (0, 0, 0)).replace(focal=1e5)
    frame = tc.render(tc.Node(tube), camera, SIZE, ("position", "normal", "vertex_id"))
    assert_array_equal((frame.vertex_id >= 0).sum(axis=0), 20)
    assert_allclose(frame.normal[35:55, 7, 1], np.linspace(0.95, -0.95, 20), atol=0.01)


@once
@heavy
def test_from_inside_a_sphere_its_far_side_shows():
    ball = tc.Node(tc.Mesh.from_points([EYE.position], radius=2))
    frame = tc.render(ball, EYE, SIZE, ("depth", "normal", "position"))
    assert_allclose(frame.position + 2 * frame.normal, np.broadcast_to(EYE.position, (90, 120, 3)), atol=1e-4)


@once
@heavy
def test_tiles_and_batches_change_no_pixel(monkeypatch):
    whole = tc.render(beads(), EYE, SIZE, OUTPUTS)
    monkeypatch.setitem(tiling.MOST_WIDTH, 4, 56)
    monkeypatch.setattr(tiling, "MOST_SAMPLES", 9000)
    monkeypatch.setattr(lists, "BATCH", 16)
    assert_array_equal(tc.render(beads(), EYE, SIZE, OUTPUTS).color, whole.color)


@once
@heavy
def test_they_look_as_their_saved_triangles_do_with_shadows_and_all(tmp_path):
    scene = beads()
    with pytest.warns(tc.TexelcastWarning, match="the colour map is blurred"):
        tc.save(tmp_path / "beads.glb", scene)
    saved = tc.load(tmp_path / "beads.glb")
    ours, theirs = (tc.render(each, EYE, (240, 180), OUTPUTS, shadows=True, shadow_size=512) for each in (scene, saved))
    assert np.mean(ours.object_id != theirs.object_id) < 0.003
    is_inside = interior(ours.object_id) & (ours.object_id != 1)
    assert difference(ours.color, theirs.color)[is_inside].mean() < 0.5
    assert difference(ours.color, tc.render(scene, EYE, (240, 180), OUTPUTS).color)[ours.object_id == 0].max() > 60


@once
@pytest.mark.parametrize("suffix", ["glb", "obj", "ply"])
def test_saved_shapes_are_closed_and_have_their_volumes(tmp_path, suffix):
    mesh = tc.Mesh([(0, 0, 0), (0, 2, 1), (5, 0, 0), (np.nan,) * 3], lines=[[0, 1]], points=[2, 3], radius=0.5)
    tc.save(tmp_path / f"a.{suffix}", tc.Node(mesh))
    (saved,) = meshes_of(tc.load(tmp_path / f"a.{suffix}"))
    solid = trimesh.Trimesh(saved.vertices, saved.triangles)
    assert solid.is_volume
    assert solid.volume == pytest.approx(2 * np.pi / 6 + np.pi / 4 * 5**0.5, rel=0.02)


@heavy
def test_they_hide_points_but_not_those_inside_them(backend):
    mesh = tc.Mesh([(0, 0, 0), (2, -1, 0), (2, 1, 0)], lines=[[1, 2]], points=[0], radius=0.5)
    camera = tc.Camera.look_at((0, 0, 9), (0, 0, 0))
    seen = [(0, 0, 0), (0, 0, 0.5), (2, 0.3, 0), (0.7, 0, -2), (0, 0, 3)]
    hidden = [(0, 0, -0.5), (0.55, 0, -2), (2.4, 0, -2), (2.4, 1.7, -2)]
    assert tc.visible(tc.Node(mesh), camera, seen + hidden, backend=backend).tolist() == [True] * 5 + [False] * 4


@once
def test_bounds_and_fitted_cameras_have_room_for_the_radius():
    node = tc.Node(tc.Mesh.from_points([(0, 0, 0), (3, 0, 0)], radius=(1, 0.5)), scale=(1, 2, 1))
    assert_allclose(node.bounds(), [(-1, -2, -1), (3.5, 2, 1)])
    shown = tc.render(node, size=(60, 45), outputs="depth", backend="reference").depth > 0
    assert shown.sum() == shown[1:-1, 1:-1].sum() > 400


@once
def test_a_radius_is_checked_and_kept():
    cloud = tc.Mesh.from_points(np.eye(3), radius=0.25)
    assert_array_equal(cloud.replace(vertices=np.zeros((5, 3)), points=range(5)).radius, [0.25] * 5)
    assert tc.Mesh.from_points([(0, 0, 0), (np.nan,) * 3], radius=[1, np.nan]).radius.tolist() == [1, 0]
    for radius in (-1, np.inf, (1, 2), "big"):
        with pytest.raises(tc.TexelcastError, match="radius"):
            cloud.replace(radius=radius)
    with pytest.warns(tc.TexelcastWarning, match="radius.*no points or lines"):
        tc.shapes.cube().replace(radius=1)


@once
def test_a_file_takes_a_radius_in_python_and_in_a_scene_file(tmp_path):
    (tmp_path / "scan.xyz").write_text("0 0 0\n1 0 0\n0 1 2\n")
    (tmp_path / "scene.toml").write_text(
        'version = 1\n[[nodes]]\nmodel = "scan.xyz"\nradius = 0.25\n'
        "[[nodes]]\nmesh = { vertices = [[0, 0, 0], [1, 1, 1]], lines = [[0, 1]], radius = [0.5, 1] }\n"
    )
    assert [mesh.radius.tolist() for mesh in meshes_of(tc.load(tmp_path / "scene.toml"))] == [[0.25] * 3, [0.5, 1]]
    assert meshes_of(tc.load(tmp_path / "scan.xyz", radius=2))[0].radius.tolist() == [2] * 3
