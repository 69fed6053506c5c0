// Between stages: lists the strips that have marks of one kind, so that the next stage skips the rest.
#include "shared/marks.glsl"
#include "shared/worklist.glsl"

uniform int kind;

void main() {
    int strip = this_item();
    if (strip >= end_item) return;
    uint groups = marks[kind * end_item + strip];
    if (groups == 0u) return;
    uint place = atomicAdd(busy.count, 1u);
    busy_strips[place] = strip << 8 | int(groups);
    if (groups_for(place + 1u) > groups_for(place)) atomicMax(busy.groups[0], groups_for(place + 1u));
}
