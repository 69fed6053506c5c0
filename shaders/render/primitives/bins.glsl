// Each point is a link in the list of just one bin: that of the first pixel that it touches. A packet of pixels finds
// its points in the few bins at it, above it and to its left. This stands in for render/visibility/coverage/lists.glsl.
#include "render/visibility/coverage/heads.glsl"
#include "render/visibility/planes.glsl"

uniform ivec2 bin_bits;  // log2 of a bin's width and height
uniform int overhang;    // the most pixels that a point touches beyond its first; at most the height of two bins

int bin_at(ivec2 bin) {
    return bin.y * ((tile.z - 1 >> bin_bits.x) + 1) + bin.x;
}

struct Walk {
    int address;   // the next point
    ivec2 corner;  // the first of the packet's bins
    uint bins;     // a bit for each of those that has points still to come, in rows of eight
};

// At the end of one bin's list, goes on to the next. The lowest row comes first, since it is not yet in the cache,
// and so all of a vector's lanes wait for it together.
void move_on(inout Walk walk) {
    int bit = max(findMSB(int(walk.bins)), 0);
    int head = head_of(walk.bins == 0u ? 0 : bin_at(walk.corner + ivec2(bit & 7, bit >> 3)));
    if (walk.address != END_OF_LIST || walk.bins == 0u) return;
    walk.address = head;
    walk.bins ^= 1u << bit;
}

Walk start_walk(ivec2 first, int pixels) {
    Walk walk = Walk(END_OF_LIST, max(first - overhang, 0) >> bin_bits, 0u);
    ivec2 last = (min(first + ivec2(pixels - 1, 0), tile.zw - 1) >> bin_bits) - walk.corner, at = ivec2(0);
    if (last.x >= 0) do {
        if (head_of(bin_at(walk.corner + at)) != END_OF_LIST) walk.bins |= 1u << 8 * at.y + at.x;
        at = at.x < last.x ? ivec2(at.x + 1, at.y) : ivec2(0, at.y + 1);
    } while (at.y <= last.y);
    move_on(walk);
    return walk;
}

struct Link {
    int triangle;
    Shape shape;
    vec2 centre;
    float radius;
};

Link next_link(inout Walk walk) {
    int point = walk.address;
    uvec4 record = fetch(planes, element_xy(point));
    walk.address = int(record.w);
    move_on(walk);
    Shape shape = shape_of(point, plane_of_point(record), false);
    return Link(point, shape, uintBitsToFloat(record.xy), draw_of_triangle(point).radius);
}

// A point is a disc, or if it is no more than two pixels wide, a square.
bool holds(Link link, int pixel, int i, Ray ray) {
    vec2 off = ray.p - link.centre;
    if (DISCS) return dot(off, off) <= link.radius * link.radius;
    return all(greaterThanEqual(off, vec2(-link.radius))) && all(lessThan(off, vec2(link.radius)));
}
