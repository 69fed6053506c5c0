// Each run of pixels has a linked list of the triangles that hold any of its samples.
#include "render/visibility/coverage/heads.glsl"
#include "render/visibility/planes.glsl"
#include "render/visibility/coverage/runs.glsl"

// A link is a triangle, the address of the next link, and two words of samples.
layout(rgba32ui) writeonly uniform uimage2D new_links;
READ_WORDS(rgba32ui) links;

// The pixel is counted from the tile's corner.
int run_at(ivec2 pixel) {
    return pixel.y * (strips_across() * (64 / RUN_PIXELS)) + (pixel.x >> findMSB(RUN_PIXELS));
}

void push_link(ivec2 pixel, int address, int triangle, uvec2 samples) {
    int next = make_head(run_at(pixel), address);
    imageStore(new_links, element_xy(address), uvec4(triangle, next, samples));
}

// The way of some pixels, side by side in one run, through its list.
struct Walk {
    int address;  // of the next link
    int offset;   // of the first pixel in the run
};

Walk start_walk(ivec2 first, int pixels) {
    return Walk(head_of(run_at(first)), first.x & RUN_PIXELS - 1);
}

struct Link {
    int triangle;
    Shape shape;
    uvec2 samples;
};

Link next_link(inout Walk walk) {
    uvec4 record = fetch(links, element_xy(walk.address));
    walk.address = int(record.y);
    int triangle = int(record.x);
    return Link(triangle, shape_of(triangle, load_plane(triangle), LISTS_CAPSULES), record.zw >> walk.offset);
}

// The pixel is counted from the walk's first.
bool holds(Link link, int pixel, int i, Ray ray) {
    return (link.samples & as_samples(1u << pixel, i)) != uvec2(0);
}
