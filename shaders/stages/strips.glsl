// Stages that run over pixels take them in strips of 64×1, which follow the order of memory. A strip is eight groups
// of eight pixels. An invocation takes one pixel from each of STEPS groups: 1 on a GPU, and 8 on a CPU, where
// starting an invocation costs more than shading a pixel.

uniform ivec4 tile;  // the part of the image being drawn: x, y, width, height

const int ITEMS_PER_STRIP = 64 / STEPS;

int strips_across() {
    return (tile.z + 63) >> 6;
}

// The strip's first pixel, counted from the tile's corner.
ivec2 strip_start(int strip) {
    int row = int((float(strip) + 0.5) / float(strips_across()));
    return ivec2(64 * (strip - row * strips_across()), row);
}

// For a stage that runs over a whole image: an item's first pixel, and how many it takes side by side. The items go
// down a band of eight rows before they go across. Their misses of the cache then overlap, where along a row each
// would wait its turn.
int pixels_in_band(int item, out ivec2 first) {
    int column = item >> 3;
    first = strip_start(column / ITEMS_PER_STRIP) * ivec2(1, 8) + ivec2(column % ITEMS_PER_STRIP * STEPS, item & 7);
    return first.y < tile.w ? clamp(tile.z - first.x, 0, STEPS) : 0;
}
