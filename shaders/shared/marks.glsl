// The pixels of the tile that a later stage has to visit.
#include "shared/strips.glsl"

layout(std430, binding = 1) buffer Marks {
    uint marks[];  // for each strip, a bit for each of its groups, and then for each of the next strip's
};

// Marks up to 64 pixels of a row.
void mark(ivec2 start, int count) {
    int first = (start.x & 63) >> 3, last = ((start.x & 63) + count - 1) >> 3;
    atomicOr(marks[start.y * strips_across() + (start.x >> 6)], (2u << last) - (1u << first));
}
