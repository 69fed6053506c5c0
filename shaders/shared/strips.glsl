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
