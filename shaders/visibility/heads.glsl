// Where each linked list begins.
#include "shared/heap.glsl"

layout(r32ui) uniform uimage2D heads;

const int END_OF_LIST = 0;

int head_of(int list) {
    return int(imageLoad(heads, heap_xy(list)).x);
}

// Returns the head before it.
int make_head(int list, int address) {
    return int(imageAtomicExchange(heads, heap_xy(list), uint(address)));
}
