// What the host reads once the frame is done. If a batch of triangles met trouble, it draws the frame again.
#include "stages/dispatch.glsl"

layout(std430) buffer Report {
    Launch for_ties;  // of the work that only ties need; it has no groups unless there was a possible tie
    uint troubles[];  // for each batch: about how many links it needs, if they did not fit; and LIST_TOO_LONG
};
uniform int batch;

const uint LIST_TOO_LONG = 1u << 31;

void report_need(float link_count) {
    atomicMax(troubles[batch], uint(clamp(link_count, 1.0, 2e9)));
}

void report_long_list() {
    atomicOr(troubles[batch], LIST_TOO_LONG);
}
