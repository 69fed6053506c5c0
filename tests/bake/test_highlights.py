"""Levelling loses nothing that a photograph recorded, in a bake or in a stitch."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc
from texelcast.reference.texture.levelling import shoulder
from texelcast.values.color import to_linear, to_srgb

GRAIN = np.kron(np.random.default_rng(0).uniform(0.6, 1, (5, 20)), np.ones((8, 8)))
WORLD = tc.Camera(lens="equirectangular", span=((-40, 40), (-10, 10)), size=(160, 40))
PARTS = [np.s_[:, :104], np.s_[:, 56:]]


def exposed(light, gain):
    return np.uint8(np.rint(255 * to_srgb((light[..., None] * np.broadcast_to(gain, 3)).clip(0, 1))))


def stitched(photos, backend):
    spans = ((-40, 12), (-12, 40))
    cameras = [WORLD.replace(span=(each, (-10, 10)), size=(104, 40)) for each in spans]
    return tc.stitch(photos, cameras, WORLD, backend=backend)


def baked(photos, backend):
    view = tc.Camera.look_at((0, 0, 3), (0, 0, 0)).view
    cameras = [tc.Camera(40, projection="parallel", view=view, center=(x, 20), size=(104, 40)) for x in (80, 24)]
    return tc.bake(tc.Node(tc.shapes.quad(4, 1)), photos, cameras, (160, 40), backend=backend).texture


@pytest.mark.parametrize("join", [stitched, baked])
@pytest.mark.parametrize("wall", [slice(8, 48), slice(64, 88)], ids=["in the dark one", "in both"])
def test_a_bright_wall_keeps_its_pattern(join, wall, backend):
    light = 0.1 * GRAIN
    light[:24, wall] *= 9
    result = join([exposed(light[part], gain) for part, gain in zip(PARTS, (1, 4), strict=True)], backend)
    ours, truth = (each[:24, wall][4::8, 4::8].ravel() for each in (result[..., 1], light))
    assert ours.max() < 254 and np.corrcoef(ours, truth)[0, 1] > 0.95
    exposures = to_linear(result[36, 4::8, 1] / 255) / light[36, 4::8]
    assert_allclose(exposures, exposures.mean(), rtol=0.08)
    assert 1.3 < exposures.mean() < 2.1


@pytest.mark.parametrize("join", [stitched, baked])
@pytest.mark.parametrize("gain", [(1.3, 1, 0.7), 3])
def test_clipped_white_stays_white(join, gain, backend):
    light = 0.2 * GRAIN
    light[:16] = 50
    result = join([exposed(light[part], each) for part, each in zip(PARTS, (gain, 1), strict=True)], backend)
    assert result[2:12].min() >= 254


def test_the_shoulder_is_smooth_and_ends_at_white():
    light = np.linspace(0, 3, 3001)
    slopes = np.diff(shoulder(light, 3)) * 1000
    assert shoulder(light, 3)[-1] == pytest.approx(1) and slopes.min() > 0.05 and np.abs(np.diff(slopes)).max() < 0.01
    assert_allclose(shoulder(light, 1), light.clip(0, 1), atol=1e-6)
