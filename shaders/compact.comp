// Stage 4: lists the strips in which any sample was covered, so that shading skips the rest.
#include "shared/dispatch.glsl"
#include "shared/marks.glsl"
#include "shared/worklist.glsl"

void main() {
    int strip = this_item();
    if (strip >= end_item) return;
    uint groups = marks[strip] & 0xFFu | (strip > 0 ? marks[strip - 1] >> 8 : 0u);
    if (groups != 0u) busy_strips[atomicAdd(busy_count, 1u)] = strip << 8 | int(groups);
}
