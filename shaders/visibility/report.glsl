// What the host reads once the frame is done. If a batch of triangles met trouble, it draws the frame again.
#include "shared/dispatch.glsl"

layout(std430) buffer Report {
    Launch for_ties;  // of the work that only ties need; it has no groups unless there was a close call
    uint troubles[];  // for each batch: OUT_OF_ROOM, LIST_TOO_LONG
};
uniform int batch;

void report(int trouble) {
    atomicOr(troubles[batch], uint(trouble));
}
