// Makes level 0 of a scene's texture from the pixels as they were uploaded.
//
// Switches:
//   STEPS: the pixels that one invocation takes.
//   IS_COLOR: whether the pixels are sRGB.
#include "texture/color.glsl"
#include "stages/dispatch.glsl"
#include "stages/strips.glsl"
#include "texture/texels.glsl"

uniform sampler2D pixels;
uniform int channels, start;

vec4 decoded_texel(ivec2 xy) {
    vec4 raw = texelFetch(pixels, element_xy(xy.y * source_size.x + xy.x), 0);
    vec4 stored = channels == 1 ? vec4(raw.rrr, 1) : channels == 2 ? raw.rrrg : raw;
    return (IS_COLOR ? decoded(stored) : stored) * TEXEL_GAIN;
}

void main() {
    ivec2 xy;
    int left = pixels_in_band(this_item(), xy);
    if (left == 0) return;
    Texture image = texture_from(source_size, start, ivec2(0));
    do {
        store_texel(image, xy, decoded_texel(xy));
        xy.x++;
    } while (--left > 0);
}
