// Long arrays are kept in images, in rows of HEAP_WIDTH. An image can be many times larger than a storage block,
// and on llvmpipe it is several times quicker to read.

ivec2 heap_xy(int address) {
    return ivec2(address & (HEAP_WIDTH - 1), address >> findMSB(HEAP_WIDTH));
}

// WebGPU lets no dispatch write to an image of several channels that it also reads. There, a stage that adds to a heap
// writes into a copy of some of its rows (see Heap.editing).
uniform int first_edited_row;

ivec2 edited_xy(int address) {
    return heap_xy(address) - ivec2(0, first_edited_row);
}
