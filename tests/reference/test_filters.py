import numpy as np
import pytest
import scipy.ndimage
from numpy.testing import assert_allclose
from PIL import Image

from texelcast.gpu.texture import level_count, level_start
from texelcast.reference.dispatch import filter_with
from texelcast.reference.filter.ellipse import ellipse_of
from texelcast.reference.filter.texture import Texture
from texelcast.reference.texture.mipmap import mipmap
from texelcast.values import choices

FILTERS = choices.options(choices.Filter)


def texture(texels, wrap="repeat", budget=1024):
    return Texture(texels, (wrap, wrap), budget)


def unit_jacobians(count):
    return np.tile(np.eye(2), (count, 1, 1))


@pytest.mark.parametrize(("wrap", "mode"), [("repeat", "grid-wrap"), ("clamp", "nearest"), ("mirror", "reflect")])
@pytest.mark.parametrize(("name", "order"), [("nearest", 0), ("bilinear", 1)])
def test_agrees_with_scipy(random, wrap, mode, name, order):
    texels, p = random.random((5, 7, 1)), random.uniform(-20, 20, (500, 2))
    expected = scipy.ndimage.map_coordinates(texels[..., 0], p.T[::-1] - 0.5, order=order, mode=mode)
    assert_allclose(filter_with(name, texture(texels, wrap), p, unit_jacobians(500))[:, 0], expected, atol=1e-12)


def test_bicubic_agrees_with_pillow(random):
    texels = random.random((12, 12, 1))
    expected = np.asarray(Image.fromarray(texels[..., 0].astype(np.float32)).resize((48, 48), Image.Resampling.BICUBIC))
    p = (np.indices((48, 48))[::-1].reshape(2, -1).T + 0.5) / 4
    ours = filter_with("bicubic", texture(texels), p, unit_jacobians(len(p))).reshape(48, 48)
    assert_allclose(ours[8:-8, 8:-8], expected[8:-8, 8:-8], atol=1e-6)


@pytest.mark.parametrize("name", FILTERS)
def test_texel_centres_give_texels(random, name):
    texels, p = random.random((6, 9, 4)), np.indices((6, 9))[::-1].reshape(2, -1).T + 0.5
    assert_allclose(filter_with(name, texture(texels), p, unit_jacobians(54)), texels.reshape(-1, 4), atol=1e-12)


@pytest.mark.parametrize("name", ["trilinear", "anisotropic", "area"])
def test_a_huge_footprint_gives_the_mean(random, name):
    texels = random.random((37, 50, 1))
    assert_allclose(filter_with(name, texture(texels), np.full((1, 2), 3.0), 1e7 * unit_jacobians(1)), texels.mean())


def test_anisotropic_keeps_what_trilinear_blurs():
    stripes = texture(np.indices((64, 64))[1, ..., None] % 2.0)
    p, tall = np.array([[1.5, 32]]), np.diag([1, 12.0])[None]
    assert_allclose(filter_with("anisotropic", stripes, p, tall), 1)
    assert_allclose(filter_with("trilinear", stripes, p, tall), 0.5)


def test_area_is_the_mean_over_the_footprint(random):
    image, p = texture(random.random((16, 16, 1))), random.uniform(0, 16, (40, 2))
    jacobians = random.uniform(-6, 6, (40, 2, 2))
    wide = np.linalg.svd(jacobians)[1][:, 1] > 1
    grid = (np.indices((400, 400)).reshape(2, -1) + 0.5) / 400 - 0.5
    expected = [
        filter_with("nearest", image, (jacobian @ grid).T + at, None).mean()
        for at, jacobian in zip(p[wide], jacobians[wide], strict=True)
    ]
    assert_allclose(filter_with("area", image, p[wide], jacobians[wide])[:, 0], expected, atol=1e-3)


def test_ellipse_is_the_singular_value_decomposition(random):
    jacobians = random.normal(size=(200, 2, 2))
    axes, lengths, _ = np.linalg.svd(jacobians)
    ellipse = ellipse_of(jacobians)
    assert_allclose(np.column_stack([ellipse.major, ellipse.minor]), lengths)
    assert_allclose(np.abs((ellipse.axis * axes[..., 0]).sum(axis=1)), 1)


@pytest.mark.parametrize("shape", [(8, 8), (7, 5), (1, 9), (3, 2)])
def test_a_mip_level_is_a_box_average(random, shape):
    fine = random.random((*shape, 1))
    rows, columns = (max(side // 2, 1) for side in shape)
    expected = fine.repeat(rows, 0).repeat(columns, 1).reshape(rows, shape[0], columns, shape[1]).mean(axis=(1, 3))
    assert_allclose(mipmap(fine)[..., 0], expected)


def test_mip_levels_never_overlap(random):
    sizes = [*np.ndindex(40, 40), *(2 ** random.uniform(0, 16, (5000, 2))).astype(int).tolist()]
    for width, height in ((w + 1, h + 1) for w, h in sizes):
        for level in range(level_count((width, height))):
            room = level_start((width, height), level + 1) - level_start((width, height), level)
            assert room >= max(width >> level, 1) * max(height >> level, 1)
