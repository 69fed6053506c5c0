"""`texelcast learn`, whose sums must be those of the shaders."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc
from texelcast.reference.filter.texture import Texture
from texelcast.viewer.events import Button, Move
from texelcast.viewer.lesson import board, quad
from texelcast.viewer.lesson.reads import Read, reads_of

from ..helpers import noise


@pytest.mark.parametrize("mapping", quad.MAPPINGS)
def test_a_landing_and_its_footprint_are_what_the_shader_finds(mapping):
    shape = quad.Quad(200)
    shape.turn(20, 5)
    uv = tc.render(shape.node(tc.Material(noise(4, 4)), mapping), quad.CAMERA, (200, 200), "uv").uv
    for x, y in ((120, 95), (70, 130)):
        landing = shape.landings(np.array([x, y]) + 0.5)[mapping]
        assert_allclose(landing.uv, uv[y, x], atol=1e-5)
        steps = [uv[y, x + 1] - uv[y, x - 1], uv[y + 1, x] - uv[y - 1, x]]
        assert_allclose(landing.jacobian, np.transpose(steps) / 2, atol=2e-5)
    assert not shape.landings(np.array([2.5, 2.5]))


def test_the_affine_mapping_halves_an_edge_on_the_screen_and_not_in_space():
    wall = tc.Mesh([(0, -1, 1), (3, -3, 3), (0, 9, 1)], [[0, 1, 2]], uv=[(0, 0), (1, 0), (0, 0)])
    camera = tc.Camera.from_opencv([[9, 0, 0], [0, 9, 0], [0, 0, 1]], size=(12, 1))
    affine, true = (
        tc.render(tc.Node(wall), camera, outputs="uv", mapping=name).uv for name in ("affine", "projective")
    )
    assert (affine[0, 3, 0], true[0, 3, 0]) == pytest.approx((1 / 3, 1 / 7), abs=1e-5)


def test_the_texels_that_each_filter_reads():
    texture, point = Texture(np.zeros((16, 16, 1)), ("clamp", "clamp"), 1024), np.array([5.25, 7.75])
    assert reads_of(texture, "nearest", point, np.eye(2)) == {Read(0, 5, 7)}
    assert reads_of(texture, "bilinear", point, np.eye(2)) == {Read(0, x, y) for x in (4, 5) for y in (7, 8)}
    assert reads_of(texture, "area", point, np.diag([4.0, 1])) == {Read(0, x, y) for x in range(3, 8) for y in (7, 8)}
    assert {read.level for read in reads_of(texture, "trilinear", point, 3 * np.eye(2))} == {1, 2}


def test_a_corner_follows_the_cursor_in_any_column_but_never_folds_the_quad():
    lesson = board.Board()
    start = lesson.quad.on_screen[2] + (2 * board.COLUMN, board.QUAD_TOP)
    for event in (Move(*start), Button("left"), Move(*start - (30, 10)), Move(*start - (230, 120))):
        lesson.handle(event)
    assert_allclose(lesson.quad.on_screen[2] + (2 * board.COLUMN, board.QUAD_TOP), start - (30, 10))
    assert lesson.picture((640, 400)).shape == (400, 640, 4)
