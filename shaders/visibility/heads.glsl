// Where each linked list begins. These are in a buffer, since WebGPU has no atomics on images.

layout(std430) buffer Heads { uint heads[]; };

const int END_OF_LIST = 0;

int head_of(int list) {
    return int(heads[list]);
}

// Returns the head before it.
int make_head(int list, int address) {
    return int(atomicExchange(heads[list], uint(address)));
}
