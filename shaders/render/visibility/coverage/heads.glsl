// Where each linked list begins, after a first word that counts the links which have been handed out.
#include "stages/texel_buffer.glsl"

// llvmpipe reads an image several times as fast as a buffer. But WebGPU has no atomics on images.
#ifdef HAS_IMAGE_ATOMICS
layout(r32ui) uniform uimage2D heads;
#define read_head(at) imageLoad(heads, element_xy(at)).x
#define change_head(How, at, value) imageAtomic##How(heads, element_xy(at), uint(value))
#else
layout(std430) buffer Heads { uint heads[]; };
#define read_head(at) heads[at]
#define change_head(How, at, value) atomic##How(heads[at], uint(value))
#endif

const int END_OF_LIST = 0;

int head_of(int list) {
    return int(read_head(1 + list));
}

// Returns the head before it.
int make_head(int list, int address) {
    return int(change_head(Exchange, 1 + list, address));
}

// Returns how many were taken before, beyond those that the jobs own.
uint take_links(int count) {
    return change_head(Add, 0, count);
}
