import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose

import texelcast as tc

ARROW_VOLUME = np.pi * (0.1**2 * 2.2 + 0.25**2 * 0.8 / 3)
ROUND = [tc.shapes.cylinder(), tc.shapes.cone(), tc.shapes.capsule(), tc.shapes.arrow((1, 2, 3), (0, -1, 2))]


@pytest.mark.parametrize(
    ("mesh", "volume"),
    [
        (tc.shapes.cube(2), 8),
        (tc.shapes.pyramid(2, 3), 4),
        (tc.shapes.sphere(1, 96, 48), 4 / 3 * np.pi),
        (tc.shapes.torus(2, 0.5, 96, 64), np.pi**2),
        (tc.shapes.cylinder(2, 3, 96), 12 * np.pi),
        (tc.shapes.cone(2, 3, 96), 4 * np.pi),
        (tc.shapes.capsule(1, 5, 96, 24), 3 * np.pi + 4 / 3 * np.pi),
        (tc.shapes.arrow((1, 1, 1), (2, 3, -1), 0.1, 96), ARROW_VOLUME),
    ],
)
def test_solids_are_closed_and_point_outwards(mesh, volume):
    solid = trimesh.Trimesh(mesh.vertices, mesh.triangles)
    assert solid.is_watertight and solid.is_winding_consistent
    assert_allclose(solid.volume, volume, rtol=5e-3)


@pytest.mark.parametrize(
    "mesh", [tc.shapes.grid(), tc.shapes.cube(), tc.shapes.pyramid(), tc.shapes.sphere(), tc.shapes.torus(), *ROUND]
)
def test_no_shape_mirrors_its_texture(mesh):
    a, b, c = mesh.uv[mesh.triangles.T]
    assert (np.linalg.det(np.stack([b - a, c - a], axis=1)) < 0).all()  # anticlockwise, with v pointing down


@pytest.mark.parametrize("mesh", [*ROUND, tc.shapes.axes()])
def test_normals_follow_the_faces_and_break_at_creases(mesh):
    faces = trimesh.Trimesh(mesh.vertices, mesh.triangles, process=False).face_normals
    assert np.einsum("tcx,tx->tc", mesh.normals[mesh.triangles], faces).min() > 0.98


def test_axes_end_in_their_colours():
    axes = tc.shapes.axes(2)
    tips = axes.vertices.argmax(axis=0)
    assert_allclose(axes.vertices[tips], 2 * np.eye(3), atol=1e-12)
    assert axes.colors[tips, :3].argmax(axis=1).tolist() == [0, 1, 2]


def test_a_scene_file_has_the_round_shapes(tmp_path):
    nodes = '{ mesh = "cone" }, { mesh = { shape = "arrow", start = [0, 0, 0], end = [7, 0, 0] } }'
    (tmp_path / "a.toml").write_text(f"version = 1\nnodes = [{nodes}]")
    cone, arrow = (node.mesh for node in tc.load(tmp_path / "a.toml").children)
    assert_allclose(cone.vertices, tc.shapes.cone().vertices)
    assert arrow.vertices[:, 0].max() == pytest.approx(7)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: tc.shapes.capsule(1, 2), "over twice the radius"),
        (lambda: tc.shapes.arrow((1, 1, 1), (1, 1, 1)), "no direction"),
        (lambda: tc.shapes.frustum(np.eye(4)), "must be a Camera"),
    ],
)
def test_a_shape_that_cannot_be_is_refused(make, message):
    with pytest.raises(tc.TexelcastError, match=message):
        make()


def posed(**arguments):
    return tc.Camera(view=tc.Camera.look_at((1, 2, 3), (0, 0.5, 0)).view, size=(200, 100), **arguments)


@pytest.mark.parametrize(
    "camera",
    [
        posed(focal=(150, 170), center=(90, 60), skew=3),
        posed(projection="parallel", height=2),
        posed(focal=150, distortion=(0.2, 0.01, 0.002, 0)),
    ],
)
def test_a_frustum_runs_along_the_border_of_the_image(camera):
    mesh = tc.shapes.frustum(camera, depth=2)
    top, right, bottom, left = (camera.project(mesh.vertices[line]) for line in mesh.lines[:4])
    for side, axis, place in ((top, 1, 0), (right, 0, 200), (bottom, 1, 100), (left, 0, 0)):
        assert_allclose(side[:, axis], place, atol=1e-4)
        assert_allclose(side[:, 2], 2)
    assert camera.project(mesh.vertices[mesh.lines[-1][1]])[1] < 0  # the mark is above the image


@pytest.mark.parametrize(
    "camera",
    [posed(lens="fisheye", fov=300), posed(lens="equirectangular"), posed(focal=80, distortion=(-0.3, 0, 0, 0))],
)
def test_a_frustum_stays_within_what_the_lens_sees(camera):
    mesh = tc.shapes.frustum(camera, depth=2)
    rim = mesh.vertices[np.concatenate(mesh.lines[:4])]
    pixels = camera.project(rim)
    assert np.isfinite(mesh.vertices).all()
    assert np.nanmin(pixels[:, :2]) > -1e-3
    reach = pixels[:, 2] if camera.lens == "pinhole" else np.linalg.norm(rim - camera.position, axis=1)
    assert_allclose(reach, 2)
