// Stage 4: lists the blocks in which any sample was covered, so that shading skips the rest.
#include "shared/dispatch.glsl"
#include "shared/screen.glsl"
#include "shared/worklist.glsl"

void main() {
    int block = this_item();
    if (block >= end_item) return;
    ivec2 corner = slot_xy(block_corner(block), 0);
    uint seen = NOBODY;
    int row = 0;
    do {
        for (int x = 0; x < 8; x++) seen |= imageLoad(nearest, corner + ivec2(x, row)).x;
    } while (++row < 8 * SLOTS && seen == NOBODY);
    if (seen != NOBODY) busy_blocks[atomicAdd(block_count, 1u)] = block;
}
