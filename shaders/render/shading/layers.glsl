// Blending runs from front to back. Between layers it keeps the colour so far, and the light left at each sample.
#include "render/shading/results.glsl"
#include "render/shading/samples.glsl"

const bool LAYERED = any_has(TRANSLUCENT);
const bool TINTED = TRANSMITTANCE_CHANNELS > 1;
layout(r32f) uniform image2D transmittance;  // a row for each channel
layout(r32f) uniform image2D gathered;    // four texels for each pixel, in a row for each part of a Sum that is in use
uniform bool first_layer;

struct Sum {
    vec4 color, radiance;  // premultiplied
    vec4 stopped;          // if TINTED, the share of the background that no longer shows
};
const int COLOR_ROW = 0, RADIANCE_ROW = int(COLOR), STOPPED_ROW = RADIANCE_ROW + int(RADIANCE);

ivec2 in_row(ivec2 place, int row, int rows) {
    return ivec2(place.x, place.y * rows + row);
}

ivec2 gathered_xy(ivec2 pixel, int channel, int row) {
    return in_row(ivec2(4 * pixel.x + channel, pixel.y), row, STOPPED_ROW + int(TINTED));
}

vec4 load_gathered(ivec2 pixel, int row) {
    vec4 value;
    UNROLLED for (int k = 0; k < 4; k++) value[k] = imageLoad(gathered, gathered_xy(pixel, k, row)).x;
    return value;
}

void store_gathered(ivec2 pixel, int row, vec4 value) {
    UNROLLED for (int k = 0; k < 4; k++) imageStore(gathered, gathered_xy(pixel, k, row), vec4(value[k]));
}

// Dims the samples by the layers in front, and returns what those gave.
Sum resume_layers(ivec2 pixel, inout Samples samples) {
    Sum sum = Sum(vec4(0), vec4(0), vec4(0));
    if (!LAYERED || first_layer) return sum;
    UNROLLED for (int i = 0; i < SAMPLES; i++) {
        vec4 left = vec4(0);
        UNROLLED for (int k = 0; k < TRANSMITTANCE_CHANNELS; k++)
            left[k] = imageLoad(transmittance, in_row(sample_xy(pixel, i), k, TRANSMITTANCE_CHANNELS)).x;
        samples.transmittance[i] = Transmittance(left);
    }
    if (COLOR) sum.color = load_gathered(pixel, COLOR_ROW);
    if (RADIANCE) sum.radiance = load_gathered(pixel, RADIANCE_ROW);
    if (TINTED) sum.stopped = load_gathered(pixel, STOPPED_ROW);
    return sum;
}

void keep_for_next_layer(ivec2 pixel, Samples samples, Sum sum) {
    if (!LAYERED) return;
    if (COLOR) store_gathered(pixel, COLOR_ROW, sum.color);
    if (RADIANCE) store_gathered(pixel, RADIANCE_ROW, sum.radiance);
    if (TINTED) store_gathered(pixel, STOPPED_ROW, sum.stopped);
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
vec4 over_background(vec4 sum, vec4 stopped, vec4 behind) {
    if (!TINTED) return sum + behind * (1.0 - sum.a);
    vec4 through = 1.0 - vec4(stopped.rgb, sum.a);
    return sum + behind * through + (1.0 - behind.a) * max(through - through.a, 0.0);
}
