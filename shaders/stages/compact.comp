// Between stages: lists the strips that have marks of one kind, so that the next stage skips the rest.
//
// Switches:
//   RUNS_PER_STRIP: unless it is 0, the runs that have a list stand in for marks.
#include "stages/marks.glsl"
#include "stages/worklist.glsl"
#include "render/visibility/coverage/heads.glsl"

uniform int kind;  // unless there are RUNS_PER_STRIP

// Cover makes no marks, since the runs that have a list tell as much.
uint groups_with_lists(int strip) {
    const int PIXELS = 64 / max(RUNS_PER_STRIP, 1);
    uint groups = 0u;
    for (int run = 0; run < RUNS_PER_STRIP; run++)
        groups |= head_of(RUNS_PER_STRIP * strip + run) != END_OF_LIST ? groups_of(ivec2(run * PIXELS, 0), PIXELS) : 0u;
    return groups;
}

void main() {
    int strip = this_item();
    if (strip >= end_item) return;
    uint groups = RUNS_PER_STRIP > 0 ? groups_with_lists(strip) : marks[kind * end_item + strip];
    if (groups == 0u) return;
    uint place = atomicAdd(busy.count, 1u);
    imageStore(new_busy_strips, element_xy(int(place)), uvec4(uint(strip) << 8 | groups));
    if (groups_for(place + 1u) > groups_for(place)) atomicMax(busy.groups[0], groups_for(place + 1u));
}
