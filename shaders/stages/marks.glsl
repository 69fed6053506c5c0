// The groups of pixels that a later stage has to visit.
#include "stages/strips.glsl"

layout(std430) buffer Marks {
    uint marks[];  // for each kind of mark, and each strip, a bit for each of its groups
};

int marks_at(int kind, ivec2 pixel) {
    return (kind * tile.w + pixel.y) * strips_across() + (pixel.x >> 6);
}

// The bits for some pixels that lie in one strip.
uint groups_of(ivec2 first, int count) {
    return ((1u << (count + 7 >> 3)) - 1u) << ((first.x & 63) >> 3);
}

void mark(int kind, ivec2 pixel, uint groups) {
    if (groups != 0u) atomicOr(marks[marks_at(kind, pixel)], groups);
}
