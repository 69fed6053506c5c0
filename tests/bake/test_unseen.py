"""What the surface that no photograph saw gets."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc
from texelcast.values.color import to_linear

from ..helpers import difference

pytestmark = pytest.mark.once

WALL = tc.Node(tc.shapes.quad(2, 2))
SQUARE_ON = tc.Camera(32, projection="parallel", view=tc.Camera.look_at((0, 0, 3), (0, 0, 0)).view, size=(64, 64))
GREEN = np.full((64, 64, 3), (10, 200, 30), np.uint8)
LEFT = np.broadcast_to(np.arange(64) < 32, (64, 64))


def half_seen(photo=GREEN, node=WALL, **options):
    return tc.bake(node, photo, SQUARE_ON, (16, 16), masks=LEFT, blend="mean", **options)


@pytest.mark.parametrize(("unwrap", "blend"), [(True, "robust"), (True, "mean"), (False, "mean")])
def test_the_back_of_a_ball_has_the_colour_of_its_own_front(unwrap, blend):
    ball = tc.shapes.sphere(1, 16, 8)
    vertices = np.vstack([ball.vertices - (1.1, 0, 0), ball.vertices + np.array([1.1, 0, 0])])
    pair = tc.Mesh(vertices, np.vstack([ball.triangles, ball.triangles + len(ball.vertices)]))
    front, back = (tc.Camera.look_at((0, 0, z), (0, 0, 0), size=(120, 90)) for z in (6, -6))
    photo = np.zeros((90, 120, 3), np.uint8)
    photo[:, :60, 0] = photo[:, 60:, 2] = 220
    baked = tc.bake(tc.Node(pair), photo, front, (128, 128), unwrap=unwrap, blend=blend)
    frame = tc.render(baked.node, back, outputs=("color", "position"), samples=1, filter="nearest")
    expected = np.where(frame.position[..., :1] < 0, (220, 0, 0), (0, 0, 220))
    assert np.mean(difference(frame.color[..., :3], expected)[frame.color[..., 3] > 0] > 20) < 0.002


@pytest.mark.parametrize("unwrap", [False, True])
def test_a_gap_is_bridged_by_an_even_ramp_even_across_seams(unwrap):
    x, y = np.meshgrid(np.linspace(-1, 1, 17), np.linspace(-1, 1, 17))
    first = np.arange(17 * 17).reshape(17, 17)[:-1, :-1].reshape(-1, 1)
    points = np.column_stack([x.ravel(), y.ravel()])
    wall = tc.Node(tc.Mesh(points, first + np.array([0, 1, 18, 17]), points / 2 + 0.5))
    photo, ends = np.uint8(255 * ~LEFT), np.broadcast_to(np.abs(np.arange(64) - 31.5) > 24, (64, 64))
    baked = tc.bake(wall, photo, SQUARE_ON, (96, 96), masks=ends, unwrap=unwrap)
    light = to_linear(tc.render(baked.node, SQUARE_ON).color[4:-4, 10:-10, 0] / 255)
    assert_allclose(light, np.broadcast_to((np.arange(10, 54) + 0.5 - 8) / 48, light.shape), atol=0.1)
    assert np.abs(np.diff(light, axis=1)).max() < 0.07


@pytest.mark.parametrize("unwrap", [False, True])
@pytest.mark.parametrize("own", ["colors", "texture"])
def test_a_models_own_colours_are_kept(own, unwrap):
    node = tc.Node(WALL.mesh.replace(colors=0.4 + 0.4 * np.eye(4)[:, :3]))
    if own == "texture":
        node = tc.Node(WALL.mesh, tc.Material(np.uint8([[(90, 90, 200), (200, 90, 90)]]), wrap="clamp"))
    baked = tc.bake(node, GREEN, SQUARE_ON, (64, 64), masks=LEFT, unwrap=unwrap)
    ours, before = (tc.render(each, SQUARE_ON, lighting="none").color[4:-4] for each in (baked.node, node))
    assert difference(ours[:, 36:-4], before[:, 36:-4]).max() <= 3
    assert difference(ours[:, 4:28, :3], GREEN[0, 0]).max() <= 1


def test_unseen_vertices_keep_their_colours_unless_all_have_one_grey():
    for colors, expected in ((np.eye(4)[:, :3], None), (np.full((4, 3), 0.4), GREEN[0, 0])):
        mesh = tc.Mesh(0.9 * WALL.mesh.vertices, WALL.mesh.faces, colors=colors)
        baked = tc.bake(tc.Node(mesh), GREEN, SQUARE_ON, masks=np.broadcast_to(np.arange(64) < 16, (64, 64)))
        assert baked.seen.sum() == 2
        assert (
            difference(baked.colors[~baked.seen], 255 * colors[~baked.seen] if expected is None else expected).max() < 2
        )


def test_a_colour_or_clear():
    assert (half_seen(unseen="#f08").texture[:, 9:] == (255, 0, 136)).all()
    clear = half_seen(unseen="clear")
    assert (clear.texture[..., 3] == 255 * clear.seen).all() and difference(
        clear.texture[..., :3], GREEN[0, 0]
    ).max() < 2
    alpha = tc.render(clear.node, SQUARE_ON).color[..., 3]
    assert alpha[:, :26].all() and not alpha[:, 38:].any()


def test_data_and_labels():
    labels = np.where(np.arange(64) < 32, 3, 2**40)[:, None].repeat(64, axis=1)
    assert (half_seen(labels).texture == labels[::4, ::4]).mean() > 0.95
    assert set(half_seen(labels).texture.flat) == {3, 2**40}
    assert (half_seen(labels, unseen=-1).texture[:, 9:] == -1).all()
    assert np.isnan(half_seen(np.float32(labels), unseen="clear").texture[:, 9:]).all()
    for photo, unseen in ((labels, "red"), (labels, 0.5), (np.float32(labels), (1, 2)), (GREEN, "fil")):
        with pytest.raises(tc.TexelcastError, match="unseen"):
            half_seen(photo, unseen=unseen)
