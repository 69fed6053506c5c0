"""Rasterising, peeling and interpolating, against brute force and finite differences."""

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose

import texelcast as tc
import texelcast.compat.nvdiffrast as dr

from ..helpers import python
from .shapes import CONTEXT, ball, brute_force, drawn, parallel, perspective, tensors


def thicket(count=24):
    """Some reach behind the eye, and some beyond the far plane."""
    return perspective(torch.randn(3 * count, 3) * 2.5 + torch.tensor([0, 0, 2.5])), torch.arange(3 * count).view(-1, 3)


def assert_shows(rast, truth, layer=0):
    order = truth[..., 2].argsort(axis=0)[layer]
    wanted = np.take_along_axis(truth, order[None, ..., None], 0)[0]
    wanted = np.where(np.isfinite(wanted[..., 2:]), np.dstack([wanted, order + 1]), 0)
    assert (np.abs(rast.numpy() - wanted).max(axis=-1) > 1e-3).sum() <= 1


@pytest.mark.parametrize("name", ["opengl", "webgpu", "software"])
@pytest.mark.parametrize("depths", ["perspective", "arbitrary"])
def test_each_layer_is_the_next_surface_between_the_planes(depths, name, monkeypatch):
    pos, faces = thicket()
    if depths == "arbitrary":
        pos[..., 2] = 2 * torch.randn(pos.shape[1])
    truth = brute_force(pos[0], faces, 37, 53)
    with tc.Renderer(driver=name) as renderer:
        monkeypatch.setattr("texelcast.torch.visibility.engine_of", lambda _, kind: renderer._backends.use(kind))
        assert_shows(dr.rasterize(CONTEXT, pos, faces, (37, 53))[0][0], truth)
        with dr.DepthPeeler(CONTEXT, pos, faces, (37, 53)) as peeler:
            for layer in range(12):
                assert_shows(peeler.rasterize_next_layer()[0][0], truth, layer)


def test_coplanar_faces_share_a_layer():
    corners = torch.tensor([[-3.0, -3, 0], [9, -3, 0.1], [-3, 9, 0.2]])
    pos = parallel(torch.cat([corners, corners + torch.tensor([0, 0, 0.3])]))
    with dr.DepthPeeler(CONTEXT, pos, torch.tensor([[3, 4, 5], [0, 1, 2], [0, 1, 2]]), (5, 5)) as peeler:
        assert [peeler.rasterize_next_layer()[0][..., 3].unique().tolist() for _ in range(4)] == [[2], [1], [0], [0]]


def test_both_kinds_of_batch():
    (pos, faces), (other, _) = thicket(), thicket()
    rast, _ = dr.rasterize(CONTEXT, torch.cat([pos, other]), faces, (20, 30))
    assert_shows(rast[1], brute_force(other[0], faces, 20, 30))
    rast, _ = dr.rasterize(CONTEXT, pos[0], faces, (20, 30), torch.tensor([[0, 24], [10, 5], [3, 0]]))
    truth = brute_force(pos[0], faces, 20, 30)
    truth[:10, ..., 2] = truth[15:, ..., 2] = np.inf
    assert_shows(rast[1], truth)
    assert not rast[2].any()


def test_slopes_are_the_change_from_pixel_to_pixel():
    pos, faces = perspective(torch.tensor([[-9.0, -3, 1], [9, -3, 2], [0, 19, 5]])), torch.tensor([[0, 1, 2]])
    rast, rast_db = dr.rasterize(CONTEXT, pos, faces, (90, 120))
    values, slopes = dr.interpolate(torch.randn(3, 3), rast, faces, rast_db, [2, 0])
    by_y, by_x = torch.gradient(values[0, ..., [2, 0]], dim=(0, 1))
    assert_allclose(slopes[0, 1:-1, 1:-1], torch.stack([by_x, by_y], -1).flatten(2)[1:-1, 1:-1], atol=1e-5)
    assert dr.interpolate(torch.randn(3, 3), rast, faces)[1].shape == (1, 90, 120, 0)


def test_gradients_match_finite_differences():
    pos, faces = thicket(6)
    pos, values = torch.cat([pos, 0.9 * pos.flip(1)]).double().requires_grad_(), torch.randn(2, 18, 2).double()

    def smooth(pos, values):
        rast, rast_db = dr.rasterize(CONTEXT, pos, faces, (5, 6))
        return rast[..., :2], rast_db, *dr.interpolate(values, rast, faces.flip(0), rast_db, "all")

    assert smooth(pos, values)[0].any()
    assert torch.autograd.gradcheck(smooth, (pos, values.requires_grad_()), fast_mode=True)
    assert torch.autograd.gradcheck(lambda pos: smooth(pos, values)[0], pos, fast_mode=True)  # a shorter way back
    assert not dr.rasterize(CONTEXT, pos, faces, (5, 6), grad_db=False)[1].requires_grad


def test_no_nan_comes_from_bad_vertices_or_degenerate_triangles():
    vertices, faces = ball(400, 0.8)
    pos = parallel(vertices)
    pos[0, 30], pos[0, 60, 0], pos[0, 90] = torch.nan, torch.inf, 0
    pos.requires_grad_()
    image = drawn(pos, torch.cat([faces, torch.tensor([[5, 5, 5], [7, 8, 7]])]), torch.rand(len(vertices), 3), 33)
    image.square().sum().backward()
    assert image.isfinite().all() and pos.grad.isfinite().all() and pos.grad.any()
    for triangles in (faces, faces[:0]):
        away = (parallel(vertices + 9)).requires_grad_()
        drawn(away, triangles, vertices, 4).sum().backward()
        assert not away.grad.any()


