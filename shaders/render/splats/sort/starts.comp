// Finds where each cell's list starts, among entries that are sorted by row and then by column. One more start marks
// the end of the last list.
#include "stages/dispatch.glsl"
#include "stages/texel_buffer.glsl"
#include "render/splats/cells.glsl"

READ_WORDS(r32ui) entries;
layout(std430) buffer Counters { uint counters[]; };  // as the sort by rows has left them
layout(std430) buffer Starts { uint starts[]; };
uniform int runs;

int start_of_row(int row) {
    return row > 0 ? int(counters[min(row, cells_in_tile().y) * runs - 1]) : 0;
}

void main() {
    int cell = this_item();
    if (cell >= end_item) return;
    int row = cell / cells_in_tile().x;
    uint column = uint(cell - row * cells_in_tile().x);
    int low = start_of_row(row);
    int high = start_of_row(row + 1);
    for (int i = 0; i < 32 && low < high; i++) {
        int middle = low + high >> 1;
        if (fetch(entries, element_xy(middle)).x >> NUMBER_BITS < column) low = middle + 1;
        else high = middle;
    }
    starts[cell] = uint(low);
}
