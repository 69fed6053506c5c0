// Makes level 0 of a scene's texture from the pixels as they were uploaded.
#include "shared/color.glsl"
#include "shared/dispatch.glsl"
#include "shared/texels.glsl"

uniform sampler2D pixels;
uniform int channels, start;

void main() {
    int index = this_item();
    if (index >= end_item) return;
    vec4 raw = texelFetch(pixels, heap_xy(index), 0);
    vec4 stored = channels == 1 ? vec4(raw.rrr, 1) : channels == 2 ? raw.rrrg : raw;
    ivec2 xy = ivec2(index % source_size.x, index / source_size.x);
    store_texel(texture_from(source_size, start, ivec2(0)), xy, (IS_COLOR ? decoded(stored) : stored) * TEXEL_GAIN);
}
