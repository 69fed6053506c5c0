// The strips of the tile that a later pass has to visit.
#include "shared/strips.glsl"

layout(std430, binding = 1) buffer Marks {
    uint marks[];  // for each strip, a bit for each of its groups, and then for each of the next strip's
};

layout(std430, binding = 3) buffer Worklist {
    uint busy_count;
    int busy_strips[];  // each is strip << 8 | marks
};

// Marks up to 64 pixels of a row.
void mark(ivec2 start, int count) {
    int first = (start.x & 63) >> 3, last = ((start.x & 63) + count - 1) >> 3;
    atomicOr(marks[start.y * strips_across() + (start.x >> 6)], (2u << last) - (1u << first));
}

// An item's first pixel, and a bit for each of the pixels, eight apart, that it has to do.
int listed_pixels(int item, out ivec2 first) {
    int entry = busy_strips[item / ITEMS_PER_STRIP], within = item % ITEMS_PER_STRIP;
    first = strip_start(entry >> 8) + ivec2(within, 0);
    return entry >> (within >> 3) & (1 << STEPS) - 1;
}
