"""Wireframes, polylines and points."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.plan.geometry import geometry_of
from texelcast.values.color import to_linear

from ..helpers import flat, rectangle


def outline(left, top, right, bottom):
    mask = np.zeros((200, 320), bool)
    mask[top : bottom + 1, [left, right]] = mask[[top, bottom], left : right + 1] = True
    return mask


def worked_cube(camera, style, backend):
    cube = tc.Node(tc.shapes.cube(40), tc.Material(line_width=1), translation=(0, 0, 40))
    return tc.render(cube, camera, (320, 200), samples=1, wireframe=style, backend=backend).color[..., 3] > 0


def test_the_worked_cube_lands_on_its_pixels(backend):
    near, far = outline(120, 60, 200, 140), outline(146, 86, 173, 113)
    drawn = worked_cube(tc.Camera(focal=40), True, backend)
    y, x = np.indices(drawn.shape) + 0.5
    near_the_diagonals = (np.abs(np.abs(x - 160) - np.abs(y - 100)) <= 1) & (np.abs(np.abs(x - 160) - 26.67) < 14.5)
    assert drawn[near | far].all() and drawn[70, 130] and drawn[130, 190]
    assert not drawn[~(near | far | near_the_diagonals)].any()
    assert_array_equal(worked_cube(tc.Camera(focal=40), "hidden", backend), near)
    assert_array_equal(
        worked_cube(tc.Camera(focal=1, projection="parallel"), True, backend), outline(140, 80, 180, 120)
    )


def test_lines_over_a_surface_have_their_width_and_colour_and_leave_the_data_alone(backend):
    node = rectangle(3, 3, 13, 13, color="red", line_color="blue", line_width=2)
    frame = flat(node, wireframe="overlay", outputs=("color", "depth"), backend=backend)
    assert frame.color[8, :, 2].tolist() == [0, 0, 255, 255, *[0] * 8, 255, 255, 0, 0]
    assert (frame.color[4:12, 4:12] == (255, 0, 0, 255)).all()
    assert_array_equal(frame.depth, flat(node, outputs="depth", backend=backend).depth)


def test_hidden_line_removal_keeps_the_visible_edges_whole(backend):
    cube = tc.Node(tc.shapes.cube(), tc.Material(line_width=3))
    camera = tc.Camera.look_at((2, 0.9, 2.4), (0, 0, 0))
    alpha = tc.render(cube, camera, (200, 200), wireframe="hidden", backend=backend).color[..., 3]
    for a, b in cube.mesh.vertices[geometry_of(cube.mesh).topology.outline]:
        x, y, _ = camera.project(np.linspace(a, b, 30)[5:-5], (200, 200)).astype(int).T
        is_visible = ((a == 0.5) & (b == 0.5)).any()
        assert alpha[y, x].min() == 255 if is_visible else np.median(alpha[y, x]) == 0


@pytest.mark.parametrize("width", [0.5, 1, 4])
def test_a_line_is_smooth_and_has_the_ink_of_its_width(backend, width):
    line = tc.Node(tc.Mesh.from_polyline([(-10, 3), (70, 43)]), tc.Material(line_width=width))
    alpha = flat(line, size=(60, 50), samples=16, backend=backend).color[..., 3] / 255
    assert_allclose(alpha.sum(), width * np.hypot(60, 30), rtol=0.06)
    assert ((alpha > 0) & (alpha < 1)).sum() > 50


@pytest.mark.parametrize("camera", [tc.Camera(focal=20), tc.Camera(focal=20, near=1)])
def test_a_line_through_the_near_plane_is_clipped(backend, camera):
    rail = tc.Node(tc.Mesh.from_polyline([(0, -0.5, 5), (0, -0.5, -5)]), tc.Material(line_width=1))
    rows = np.flatnonzero(tc.render(rail, camera, (41, 60), samples=1, backend=backend).color[..., 3].any(axis=1))
    assert rows.tolist() == list(range(32, 41 if camera.near else 60))


def test_a_parallel_camera_clips_lines_too(backend):
    line = tc.Node(tc.Mesh.from_polyline([(0, 4, 8), (16, 4, -8)]), tc.Material(line_width=1))
    with pytest.warns(tc.TexelcastWarning, match="cuts off what lies behind it"):
        assert np.flatnonzero(flat(line, samples=1, backend=backend).color[4, :, 3]).tolist() == list(range(9))


def test_points_are_discs_with_colour_and_depth(backend):
    cloud = tc.Mesh.from_points([(10, 10, 3), (14, 10, 2)], colors=[(255, 0, 0), (0, 255, 0)])
    outputs = ("color", "depth", "object_id", "face_id")
    frame = flat(tc.Node(cloud, tc.Material(point_size=12)), size=(24, 20), outputs=outputs, backend=backend)
    assert frame.color[10, [5, 11], :3].tolist() == [[255, 0, 0], [0, 255, 0]]
    assert_allclose((frame.depth == 2).sum(), np.pi * 36, rtol=0.03)
    assert (frame.depth[10, 5], frame.object_id[10, 5], frame.face_id[10, 5]) == (3, 0, -1)


def test_a_closed_shape_has_its_last_side(backend):
    corners = [(2, 2), (12, 2), (12, 12), (2, 12)]
    opened, closed = (
        flat(tc.Node(tc.Mesh.from_polyline(corners, closed=shut)), backend=backend).color for shut in (False, True)
    )
    assert closed[7, 2, 3] > 0 == opened[7, 2, 3]


@pytest.mark.parametrize("width", [1, 8])
@pytest.mark.parametrize("near_end", [1, -4])
@pytest.mark.parametrize("order", [1, -1])
def test_depth_and_colour_along_a_line_are_those_of_its_points(backend, width, near_end, order):
    ends, colors = [(0.005, 0.3, near_end), (0.005, 0.3, 10)][::order], [(0, 0, 0), (255, 255, 255)][::order]
    line = tc.Node(tc.Mesh.from_polyline(ends, colors=colors), tc.Material(line_width=width))
    camera = tc.Camera.from_opencv([[100, 0, 49.5], [0, 100, 49.5], [0, 0, 1]])
    frame = tc.render(line, camera, (100, 100), ("color", "depth"), 1, backend=backend)
    z = 30 / (np.arange(54, 80) - 49.5)
    assert_allclose(frame.depth[54:80, 50], z, rtol=2e-3)
    assert_allclose(to_linear(frame.color[54:80, 50, 0] / 255), (z - near_end) / (10 - near_end), atol=0.006)
    assert frame.depth.max() <= 10


def test_a_wide_line_passes_through_a_face_at_its_own_depth(backend):
    line = tc.Node(tc.Mesh.from_polyline([(4, 8, 1), (12, 8, 9)]), tc.Material(line_width=8))
    seen = flat(line, rectangle(0, 0, 16, 16, z=3), outputs="object_id", backend=backend).object_id
    assert seen[8].tolist() == [0] * 6 + [1] * 10


def test_points_with_normals_are_lit(backend):
    normals = [(0, 0, -1), (0, 0, 1), (3**0.5, 0, -1)]
    cloud = tc.Mesh.from_points([(2, 2, 1), (6, 2, 1), (10, 2, 1)], normals=normals)
    for mesh, expected in ((cloud, [255, 255, 188]), (cloud.replace(normals=None), [255] * 3)):
        frame = flat(tc.Node(mesh), lighting=[tc.DirectionalLight((0, 0, 1))], backend=backend)
        assert frame.color[2, [2, 6, 10], 0].tolist() == expected
