import numpy as np
import pytest
from numpy.testing import assert_allclose

from texelcast.gpu.lenses import lenses_of
from texelcast.scene.lens.projecting import optics_of

from ..helpers import LENSES


@pytest.mark.parametrize("name", LENSES)
def test_a_lens_matches_its_twin(run_glsl, random, name):
    optics = optics_of(LENSES[name], None)
    pixels = np.float32(random.uniform(0.5, np.subtract(optics.size, 0.5), (2000, 2)))
    body = """vec3 d; mat2x3 jacobian; bool seen = ray_through(LENS, load_lens(0), next2(), d, jacobian);
        first = vec4(d, seen); second = vec4(jacobian[0].xy, pixel_of(LENS, load_lens(0), d).point);"""
    switches = dict(vars(lenses_of(optics)))
    uniforms = {"lenses": switches.pop("lenses")}
    got = run_glsl('#include "lens/optics.glsl"', body, pixels, uniforms=uniforms, **switches)
    twin = optics.rays_through(pixels.astype(float))
    seen = ~np.isnan(twin.direction[:, 0])
    assert np.mean(got[:, 3] == seen) > 0.998
    steady = seen & (np.abs(twin.jacobian).max(axis=(1, 2)) < 0.05)  # at a fold, the Jacobian has no bound
    steady &= twin.direction[:, 2] > -0.99  # a fisheye spreads the point behind it over a whole circle
    assert_allclose(got[steady, :3], twin.direction[steady], atol=1e-5)
    assert_allclose(got[steady, 4:6], twin.jacobian[steady, :2, 0], atol=1e-5)
    assert_allclose(got[steady, 6:], pixels[steady], atol=2e-3)