def test_odd_tensors_and_autocast_give_the_same_bits_every_time():
    vertices, faces = ball(40_000, 0.8)

    def gradient(pos, faces):
        drawn(pos.requires_grad_(), faces, vertices, 200).square().sum().backward()
        return pos.grad

    first = gradient(parallel(vertices), faces)
    with torch.autocast("cpu"):
        assert torch.equal(first, gradient(parallel(vertices).mT.contiguous().mT, faces.long().T.contiguous().T))
    assert drawn(parallel(vertices).half(), faces, vertices.bfloat16(), 9).dtype == torch.float32


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"pos": torch.zeros(1, 3, 3)}, r"pos must have shape \(n, v, 4\) or \(v, 4\), not \(1, 3, 3\)"),
        ({"pos": torch.zeros(3, 4)}, "needs ranges"),
        ({"pos": torch.zeros(3, 4), "ranges": torch.tensor([[1, 1]])}, "within the 1 triangles"),
        ({"tri": torch.zeros(1, 3)}, "tri must hold integers"),
        ({"resolution": 8}, "height, width"),
    ],
)
def test_bad_arguments_are_named(change, complaint):
    sound = {"pos": torch.ones(1, 3, 4), "tri": torch.tensor([[0, 1, 2]]), "resolution": (4, 4)}
    with pytest.raises(tc.TexelcastError, match=complaint):
        dr.rasterize(CONTEXT, **sound | change)


def test_install_serves_the_old_name_and_a_missing_torch_gives_the_line():
    code = """
        import sys, texelcast.compat
        texelcast.compat.install()
        sys.modules["torch"] = None
        try:
            import nvdiffrast.torch
        except tc.TexelcastError as error:
            print(error)
        del sys.modules["torch"]
        import nvdiffrast.torch as dr
        from nvdiffrast.torch import rasterize
        print(dr.__name__, dr.get_log_level(), rasterize is dr.rasterize)
    """
    assert python(code).endswith('install "torch>=2.4"\ntexelcast.compat.nvdiffrast 1 True\n')


@pytest.mark.parametrize("flip", [1, -1])
def test_the_side_that_is_drawn_first_changes_no_pixel(monkeypatch, flip):
    """Each face has a twin that is wound the other way."""
    vertices, faces = tensors(tc.shapes.torus(1, 0.4, 24, 12))
    turn = torch.tensor(tc.Camera.look_at((1, 2, 3), (0, 0, 0)).view[:3, :3]).float()
    pos = perspective((vertices @ turn.T + torch.tensor([0, 0, 2.2])) * torch.tensor([1, flip, 1]))
    for tri in (faces, torch.cat([faces, faces.flip(1)])):
        with monkeypatch.context() as patch:
            whole = dr.rasterize(CONTEXT, pos, tri, (64, 64))[0]
            patch.setattr("texelcast.gpu.render.layers.MANY_FACES", 1)
            for backs_first in (False, True):
                patch.setattr("texelcast.torch.visibility._shows_backs", lambda _, answer=backs_first: answer)
                assert torch.equal(dr.rasterize(CONTEXT, pos, tri, (64, 64))[0], whole)


def test_calls_that_share_their_covered_pixels_notice_a_changed_image():
    pos = torch.tensor([[[-1.0, -1, 0, 1], [1, -1, 0, 1], [1, 1, 0, 1], [-1, 1, 0, 1]]], requires_grad=True)
    tri, values = torch.tensor([[0, 1, 2], [0, 2, 3]]), torch.ones(4, 1)
    rast, _ = dr.rasterize(CONTEXT, pos, tri, (8, 8))
    assert dr.interpolate(values, rast, tri)[0].sum().item() == pytest.approx(64)
    rast.data[:, :3] = 0  # which torch does not count as a change
    assert dr.interpolate(values, rast, tri)[0].sum().item() == pytest.approx(40)
    of_faces = dr.interpolate(torch.tensor([[0.0], [1]]), rast, torch.tensor([[0, 0, 0], [1, 1, 1]]))[0]
    assert torch.allclose(of_faces[..., 0], (rast[..., 3] == 2).float())


@pytest.mark.parametrize("stray", [[-1, -1, -1], [0, 1, 3], [0, 1, 2**32 + 2]])
def test_a_triangle_with_an_index_out_of_range_is_skipped(stray):
    pos = torch.tensor([[[-0.9, -0.8, 0, 1], [0.7, -0.9, 0, 1], [0.1, 0.8, 0, 1]]], requires_grad=True)
    colors = torch.rand(3, 3)
    padded, plain = (drawn(pos, torch.tensor(rows), colors, 8) for rows in ([stray, [0, 1, 2]], [[0, 1, 2]]))
    assert padded.any() and torch.equal(padded, plain)
    assert torch.equal(*(torch.autograd.grad(each.sum(), pos)[0] for each in (padded, plain)))
    rast, derivatives = dr.rasterize(dr.RasterizeGLContext(output_db=False), pos, torch.tensor([[0, 1, 2]]), (8, 8))
    assert derivatives.shape == (1, 8, 8, 4)
    with pytest.raises(tc.TexelcastError, match="but there are 3 vertices"):
        dr.interpolate(colors, rast, torch.tensor([stray]))
