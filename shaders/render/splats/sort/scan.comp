// Replaces each counter by the sum of those before it. Each level of a tree has a counter for every FAN of the level
// below. They are added up from the bottom, and then handed down from the top.
//
// Switches:
//   FAN: how many counters an invocation takes.
//   DOWNWARDS: which of the two it does.
#include "stages/dispatch.glsl"

layout(std430) buffer Counters { uint counters[]; };
uniform int level_at, level_end;  // the level above begins at this one's end

void main() {
    int parent = this_item();
    if (parent >= end_item) return;
    int at = level_at + FAN * parent;
    int end = min(at + FAN, level_end);
    uint sum = DOWNWARDS && end_item > 1 ? counters[level_end + parent] : 0u;
    do {
        uint count = counters[at];
        if (DOWNWARDS) counters[at] = sum;
        sum += count;
    } while (++at < end);
    if (!DOWNWARDS) counters[level_end + parent] = sum;
}
