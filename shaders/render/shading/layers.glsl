// Blending runs from front to back. Between layers it keeps the colour so far, and the light left at each sample.
#include "render/shading/samples.glsl"

const bool LAYERED = any_has(TRANSLUCENT);
const bool TINTED = TRANSMITTANCE_CHANNELS > 1;
layout(r32f) uniform image2D transmittance;  // a row for each channel
layout(r32f) uniform image2D gathered;    // four texels for each pixel, and if TINTED a second row
uniform bool first_layer;

struct Sum {
    vec4 color;    // premultiplied
    vec3 stopped;  // if TINTED, the share of the background that no longer shows
};

ivec2 in_row(ivec2 place, int row, int rows) {
    return ivec2(place.x, place.y * rows + row);
}

ivec2 gathered_xy(ivec2 pixel, int channel, int row) {
    return in_row(ivec2(4 * pixel.x + channel, pixel.y), row, TINTED ? 2 : 1);
}

// Dims the samples by the layers in front, and returns what those gave.
Sum resume_layers(ivec2 pixel, inout Samples samples) {
    Sum sum = Sum(vec4(0), vec3(0));
    if (!LAYERED || first_layer) return sum;
    UNROLLED for (int i = 0; i < SAMPLES; i++) {
        vec4 left = vec4(0);
        UNROLLED for (int k = 0; k < TRANSMITTANCE_CHANNELS; k++)
            left[k] = imageLoad(transmittance, in_row(sample_xy(pixel, i), k, TRANSMITTANCE_CHANNELS)).x;
        samples.transmittance[i] = Transmittance(left);
    }
    UNROLLED for (int k = 0; k < 4; k++) sum.color[k] = imageLoad(gathered, gathered_xy(pixel, k, 0)).x;
    if (TINTED) UNROLLED for (int k = 0; k < 3; k++) sum.stopped[k] = imageLoad(gathered, gathered_xy(pixel, k, 1)).x;
    return sum;
}

void keep_for_next_layer(ivec2 pixel, Samples samples, Sum sum) {
    if (!LAYERED) return;
    UNROLLED for (int k = 0; k < 4; k++) imageStore(gathered, gathered_xy(pixel, k, 0), vec4(sum.color[k]));
    if (TINTED) {
        UNROLLED for (int k = 0; k < 3; k++) imageStore(gathered, gathered_xy(pixel, k, 1), vec4(sum.stopped[k]));
    }
    UNROLLED for (int i = 0; i < SAMPLES; i++) {
        vec4 left = vec4(samples.transmittance[i]);
        UNROLLED for (int k = 0; k < TRANSMITTANCE_CHANNELS; k++)
            imageStore(transmittance, in_row(sample_xy(pixel, i), k, TRANSMITTANCE_CHANNELS), vec4(left[k]));
        // A sample with no triangle takes no part in later layers.
        if (all(lessThan(left, vec4(SPENT_LIGHT)))) imageStore(visibility, sample_xy(pixel, i), uvec4(NO_TRIANGLE));
    }
    if (SAMPLES > 1) imageStore(visibility, sample_xy(pixel, CENTRE), uvec4(NO_TRIANGLE));
}

// A clear background has no colour for glass to tint, so white stands in for it, as far as alpha leaves room.
vec4 over_background(Sum sum, vec4 behind) {
    if (!TINTED) return sum.color + behind * (1.0 - sum.color.a);
    vec4 through = 1.0 - vec4(sum.stopped, sum.color.a);
    return sum.color + behind * through + (1.0 - behind.a) * max(through - through.a, 0.0);
}
