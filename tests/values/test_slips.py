"""Arguments that are allowed, but surely not what was meant."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import texelcast as tc

from ..helpers import noise

TRIANGLE = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
BOX = [(0, 0), (4, 0), (4, 4), (0, 4)]


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda: tc.Material(noise(4, 4).astype(float)), "texture runs.*divide 8-bit values by 255"),
        (lambda: tc.Material(noise(4, 4) / 127.5 - 1), r"\(x \+ 1\) / 2"),
        (lambda: tc.render(tc.Node(), background=noise(4, 4).astype(float)), "background runs"),
        (lambda: tc.warp(noise(4, 4).astype(float), BOX, onto=noise(4, 4)), "image runs"),
        (lambda: tc.Material([[(1, 0, 0)]]), "nearly black; write floats"),
        (lambda: tc.Mesh(TRIANGLE, colors=[(1, 0, 0)] * 3), "colors holds integers"),
        (lambda: tc.Camera(fov=0.78).replace(near=1), "write fov=44.69"),
        (lambda: tc.Camera.from_opengl(np.eye(4), np.pi / 2), "write fov=90"),
        (lambda: tc.turntable(tc.Node(), 5, fov=1), "radians"),
    ],
)
def test_a_slip_gets_one_warning_that_says_what_to_write(slip, advice):
    with pytest.warns(tc.TexelcastWarning, match=advice) as caught:
        slip()
    assert len(caught) == 1


def test_what_may_well_be_meant_gets_none(tmp_path):
    assert tc.Material(np.full((2, 2), 1.05)).texture.max() == 1
    assert tc.Mesh(TRIANGLE, colors=[(1.0, 0, 0)] * 3).colors[0, 0] == 1
    assert tc.Camera(fov=5).fov == 5
    tc.write_image(tmp_path / "labels.png", np.eye(2, dtype=int))
    assert_array_equal(tc.read_image(tmp_path / "labels.png"), np.eye(2))


class Tensor:
    shape, dtype = (3, 3), "bfloat16"

    def detach(self):
        return self

    def __array__(self, *_, **__):
        raise TypeError("Got unsupported ScalarType BFloat16")


@pytest.mark.parametrize(
    "use",
    [
        tc.Mesh,
        tc.Material,
        lambda tensor: tc.Mesh(TRIANGLE, tensor),
        lambda tensor: tc.Mesh(TRIANGLE, normals=tensor),
        lambda tensor: tc.Camera.from_opencv(tensor),
        lambda tensor: tc.Camera().project(tensor, (4, 4)),
        lambda tensor: tc.Camera().unproject(tensor),
        lambda tensor: tc.render(tc.Node(), background=tensor),
        lambda tensor: tc.warp(tensor, BOX),
    ],
)
def test_a_tensor_that_numpy_cannot_take_is_told_why(use):
    with pytest.raises(tc.TexelcastError, match=r"Tensor that numpy cannot take \(.*BFloat16\).*\.float\(\)\.cpu"):
        use(Tensor())
