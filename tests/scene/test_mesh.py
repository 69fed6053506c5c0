import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import texelcast as tc
from texelcast.plan.normals import face_normals

from ..helpers import flat, noise

TRIANGLE = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]


@pytest.mark.parametrize("sides", [4, 5, 9, 30])
def test_concave_polygons_split_into_triangles_that_wind_alike_and_add_up(random, sides):
    for _ in range(40):
        angles = (np.arange(sides) + random.uniform(-0.3, 0.3, sides)) * 2 * np.pi / sides
        x, y = random.uniform(0.1, 1, sides) * np.array([np.cos(angles), np.sin(angles)])
        turn = tc.transform.rotation(random.uniform(0, 360, 3))
        mesh = tc.Mesh(tc.transform.apply(turn, np.column_stack([x, y, 0 * x])), [np.arange(sides)])
        areas = face_normals(mesh.vertices, mesh.triangles) @ turn[:3, 2]
        assert areas.min() > -1e-12
        assert_allclose(areas.sum(), x @ np.roll(y, -1) - y @ np.roll(x, -1))


def test_face_id_counts_faces_as_given():
    letter_u = [(0, 0), (1, 0), (1, 2), (2, 2), (2, 0), (3, 0), (3, 3), (0, 3)]
    mesh = tc.Mesh(
        [*letter_u, (3, 0), (4, 0), (4, 1), (3, 1), (3, 2), (5, 2), (3, 4)], [[12, 13, 14], range(8), [8, 9, 10, 11]]
    )
    assert flat(tc.Node(mesh), size=(4, 3), outputs="face_id").face_id.tolist() == [
        [1, -1, 1, 2],
        [1, -1, 1, -1],
        [1, 1, 1, 0],
    ]
    assert [len(face) for face in mesh.faces] == [3, 8, 4]


def test_strips_and_fans_wind_one_way():
    strip = tc.Mesh.from_strip([(0, 1), (0, 0), (1, 1), (1, 0), (2, 1), (2, 0)])
    fan = tc.Mesh.from_fan([(0, 0), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0)])
    for mesh in (strip, fan):
        assert_array_equal(face_normals(mesh.vertices, mesh.triangles), [(0, 0, 1)] * 4)


def test_textures_of_every_kind_look_alike():
    image = noise(16, 16)
    for texture in (image, image.astype(np.uint16) * 257, image / 255, image.tolist(), Image.fromarray(image)):
        node = tc.Node(tc.shapes.quad(16, 16), tc.Material(texture), (1, -1, 1), translation=(8, 8, 1))
        assert_array_equal(flat(node).color[..., :3], image)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: tc.Mesh(np.zeros((3, 4)), [[0, 1, 2]]), "vertices must have shape (n, 3) or (n, 2), not (3, 4)"),
        (lambda: tc.Mesh([(0, 0, 0), (1, np.nan, 0)]), "vertices[1, 1] is nan"),
        (lambda: tc.Mesh(TRIANGLE, [[0, 1, 2], [0, 1, 3]]), "faces[1] has the index 3, but there are 3 vertices"),
        (lambda: tc.Mesh(TRIANGLE, np.array([[0, 1, -1]])), "faces[0] has the index -1"),
        (lambda: tc.Mesh(TRIANGLE, [[0, 1]]), "faces[0] has 2 indices"),
        (lambda: tc.Mesh(TRIANGLE, [0, 1, 2]), "faces must be rows"),
        (lambda: tc.Mesh(TRIANGLE, [[0, 1, 1.5]]), "whole numbers"),
        (lambda: tc.Mesh(TRIANGLE, uv=np.zeros((4, 2))), "uv must have shape (3, 2)"),
        (lambda: tc.Mesh(TRIANGLE, np.broadcast_to(0, (10**9, 3))), "over the limit"),
        (lambda: tc.shapes.sphere(segments=10**6, rings=10**6), "over the limit"),
        (lambda: tc.Material(filter="bilnear"), "did you mean 'bilinear'"),
        (lambda: tc.Material(color=(255, 0, 0)), "divide 8-bit values by 255"),
        (lambda: tc.Material("skin.png"), "read_image"),
        (lambda: tc.Material(np.zeros((3, 8, 8))), "1 to 4 channels"),
        (lambda: tc.Node(matrix=tc.transform.translation((1, 2, 3)).T), "transpose"),
        (lambda: tc.Node(rotation=(0, np.inf, 0)), "rotation[1] is inf"),
        (lambda: tc.Node(TRIANGLE), "mesh must be a Mesh"),
        (lambda: tc.Camera(focal=300, fov=40), "only one"),
        (lambda: tc.Camera.look_at((1, 1, 1), (1, 1, 1)), "same point"),
        (lambda: tc.render("cube"), "use load"),
        (lambda: tc.render(tc.Node(), size=(0, 5)), "at least 1x1"),
        (lambda: tc.render(tc.Node(), size=(60_000, 60_000)), "over the limit"),
        (lambda: tc.render(tc.Node(), samples=2), "one of 1, 4, 16"),
        (lambda: tc.render(tc.Node(), outputs=["colour"]), "did you mean 'color'"),
        (lambda: tc.render(tc.Node(), size=(4, 4), background=noise(5, 5)), "leave size out"),
        (lambda: tc.render(tc.Node(), size=(4, 4)).depth, "outputs="),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises(tc.TexelcastError, match=re.escape(message)) as caught:
        make()
    assert isinstance(caught.value, ValueError)
