// Long arrays are kept in images, in rows of HEAP_WIDTH. An image can be many times larger than a storage block,
// and on llvmpipe it is several times quicker to read.

ivec2 heap_xy(int address) {
    return ivec2(address & (HEAP_WIDTH - 1), address >> findMSB(HEAP_WIDTH));
}
