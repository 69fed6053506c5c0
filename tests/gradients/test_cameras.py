"""Cameras of tensors, against fixed cameras, OpenCV and finite differences."""

import cv2
import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
import texelcast.torch as tt

from .shapes import tensors

RING = tc.shapes.torus(1, 0.4, 24, 12)
LENSES = {
    "plain": ("pinhole", None),
    "not yet distorted": ("pinhole", [0, 0, 0, 0]),
    "barrel": ("pinhole", [-0.2, 0.05, 0.01, -0.02, 0.01, 0.02, 0.01, 0.003, 0.01, 0.002, -0.01, 0.001]),
    "fisheye": ("fisheye", [0.05, -0.01, 0.002, 0.001]),
    "equirectangular": ("equirectangular", None),
    "cylindrical": ("cylindrical", None),
}


def numbers_of(name):
    lens, distortion = LENSES[name]
    K = [[21, 0.5, 15.3], [0, 23, 11.6], [0, 0, 1]] if lens in ("pinhole", "fisheye") else None
    given = {"K": K, "R": [0.7, 0.2, -0.1], "t": [0.11, -0.07, 2.6], "distortion": distortion}
    return {key: torch.tensor(each, dtype=float, requires_grad=True) for key, each in given.items() if each}


def camera_of(name, **changes):
    return tt.Camera(**{"K": None} | numbers_of(name) | changes, lens=LENSES[name][0], size=(32, 24))


@pytest.mark.parametrize("name", LENSES)
def test_it_sees_what_a_fixed_camera_sees(name):
    camera = camera_of(name)
    (fixed,) = camera.detached()
    points = 3 * np.random.default_rng(0).normal(size=(4, 50, 3))
    for size in (None, (96, 48)):
        assert_allclose(camera.project(points, size).detach(), fixed.project(points, size), rtol=1e-7, atol=1e-6)
        ours, theirs = (tt.render(*tensors(RING), each, size) for each in (camera, fixed))
        assert_array_equal(ours.triangle_id, theirs.triangle_id)
        assert_allclose(ours.position.detach(), theirs.position, atol=1e-4)


def test_projection_has_opencvs_jacobian():
    own = numbers_of("barrel") | {"K": torch.tensor([[21.0, 0, 15], [0, 23, 11], [0, 0, 1]], requires_grad=True)}
    K, R, t, distortion = (each.detach().double().numpy() for each in own.values())
    pixels, jacobian = cv2.projectPoints(RING.vertices.astype(float), R, t, K, distortion)
    projected = tt.Camera(**own).project(RING.vertices.astype(float))[:, :2]
    projected.sum().backward()
    assert_allclose(projected.detach(), pixels[:, 0] + 0.5, atol=1e-9)
    found = [own["R"].grad, own["t"].grad, own["K"].grad[[0, 1, 0, 1], [0, 1, 2, 2]], own["distortion"].grad]
    assert_allclose(torch.cat(found), jacobian.sum(axis=0), rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("name", LENSES)
def test_gradients_match_finite_differences(name):
    """With a texture, whose level also follows the lens, and with lights that follow the camera."""
    mesh, own = tc.shapes.quad(2, 2), numbers_of(name)
    texture, points = torch.rand(64, 64, 3).double(), 3 * torch.randn(20, 3).double()
    weights = torch.rand(1, 24, 32, 3).double()

    def totals(*values):
        camera = camera_of(name, **dict(zip(own, values, strict=True)))
        options = {"uv": mesh.uv, "texture": texture, "lighting": "headlight", "roughness": 0.4}
        image = tt.render(mesh.vertices.astype(float), mesh.triangles, camera, **options)
        images = image.color, image.mask[..., None], image.position
        return torch.stack([*((each * weights).sum() for each in images), camera.project(points).nansum() / 100])

    assert torch.autograd.gradcheck(totals, list(own.values()), eps=1e-7, atol=1e-4, rtol=1e-4)


def test_the_line_where_two_surfaces_cross_moves_with_the_lens():
    wall = tc.shapes.quad(30, 30)
    turned = [tc.transform.apply(tc.transform.rotation((0, angle, 20)), wall.vertices) for angle in (20, -20)]
    vertices, faces = np.concatenate(turned), np.concatenate([wall.triangles, wall.triangles + 4])

    def share(cx):
        camera = tt.Camera([[90, 0, cx], [0, 90, 48], [0, 0, 1]], t=[0.3, 0, 3], distortion=[-0.1, 0, 0, 0])
        return tt.render(vertices, faces, camera, (96, 96), colors=np.repeat([[0.0], [1]], 4, axis=0)).color.sum()

    share(cx := torch.tensor(48.0, requires_grad=True)).backward()
    assert cx.grad.item() == pytest.approx((share(52) - share(44)).item() / 8, rel=0.05)


@pytest.mark.parametrize("own_lenses", [False, True])
def test_a_batch_is_its_cameras(own_lenses):
    K, _, _, distortion = numbers_of("fisheye").values()
    R, t = torch.randn(4, 3, requires_grad=True), torch.tensor([0, 0, 3.0])
    each = [tt.Camera(K, turn, t, distortion, "fisheye", (32, 24)) for turn in R]
    batch = tt.Camera(K.expand(4, 3, 3) if own_lenses else K, R, t, distortion, "fisheye", (32, 24))
    assert len(batch) == 4
    assert torch.allclose(batch.project(RING.vertices), torch.stack([one.project(RING.vertices) for one in each]))
    vertices, faces = tensors(RING)
    vertices[5] = torch.nan
    together = tt.render(vertices, faces, batch, colors=RING.vertices).color.square().sum()
    apart = sum(tt.render(vertices, faces, one, colors=RING.vertices).color.square().sum() for one in each)
    for ours, theirs in zip(
        *(torch.autograd.grad(total, [K, R, distortion]) for total in (together, apart)), strict=True
    ):
        assert ours.isfinite().all() and ours.any()
        assert_allclose(ours, theirs, rtol=1e-3, atol=1e-3)


def test_it_follows_its_tensors():
    focal, pose = torch.tensor(20.0, requires_grad=True), torch.eye(4)
    camera = tt.Camera([[focal, 0, 8], [0, focal, 8], [0, 0, 1]], pose)
    focal.data += 10
    pose[2, 3] = 2
    place = camera.project([1, 1, 0])
    place.sum().backward()
    assert place.tolist() == pytest.approx([23.5, 23.5, 2]) and focal.grad == pytest.approx(1)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"K": None}, "needs K"),
        ({"K": [[9, 0, 0], [0, 9, 0], [4, 4, 1]]}, "K must be"),
        ({"K": torch.eye(3).expand(2, 3, 3), "t": torch.ones(4, 3)}, "K is for 2 cameras"),
        ({"R": torch.zeros(3, 3), "t": torch.ones(3, 3)}, r"\(3, 3, 1\)"),
        ({"R": torch.eye(4)}, "leave t out"),
        ({"t": [0, torch.ones(2), 0]}, "rows differ"),
        ({"distortion": torch.ones(3)}, "3 coefficients"),
    ],
)
def test_mistakes_are_named(change, complaint):
    with pytest.raises(tc.TexelcastError, match=complaint):
        camera_of("plain", **change)


def test_a_fixed_camera_points_here():
    with pytest.raises(tc.TexelcastError, match=r"texelcast\.torch"):
        tc.Camera.from_opencv(numbers_of("plain")["K"])
