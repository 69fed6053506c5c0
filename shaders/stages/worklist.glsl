// The strips that have marks, in a list.
#include "stages/dispatch.glsl"
#include "stages/texel_buffer.glsl"
#include "stages/strips.glsl"

layout(std430) buffer Worklist { Launch busy; };
READ_WORDS(r32ui) busy_strips;  // each is strip << 8 | marks
layout(r32ui) writeonly uniform uimage2D new_busy_strips;

// The marks of the strip at a place in the list, and its first pixel. Beyond the list's end there are no marks.
int listed_strip(int place, out ivec2 start) {
    int entry = place < int(busy.count) ? int(fetch(busy_strips, element_xy(place)).x) : 0;
    start = strip_start(entry >> 8);
    return entry & 0xFF;
}

// An item's first pixel, and a bit for each of the pixels, eight apart, that it has to do.
int listed_pixels(int item, out ivec2 first) {
    int groups = listed_strip(item / ITEMS_PER_STRIP, first), within = item % ITEMS_PER_STRIP;
    int first_group = (within >> 3) * STEPS;
    first.x += 8 * first_group + (within & 7);
    return groups >> first_group & (1 << STEPS) - 1;
}

// For a stage whose items each take `count` pixels side by side: the first of those, and whether they are marked.
bool listed_packet(int item, int count, out ivec2 first) {
    int groups = listed_strip(item / (64 / count), first), within = item % (64 / count) * count;
    first.x += within;
    return (groups >> (within >> 3) & 1) != 0;
}
