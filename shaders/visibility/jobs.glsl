// A job is a triangle that is worth covering, or a band of the rows of a large one.
#include "shared/dispatch.glsl"

layout(std430, binding = 0) buffer Jobs {
    Launch covering;
    uint extra_entries;  // taken so far, beyond those that the jobs own
    ivec2 jobs[];        // the triangle, and then its first row | the rows << 16
};
uniform int entry_capacity;

int job_capacity() {
    return entry_capacity / OWN_ENTRIES - 1;
}
