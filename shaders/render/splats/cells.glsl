// A tile is cut into square cells of pixels, at most 256 to a side, and each cell gets a list of splats.
#include "stages/strips.glsl"

const uint NOT_SHOWN = 0xFFFFFFFFu;  // in place of a splat's depth

// An entry of a list holds a splat's number, and above that its column of cells.
const int NUMBER_BITS = 24;

int number_in(uint entry) {
    return int(entry & (1u << NUMBER_BITS) - 1u);
}

ivec2 cell_at(ivec2 pixel) {
    return pixel >> findMSB(SPLAT_CELL);
}

ivec2 cells_in_tile() {
    return cell_at(tile.zw + SPLAT_CELL - 1);
}

// The cells of a splat. Those beyond the last column go on at the first, as a panorama does.
struct Cells {
    ivec2 first, count;
};

uint packed_cells(Cells cells) {
    uvec4 bytes = uvec4(cells.first, cells.count - 1);
    return bytes.x | bytes.y << 8 | bytes.z << 16 | bytes.w << 24;
}

Cells unpacked_cells(uint word) {
    ivec4 bytes = ivec4(uvec4(word, word >> 8, word >> 16, word >> 24) & 0xFFu);
    return Cells(bytes.xy, bytes.zw + 1);
}

// Those with the centre of a pixel in the box. There may be none.
Cells cells_in(vec4 box) {
    ivec4 pixels = ivec4(clamp(ceil(box - vec4(tile.xyxy) - 0.5), vec4(0), vec4(tile.zwzw)));
    ivec2 first = cell_at(pixels.xy);
    ivec2 end = cell_at(pixels.zw + SPLAT_CELL - 1);
    return Cells(first, all(lessThan(pixels.xy, pixels.zw)) ? end - first : ivec2(0));
}

// For a box that may reach across the seam of a picture that repeats after so many pixels.
Cells cells_around(vec4 box, float period) {
    if (box.z - box.x >= period) return cells_in(vec4(-1e9, box.y, 1e9, box.w));
    box.xz -= period * floor((box.x - float(tile.x)) / period);
    Cells right = cells_in(box);
    Cells left = cells_in(box - vec4(period, 0, period, 0));
    if (right.count.x == 0) return left;
    right.count.x = min(right.count.x + left.count.x, cells_in_tile().x);
    return right;
}
