"""Texturing, against torch's own sampler, worked values, our twins and finite differences."""

import itertools

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose

import texelcast as tc
import texelcast.compat.nvdiffrast as dr

MODES = ("nearest", "linear", "linear-mipmap-nearest", "linear-mipmap-linear", "anisotropic")


@pytest.mark.parametrize(("mode", "boundary"), list(itertools.product(MODES[:2], ("wrap", "clamp", "zero"))))
def test_the_plain_filters_agree_with_grid_sample(mode, boundary):
    tex, uv = torch.rand(2, 5, 7, 3), 2 * torch.rand(2, 9, 11, 2) - 0.5
    source, grid = (tex.repeat(1, 3, 3, 1), (uv + 1) / 3) if boundary == "wrap" else (tex, uv)
    theirs = torch.nn.functional.grid_sample(
        source.permute(0, 3, 1, 2),
        2 * grid - 1,
        mode.replace("linear", "bilinear"),
        "zeros" if boundary == "zero" else "border",
        False,
    )
    assert_allclose(
        dr.texture(tex, uv, filter_mode=mode, boundary_mode=boundary), theirs.permute(0, 2, 3, 1), atol=1e-5
    )


def test_the_level_is_log2_of_the_longer_axis_plus_the_bias():
    tex, uv = torch.zeros(1, 16, 32, 1), torch.rand(1, 1, 1, 2)
    mip = [torch.full((1, max(16 >> k, 1), 32 >> k, 1), float(k)) for k in range(1, 6)]
    uv_da, one = torch.tensor([3 / 32, 4 / 32, 0, 0]).view(1, 1, 1, 4), torch.ones(1, 1, 1)
    assert dr.texture(tex, uv, uv_da, mip=mip).item() == pytest.approx(np.log2(5))
    assert dr.texture(tex, uv, uv_da, one, mip).item() == pytest.approx(np.log2(10))
    assert dr.texture(tex, uv, None, 2.6 * one, mip, MODES[2]).item() == pytest.approx(2)
    assert dr.texture(tex, uv, uv_da, 9 * one, mip, max_mip_level=4).item() == pytest.approx(5)
    noise = torch.rand(1, 16, 32, 1)
    assert dr.texture(noise, uv, None, 9 * one, max_mip_level=2.0) == dr.texture(noise, uv, None, 2 * one)


def test_odd_sizes_keep_their_mean_and_a_prepared_mip_passes_gradients():
    tex, uv, last = torch.rand(1, 7, 13, 2, requires_grad=True), torch.rand(1, 1, 1, 2), torch.full((1, 1, 1), 9.0)
    value = dr.texture(tex, uv, None, last, dr.texture_construct_mip(tex))
    value.sum().backward()
    assert_allclose(value.detach().ravel(), tex.detach().mean((0, 1, 2)), atol=1e-6)
    assert_allclose(tex.grad, 1 / 91, rtol=1e-5)


def test_a_cube_follows_opengl_and_has_no_seams():
    t, s = torch.meshgrid(*[(2 * torch.arange(32) + 1) / 32 - 1] * 2, indexing="ij")
    one = torch.ones_like(s)
    faces = (one, -t, -s), (-one, -t, s), (s, one, t), (s, -one, -t), (s, -t, one), (-s, -t, -one)
    cube = torch.nn.functional.normalize(torch.stack([torch.stack(face, -1) for face in faces]), dim=-1)[None]
    rays = torch.nn.functional.normalize(torch.randn(1, 100, 100, 3), dim=-1)
    assert_allclose(dr.texture(cube, 3 * rays, boundary_mode="cube"), rays, atol=0.006)

    noise, ties = torch.rand(1, 6, 3, 3, 1), torch.randn(1, 50, 50, 3).mul(2).clamp(-1, 1)
    ties = torch.where(ties.any(-1, keepdim=True), ties, 1)
    here, there = (dr.texture(noise, ties + 1e-5 * torch.randn_like(ties), boundary_mode="cube") for _ in range(2))
    assert_allclose(here, there, atol=2e-3)
    nothing = torch.zeros(1, 1, 1, 3, requires_grad=True)
    value = dr.texture(noise, nothing, torch.zeros(1, 1, 1, 6), boundary_mode="cube")
    value.sum().backward()
    assert value.item() == 0 and not nothing.grad.any()


def test_anisotropic_is_texelcasts_own():
    image, matrix = torch.rand(64, 64, 3), np.array([[5.0, 0.6], [1.5, 1.2]])
    y, x = np.indices((8, 8)) + 0.5
    places = np.dstack([x, y]) @ matrix.T + 7
    ours = tc.remap(
        image.numpy(),
        places[..., 0] - 0.5,
        places[..., 1] - 0.5,
        filter="anisotropic",
        wrap="repeat",
        backend="reference",
    )
    uv_da = torch.tensor(matrix / 64).view(1, 1, 1, 4).expand(1, 8, 8, 4)
    assert_allclose(
        dr.texture(image[None], torch.tensor(places / 64)[None], uv_da, filter_mode="anisotropic")[0], ours, atol=2e-3
    )


@pytest.mark.parametrize(("mode", "boundary"), list(itertools.product(MODES, ("wrap", "clamp", "zero", "cube"))))
def test_gradients_match_finite_differences(mode, boundary):
    axes, sides = (3, (6, 4, 4)) if boundary == "cube" else (2, (6, 9))
    given = (
        torch.rand(2, *sides, 2),
        torch.randn(2, 3, 4, axes),
        torch.randn(2, 3, 4, 2 * axes) / 3,
        torch.randn(2, 3, 4),
    )
    inputs = [each.double().requires_grad_() for each in given]
    assert torch.autograd.gradcheck(lambda *each: dr.texture(*each, None, mode, boundary), inputs, fast_mode=True)

    empty = [inputs[0], *((0 * each).detach().requires_grad_() for each in inputs[1:])]
    empty[1].data[0, 0, 0] = torch.nan
    gradients = torch.autograd.grad(dr.texture(*empty, None, mode, boundary).sum(), empty, materialize_grads=True)
    assert all(each.isfinite().all() for each in gradients)


def test_a_list_of_levels_gets_its_own_gradients():
    levels = [torch.rand(1, 4 >> k, 4 >> k, 1).double().requires_grad_() for k in range(3)]
    uv, bias = torch.rand(1, 4, 4, 2).double(), 2 * torch.rand(1, 4, 4).double()
    assert torch.autograd.gradcheck(lambda tex, *mip: dr.texture(tex, uv, None, bias, list(mip)), levels)
    with pytest.raises(tc.TexelcastError, match=r"mip\[0\] must have shape \(1, 2, 2, 1\)"):
        dr.texture(levels[0], uv, None, bias, levels[2:])
