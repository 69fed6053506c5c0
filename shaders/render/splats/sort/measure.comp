// For each run of sorted splats: how many entries it will make in the columns, and in the cells. By these numbers the
// host cuts the splats into batches whose lists are sure to fit.
#include "stages/dispatch.glsl"
#include "stages/texel_buffer.glsl"
#include "render/splats/cells.glsl"

READ_WORDS(r32ui) entries;
READ_WORDS(r32ui) keys;  // each splat's cells
layout(std430) buffer Sizes { uint sizes[]; };
uniform int end_entry, run_length;

void main() {
    int run = this_item();
    if (run >= end_item) return;
    int at = run * run_length;
    int end = min(at + run_length, end_entry);
    ivec2 sum = ivec2(0);
    do {
        ivec2 count = unpacked_cells(fetch(keys, element_xy(int(fetch(entries, element_xy(at)).x))).x).count;
        sum += ivec2(count.x, count.x * count.y);
    } while (++at < end);
    sizes[2 * run] = uint(sum.x);
    sizes[2 * run + 1] = uint(sum.y);
}
