"""What a camera sees, a texture's own space, and values for each pixel."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.values.arrays import unit

from ..helpers import DATA, FLAT, LENSES, difference, embree, noise, rectangle

CAMERA = tc.Camera.look_at((1, 1.5, 3), (0, 0, 0), size=(64, 48))
RING = tc.shapes.torus(1, 0.4, 200, 100)


@pytest.mark.parametrize(
    "camera", [CAMERA, *(LENSES[name].replace(view=CAMERA.view) for name in ("barrel", "panorama"))]
)
def test_visible_points_are_embrees_even_on_faces_below_a_pixel(backend, random, camera):
    scene = tc.Scene(
        [
            tc.Node(RING),
            tc.Node(tc.shapes.cube(0.7), translation=(0.4, 0.5, 1)),
            tc.Node(tc.shapes.quad(900, 900), translation=(0, 0, -1)),
        ]
    )
    corners = RING.vertices[RING.triangles[random.integers(len(RING.triangles), size=4000)]]
    points = np.vstack(
        [np.einsum("nc,nck->nk", random.dirichlet((1, 1, 1), 4000), corners), random.normal(size=(500, 3))]
    )
    pixels, ways = camera.project(points)[:, :2], points - camera.position
    reach = embree(scene, camera.position, unit(ways))
    expected = ((pixels >= 0) & (pixels <= camera.size)).all(axis=1) & (
        (reach == 0) | (reach > np.linalg.norm(ways, axis=1) - 1e-4)
    )
    assert 0.1 < expected.mean() < 0.6
    assert np.mean(tc.visible(scene, camera, points, backend=backend) == expected) > 0.999


def test_every_point_of_a_frame_is_visible():
    for camera in (CAMERA, tc.Camera.fit(tc.Node(RING), projection="parallel")):
        position = tc.render(tc.Node(RING), camera, (200, 150), "position").position
        assert_array_equal(tc.visible(tc.Node(RING), camera, position, (200, 150)), ~np.isnan(position[..., 0]))


def test_holes_culled_backs_and_clipped_faces_hide_nothing(backend):
    leaf = rectangle(0, 0, 4, 4, texture=np.uint8([[(9, 255), (9, 0)]]), filter="nearest")
    front, back = rectangle(4, 4, 8, 0, double_sided=False), rectangle(8, 0, 12, 4, double_sided=False)
    scene, points = tc.Scene([leaf, front, back]), [(x, 2, 2) for x in (1, 3, 6, 10, 99)]
    drawn = tc.render(scene, FLAT, (16, 4), "depth").depth[2, [1, 3, 6, 10]] > 0
    assert drawn.sum() == 2 and tc.visible(scene, FLAT, points, (16, 4), backend=backend).tolist() == [*~drawn, False]
    assert tc.visible(scene, FLAT.replace(near=1.5), points, (16, 4), backend=backend).sum() == 4


def test_a_textures_space(backend):
    texture, mesh = noise(24, 32), tc.shapes.torus(1, 0.4, 16, 12)
    node = tc.Node(
        mesh.replace(uv=np.add(mesh.uv, (0.25, 1))), tc.Material(texture), scale=(2, 2, -2), translation=(5, 0, 0)
    )
    frame = tc.render_uv(node, (32, 24), ["color", *(name for name in DATA if name[0] != "d")], backend=backend)
    assert difference(frame.color[..., :3], texture).max() <= 1
    assert_allclose(frame.uv % 1, (np.indices((32, 24)).T + 0.5) / (32, 24), atol=1e-5)
    local = (frame.position - (5, 0, 0)) / (2, 2, -2)
    outwards = local - unit(local * (1, 0, 1))
    assert_allclose(np.linalg.norm(outwards, axis=2), 0.4, atol=0.04)
    assert ((unit(outwards) * (1, 1, -1) * frame.normal).sum(axis=2) > 0.98).all()
    assert_allclose(frame.interpolate(mesh.vertices), local, atol=1e-5)
    assert_array_equal(frame.face_id, frame.triangle_id // 2)
    assert (mesh.triangles[frame.triangle_id] == frame.vertex_id[..., None]).any(axis=2).all()
    with pytest.warns(tc.TexelcastWarning, match="overlap, so 83%"):
        tc.render_uv(tc.Node(tc.shapes.cube()), (64, 64), backend=backend)


@pytest.mark.once
def test_values_are_interpolated_as_they_are(random):
    cube, dots = tc.shapes.cube(), tc.Mesh.from_points([(0, 1, 0)])
    scene = tc.Scene([tc.Node(RING), tc.Node(cube), tc.Node(dots)])
    frame = tc.render(scene, CAMERA, outputs=DATA)
    values = [np.tile(mesh.vertices, 3) for mesh in (RING, cube, dots)]
    faces = frame.face_id >= 0
    assert_allclose(frame.interpolate(values)[faces], np.tile(frame.position, 3)[faces], atol=1e-4)
    assert (frame.interpolate(np.vstack(values))[frame.object_id == 2][:, :3] == (0, 1, 0)).all()
    assert np.isnan(frame.interpolate(values)[frame.object_id < 0]).all()
    labels = frame.interpolate([np.zeros(20_000, int), np.arange(6) + 2**40, np.empty(0, int)])[..., 0]
    assert_array_equal(labels, np.select([frame.object_id == 1, faces], [frame.face_id.astype(int) + 2**40, 0], -1))
    with pytest.raises(tc.TexelcastError, match="5 values, for"):
        frame.interpolate(np.zeros(5))


def test_face_colours_and_vertex_ids(backend):
    colors, cube = noise(6, 1)[:, 0], tc.shapes.cube(1.5)
    for material in (tc.Material(), tc.Material(np.ones((1, 1)))):  # a texture gives each face its own vertices
        node = tc.Node(mesh := cube.replace(uv=None, face_colors=colors), material)
        frame = tc.render(node, CAMERA, None, ("color", *DATA), 1, "none", backend=backend)
        hit = frame.face_id >= 0
        assert_array_equal(frame.color[hit, :3], colors[frame.face_id[hit]])
        nearest = mesh.triangles[frame.triangle_id[hit], frame.barycentrics[hit].argmax(axis=1)]
        assert_array_equal(frame.vertex_id[hit], nearest)


def test_points_that_are_nan_are_skipped_and_keep_their_numbers(backend, tmp_path):
    points = np.array([(np.nan,) * 3, (2, 2, 1), (np.nan, 0, 0), (6, 2, 1)])
    np.savetxt(tmp_path / "a.xyz", points)
    with pytest.warns(tc.TexelcastWarning, match="2 of 4"):
        loaded = tc.load(tmp_path / "a.xyz")
    for node in (tc.Node(tc.Mesh.from_points(points, colors=points / 6)), loaded):
        assert tc.render(node, FLAT, (8, 4), "vertex_id", backend=backend).vertex_id[2, [2, 4, 6]].tolist() == [
            1,
            -1,
            3,
        ]
        assert set(tc.render(node, outputs="vertex_id", size=(40, 30)).vertex_id.flat) == {-1, 1, 3}
    with pytest.raises(tc.TexelcastError, match=r"vertices\[0, 0\] is nan"):
        tc.Mesh(points, [[0, 1, 3]])
