// For a stage that runs over the pixels of just some cells. An item takes STEPS pixels, side by side.
#include "render/splats/cells.glsl"

layout(std430) buffer Busy { uint busy_cells[]; };

// An item's cell, and its first pixel.
int busy_cell(int item, out ivec2 first) {
    const int ITEMS_PER_CELL = SPLAT_CELL * SPLAT_CELL / STEPS;
    int cell = int(busy_cells[item / ITEMS_PER_CELL]);
    int within = item % ITEMS_PER_CELL * STEPS;
    first = SPLAT_CELL * ivec2(cell % cells_in_tile().x, cell / cells_in_tile().x);
    first += ivec2(within % SPLAT_CELL, within / SPLAT_CELL);
    return cell;
}
