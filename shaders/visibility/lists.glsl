// Each run of pixels has a linked list of the triangles that hold any of its samples.
#include "visibility/report.glsl"
#include "visibility/runs.glsl"

layout(std430, binding = 4) buffer Heads { uint heads[]; };  // for each run, the address of its last entry
layout(rgba32ui, binding = 4) writeonly uniform uimage2D new_entries;
layout(rgba32ui, binding = 10) readonly uniform uimage2D entries;

const int END_OF_LIST = 0;

struct Entry {
    int triangle;
    int next;
    uvec2 samples;
};

// The pixel is counted from the tile's corner.
int run_at(ivec2 pixel) {
    return pixel.y * (strips_across() * (64 / RUN_PIXELS)) + (pixel.x >> findMSB(RUN_PIXELS));
}

// Returns whether it is the list's first.
bool push_entry(ivec2 pixel, int address, int triangle, uvec2 samples) {
    uint next = atomicExchange(heads[run_at(pixel)], uint(address));
    imageStore(new_entries, heap_xy(address), uvec4(triangle, next, samples));
    return int(next) == END_OF_LIST;
}

// The samples are counted from that pixel on.
Entry load_entry(int address, ivec2 pixel) {
    uvec4 cell = imageLoad(entries, heap_xy(address));
    return Entry(int(cell.x), int(cell.y), cell.zw >> (pixel.x & RUN_PIXELS - 1));
}
