// A run is as many pixels of a row as have a bit for each of their samples in one word, but 16 at most. A second word
// has a bit for each of their centres. Runs start at multiples of their length, counted from the tile's left side.
#include "render/screen.glsl"

const int RUN_PIXELS = min(32 / SAMPLES, 16);

int run_start(int x) {
    return tile.x + (x - tile.x & -RUN_PIXELS);
}

// From a bit for each of a run's pixels to the bits of their sample i.
uvec2 as_samples(uint pixels, int i) {
    return i < SAMPLES ? uvec2(pixels << i * RUN_PIXELS, 0) : uvec2(0, pixels);
}

uint lowest_bits(int count) {
    return (1u << clamp(count, 0, RUN_PIXELS)) - 1u;
}

// A bit for each pixel in a range that is counted from the run's start.
uint bits_of_range(ivec2 range) {
    return lowest_bits(range.y) & ~lowest_bits(range.x);
}
