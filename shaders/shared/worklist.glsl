// The blocks of the tile that have something to shade.

layout(std430, binding = 1) buffer Worklist {
    uint block_count;
    int busy_blocks[];
};
