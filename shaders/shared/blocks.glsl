// Stages that run over pixels take them in blocks of 8×8. An invocation takes ROWS pixels of one column: one on a
// GPU, and eight on a CPU, where starting an invocation costs more than shading a pixel.

uniform ivec4 tile;  // the part of the image being drawn: x, y, width, height

const int ITEMS_PER_BLOCK = 64 / ROWS;

ivec2 block_corner(int block) {
    int across = (tile.z + 7) >> 3, row = int((float(block) + 0.5) / float(across));
    return 8 * ivec2(block - row * across, row);
}

// The first of an item's pixels, counted from the tile's corner.
ivec2 first_pixel(int block, int item) {
    int within = item & (ITEMS_PER_BLOCK - 1);
    return block_corner(block) + ivec2(within & 7, (within >> 3) * ROWS);
}
