// Blending runs from front to back. Between layers it keeps the colour so far, and the light left at each sample.
#include "shading/samples.glsl"

const bool LAYERED = (ANY_FLAGS & TRANSLUCENT) != 0;
layout(r32f) uniform image2D light_left;
layout(r32f) uniform image2D gathered;  // four texels for each pixel
uniform bool first_layer;

// Dims the samples by the layers in front, and returns the colour that those gave.
vec4 resume_layers(ivec2 pixel, inout Samples samples) {
    if (!LAYERED || first_layer) return vec4(0);
    UNROLLED for (int i = 0; i < SAMPLES; i++) samples.light[i] = imageLoad(light_left, sample_xy(pixel, i)).x;
    vec4 sum;
    UNROLLED for (int i = 0; i < 4; i++) sum[i] = imageLoad(gathered, ivec2(4 * pixel.x + i, pixel.y)).x;
    return sum;
}

void keep_for_next_layer(ivec2 pixel, Samples samples, vec4 sum) {
    if (!LAYERED) return;
    UNROLLED for (int i = 0; i < 4; i++) imageStore(gathered, ivec2(4 * pixel.x + i, pixel.y), vec4(sum[i]));
    UNROLLED for (int i = 0; i < SAMPLES; i++) {
        imageStore(light_left, sample_xy(pixel, i), vec4(samples.light[i]));
        // A sample with no triangle takes no part in later layers.
        if (samples.light[i] < SPENT_LIGHT) imageStore(nearest, sample_xy(pixel, i), uvec4(NO_TRIANGLE));
    }
    if (SAMPLES > 1) imageStore(nearest, sample_xy(pixel, CENTRE), uvec4(NO_TRIANGLE));
}
