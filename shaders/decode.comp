// Makes level 0 of a scene's texture from the pixels as they were uploaded.
#include "shared/color.glsl"
#include "shared/dispatch.glsl"
#include "shared/texels.glsl"

layout(binding = 0) uniform sampler2D pixels;
uniform int channels, start;

void main() {
    int index = this_item();
    if (index >= end_item) return;
    vec4 raw = texelFetch(pixels, heap_xy(index), 0);
    vec4 stored = channels == 1 ? vec4(raw.rrr, 1) : channels == 2 ? raw.rrrg : raw;
    imageStore(new_texels, heap_xy(start + index), (IS_COLOR ? decoded(stored) : stored) * TEXEL_GAIN);
}
