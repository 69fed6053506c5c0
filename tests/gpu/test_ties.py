"""Faces at equal depth."""

import itertools

import pytest
from numpy.testing import assert_array_equal

import texelcast as tc
from texelcast.gpu.render.visibility import lists

from ..helpers import difference, interior

SLANT = tc.Camera.look_at((3, 1, 2), (0, 0, 0))
SIZE = (160, 120)


def quads(*sides, colors=("white",) * 3, **placement):
    return [
        tc.Node(tc.shapes.quad(side, side), tc.Material(color=c), **placement)
        for side, c in zip(sides, colors, strict=False)
    ]


def drawn(nodes, camera=SLANT, **options):
    return tc.render(tc.Scene(nodes), camera, SIZE, ("color", "object_id"), lighting="none", **options)


@pytest.mark.parametrize("projection", ["perspective", "parallel"])
@pytest.mark.parametrize("ground", [4, 200])
@pytest.mark.heavy
def test_the_earlier_of_coplanar_faces_shows_whole(backend, random, projection, ground):
    for turn in [(0, 0, 0), *random.uniform(-25, 25, (3, 3))]:
        camera = tc.Camera.look_at((3, 1, 2), (0, 0, 0), projection=projection).replace(near=0)
        small, large = quads(1, ground, colors=("red", "blue"), rotation=turn)
        alone, both = (drawn(nodes, camera, backend=backend) for nodes in ([small], [small, large]))
        assert (alone.object_id == 0).sum() > 200
        assert_array_equal(both.object_id == 0, alone.object_id == 0)
        assert (both.color[alone.color[..., 3] == 255] == (255, 0, 0, 255)).all()
        assert drawn([large, small], camera, backend=backend).object_id.max() == 0


def test_a_real_gap_decides(backend):
    large, small = quads(4, 1)
    small.translation = 1e-4 * SLANT.position
    assert_array_equal(
        drawn([large, small], backend=backend).object_id == 1, drawn([small], backend=backend).object_id == 0
    )


def test_of_faces_stored_back_to_back_the_front_wins(backend):
    cube = tc.shapes.cube()
    inner, outer = (
        tc.Node(cube.replace(faces=cube.faces[:, ::-1]), tc.Material(color="blue")),
        tc.Node(cube, tc.Material(color="red")),
    )
    for nodes in ([inner, outer], [outer, inner]):
        assert_array_equal(drawn(nodes, backend=backend).color, drawn([outer], backend=backend).color)
        assert (
            drawn(nodes, tc.Camera.look_at((0.1, 0.2, 0), (1, 1, 1)), backend=backend).color == (0, 0, 255, 255)
        ).all()


@pytest.mark.parametrize("gaps", [(0, 0, 0), (0, 2e-5, 4e-5), (4e-5, 2e-5, 0)])
def test_tied_translucent_faces_each_blend_once(backend, gaps):
    nodes = quads(1, 2, 4, colors=[(1, 0, 0, 0.5), (0, 1, 0, 0.5), (0, 0, 1, 0.5)])
    inside = interior(drawn(nodes[:1], backend=backend).color[..., 3]) & (
        drawn(nodes[:1], backend=backend).object_id == 0
    )
    for node, gap in zip(nodes, gaps, strict=True):
        node.translation = gap * SLANT.position
    assert (drawn(nodes, backend=backend).color[inside, 3] == 223).all()  # 7/8
    if not any(gaps):
        assert (
            difference(drawn(nodes, background="black", backend=backend).color[inside, :3], (188, 137, 99)).max() <= 1
        )


def test_a_chain_of_near_ties_does_not_depend_on_the_order_of_threads(monkeypatch):
    """Each sheet is tied with the next, but not with the one after. Their lists and batches change who comes first."""
    for sides in itertools.permutations([0.6, 3, 60]):
        nodes = quads(*sides)
        for number, node in enumerate(nodes):
            node.translation = 2.2e-5 * number * SLANT.position
        for batch in (lists.BATCH, 16):
            monkeypatch.setattr(lists, "BATCH", batch)
            assert (drawn(nodes).object_id[57:63, 78:82] == 1).all()
