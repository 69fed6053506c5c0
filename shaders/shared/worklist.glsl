// The strips that have marks, in a list.
#include "shared/strips.glsl"

layout(std430, binding = 3) buffer Worklist {
    uint busy_count;
    int busy_strips[];  // each is strip << 8 | marks
};

// An item's first pixel, and a bit for each of the pixels, eight apart, that it has to do.
int listed_pixels(int item, out ivec2 first) {
    int entry = busy_strips[item / ITEMS_PER_STRIP], within = item % ITEMS_PER_STRIP;
    first = strip_start(entry >> 8) + ivec2(within, 0);
    return entry >> (within >> 3) & (1 << STEPS) - 1;
}
