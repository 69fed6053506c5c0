// The visibility buffer. A sample's entry is the number of the nearest triangle, and flags; numbering starts at RUN.
// It is never cleared, and has a meaning only in the groups of pixels that the depth test has been to.
#include "render/screen.glsl"

layout(r32ui) uniform uimage2D visibility;
const uint NO_TRIANGLE = 0u;
const uint TIED = 1u << 31, FROM_BEHIND = 1u << 30, CROSSING = 1u << 29;  // see render/visibility/order.glsl

int triangle_in(uint entry) {
    return int(entry & CROSSING - 1u);
}

// Where the numbers of triangles are small enough, two samples share a word, and the buffer is NARROW. That spares
// stores, which are dear on a CPU.
ivec2 sample_xy(ivec2 pixel, int i) {
    return ivec2(NARROW ? pixel.x * (SAMPLES / 2 + 1) + (i >> 1) : pixel.x * STORED_SAMPLES + i, pixel.y);
}

uint entry_at(ivec2 pixel, int i) {
    uint word = imageLoad(visibility, sample_xy(pixel, i)).x;
    return NARROW ? word >> 16 * (i & 1) & 0xFFFFu : word;
}
