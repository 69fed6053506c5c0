import numpy as np
import pytest
from numpy.testing import assert_allclose

from texelcast.gpu.stages import glsl
from texelcast.gpu.storage import Pool
from texelcast.gpu.texture import admit_textures
from texelcast.reference.dispatch import filter_with
from texelcast.reference.filter.texture import Texture as TwinTexture
from texelcast.reference.texture.decode import decode
from texelcast.scene.texture import TextureImage
from texelcast.values import choices

from ..helpers import noise

WRAPS = choices.options(choices.Wrap)


@pytest.mark.parametrize("name", choices.options(choices.Filter))
@pytest.mark.parametrize(("shape", "is_color"), [((64, 64), True), ((37, 90), True), ((1, 5), True), ((8, 8), False)])
def test_filters_and_mip_levels_match_their_twins(run_glsl, device, random, name, shape, is_color):
    texture, count = TextureImage.of("texture", noise(*shape, 4), is_color), 1800
    p = np.float32(random.uniform(-150, 150, (count, 2))).astype(float)
    jacobians = np.float32(random.normal(size=(count, 2, 2)) * 2 ** random.uniform(-3, 6, (count, 1, 2))).astype(float)
    modes = np.array(list(np.ndindex(3, 3))).repeat(count // 9, axis=0)

    def upload():
        pool = Pool(device, 2)
        assert admit_textures(pool, [texture])[0][texture][2] == 0
        return {"texels": pool.texel_buffer.image}

    body = f"""
        Texture image = texture_from(ivec2(next2()), 0, ivec2(0)); image.wrap = ivec2(next2());
        vec2 p = next2(); mat2 slope; slope[0] = next2(); slope[1] = next2();
        first = filter_{name}(image, p, slope) / TEXEL_GAIN;"""
    header = f'#include "texture/texels.glsl"\n#include "filter/{name}.glsl"'
    columns = np.tile(texture.size, (count, 1)), modes, p, jacobians.swapaxes(1, 2)
    got = run_glsl(header, body, *columns, before=upload, WRAPS=glsl.bits(choices.WarpWrap, WRAPS), AREA_BUDGET=256.0)
    for u, v in np.ndindex(3, 3):
        these = (modes == (u, v)).all(axis=1)
        twin = TwinTexture(decode(texture), (WRAPS[u], WRAPS[v]), 256)
        # Each of up to seven levels is rounded to a half float, which has 11 bits.
        assert_allclose(got[these, :4], filter_with(name, twin, p[these], jacobians[these]), atol=2e-3)
