// A run is as many pixels of a row as have a bit for each of their samples in one word. Working through the bits
// that are set keeps all of llvmpipe's lanes busy, where a loop over pixels and samples would leave most idle.
#include "shared/screen.glsl"

const int RUN_PIXELS = 32 / STORED_SAMPLES;

struct Sample {
    ivec2 place;  // in the visibility buffer
    Ray ray;
};

Sample sample_of_bit(ivec2 start, int bit) {
    int i = STORED_SAMPLES == 1 ? 0 : int((float(bit) + 0.5) * (1.0 / float(RUN_PIXELS)));
    ivec2 pixel = start - tile.xy + ivec2(bit - i * RUN_PIXELS, 0);
    return Sample(sample_xy(pixel, i), ray_at(pixel, sample_offset(i)));
}

uint lowest_bits(int count) {
    return count >= 32 && RUN_PIXELS == 32 ? ~0u : (1u << clamp(count, 0, min(RUN_PIXELS, 31))) - 1u;
}

// The bits of sample i, for a range of pixels that is counted from the run's start.
uint bits_of_range(int i, ivec2 range) {
    return (lowest_bits(range.y) & ~lowest_bits(range.x)) << i * RUN_PIXELS;
}
