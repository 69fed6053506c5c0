// One pass of a radix sort, which keeps the order of entries that have the same digit. Four passes sort the splats by
// the bytes of their depth. Two more sort them by column and by row, and there an entry goes to every digit of a range.
//
// An invocation takes one run of entries, in order, and has a counter of its own for each digit. So there are no
// atomics, and the result never differs. It runs once to count, and after scan.comp once more to move the entries.
//
// Switches:
//   BY: "depth", "column" or "row", as one of the numbers below.
//   MOVES: whether it moves the entries, or only counts them.
//   UNSORTED: whether the entries are just the splats in their own order.
#include "stages/dispatch.glsl"
#include "stages/texel_buffer.glsl"
#include "render/splats/cells.glsl"

const int DEPTH = 0, COLUMN = 1, ROW = 2;

READ_WORDS(r32ui) entries;
READ_WORDS(r32ui) keys;  // each splat's depth, or its cells
layout(r32ui) writeonly uniform uimage2D new_entries;
layout(std430) buffer Counters { uint counters[]; };  // for each digit, one for each run
uniform int first_entry, end_entry, run_length;
uniform int shift;  // of the depth's byte

// The first, and how many.
ivec2 digits_of(uint key) {
    if (BY == DEPTH) return ivec2(key >> shift & 0xFFu, key != NOT_SHOWN);
    Cells cells = unpacked_cells(key);
    return BY == COLUMN ? ivec2(cells.first.x, cells.count.x) : ivec2(cells.first.y, cells.count.y);
}

void distribute(int run, uint entry, int digit) {
    if (BY == COLUMN && digit >= cells_in_tile().x) digit -= cells_in_tile().x;
    uint place = counters[digit * end_item + run];
    counters[digit * end_item + run] = place + 1u;
    if (BY == COLUMN) entry |= uint(digit) << NUMBER_BITS;
    if (MOVES) imageStore(new_entries, element_xy(int(place)), uvec4(entry));
}

void main() {
    int run = this_item();
    if (run >= end_item) return;
    int at = first_entry + run * run_length;
    int end = min(at + run_length, end_entry);
    do {
        uint entry = UNSORTED ? uint(at) : fetch(entries, element_xy(at)).x;
        ivec2 digits = digits_of(fetch(keys, element_xy(number_in(entry))).x);
        if (digits.y > 0) do {
            distribute(run, entry, digits.x++);
        } while (BY != DEPTH && --digits.y > 0);
    } while (++at < end);
}
