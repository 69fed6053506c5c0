import copy
import itertools
import pickle

import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import texelcast as tc
from texelcast import limits
from texelcast.scene.placement import place

apply = tc.transform.apply


def test_worked_rotations():
    assert_allclose(apply(tc.transform.rotation((30, 45, 60)), (1, 2, 3)), (1.250129, 0.119769, 3.524604), atol=1e-6)
    assert_allclose(
        apply(tc.transform.rotation((30, 45, 60), "xyz"), (1, 2, 3)), (1.424704, 2.931761, 1.837117), atol=1e-6
    )


@pytest.mark.parametrize("order", ["".join(axes) for axes in itertools.permutations("xyz")])
def test_every_order_agrees_with_scipy(order):
    angles = {"x": 10, "y": -90, "z": 130}
    expected = Rotation.from_euler(order, [angles[axis] for axis in order], degrees=True).as_matrix()
    assert_allclose(tc.Node(rotation=(10, -90, 130), order=order).local_matrix()[:3, :3], expected, atol=1e-12)


def test_a_node_takes_its_matrix_then_scales_rotates_and_translates_and_then_its_parent_acts():
    child = tc.Node(
        tc.shapes.quad(), None, (2, -1, 1), (0, 0, 90), (0, 0, 5), matrix=tc.transform.translation((1, 0, 0))
    )
    (world,) = place(tc.Node(scale=10, children=[child])).matrices
    assert_array_equal(apply(world, (0, 1, 0)), (10, 20, 50))


def test_the_pivot_stays_in_place():
    for matrix in (
        tc.transform.rotation((20, 30, 40), pivot=(1, 2, 3)),
        tc.Node(rotation=(20, 30, 40), pivot=(1, 2, 3)).local_matrix(),
    ):
        assert_allclose(apply(matrix, (1, 2, 3)), (1, 2, 3))
        assert_allclose(matrix[:3, :3], tc.transform.rotation((20, 30, 40))[:3, :3])


def test_the_matrix_stack_pops_even_after_an_error():
    stack = tc.MatrixStack()
    stack.translate((1, 0, 0))
    with pytest.raises(KeyError), stack.push():
        stack.rotate((0, 0, 90))
        stack.scale(2)
        assert_array_equal(apply(stack.matrix, (1, 0, 0)), (1, 2, 0))
        raise KeyError
    assert_array_equal(stack.matrix, tc.transform.translation((1, 0, 0)))


def test_spin_and_swing_follow_the_scenes_time():
    node = tc.Node(tc.shapes.quad(), spin=(0, 0, 30), swing=(0, 0, 60), period=4)
    scene = tc.Scene([node])
    assert_allclose(apply(node.local_matrix(1), (1, 0, 0)), (0, 1, 0), atol=1e-12)
    assert (scene.duration, scene.at(2).time, scene.time) == (12, 2, None)


def chain(depth):
    node = tc.Node(tc.shapes.quad())
    for _ in range(depth):
        node = tc.Node(translation=(0, 0, 1), children=[node])
    return node


def test_a_thousand_levels_can_be_drawn_copied_and_pickled():
    for root in (
        chain(1000),
        chain(1000).restyled(color="red"),
        copy.deepcopy(chain(1000)),
        pickle.loads(pickle.dumps(chain(1000))),
    ):
        assert tc.render(root, tc.Camera(focal=2000), (1, 1), "depth").depth.item() == 1000


def test_cycles_and_explosions_are_refused_at_once():
    loop = tc.Node(children=[tc.Node()])
    loop.children[0].children.append(loop)
    bomb = tc.Node(tc.shapes.cube())
    for _ in range(60):
        bomb = tc.Node(children=[bomb, bomb])
    crowd = tc.Node(children=[tc.Node(tc.shapes.grid(1, 1, 200, 200))] * 400)
    for root, cause in (
        (loop, "cycle"),
        (bomb, "nodes is over"),
        (crowd, "triangles"),
        (chain(limits.NESTING + 1), "nesting"),
    ):
        with pytest.raises(tc.TexelcastError, match=cause):
            tc.render(root)
