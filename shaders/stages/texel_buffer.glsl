// Long arrays are kept in images, in rows of TEXEL_BUFFER_WIDTH. An image can be many times larger than a storage
// block, and on llvmpipe it is several times quicker to read.

ivec2 element_xy(int address) {
    return ivec2(address & (TEXEL_BUFFER_WIDTH - 1), address >> findMSB(TEXEL_BUFFER_WIDTH));
}

// WebGPU lets no dispatch write to an image of several channels that it also reads. There, a stage that adds to a texel
// buffer writes into a copy of some of its rows (see TexelBuffer.editing).
uniform int first_edited_row;

ivec2 edited_xy(int address) {
    return element_xy(address) - ivec2(0, first_edited_row);
}
