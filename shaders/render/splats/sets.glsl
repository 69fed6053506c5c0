// Each set of splats has an element with its object's number and its first splat's, and then CUTS planes in ray space.
#include "stages/texel_buffer.glsl"

READ_FLOATS(rgba32f) sets;

vec4 set_element(int set, int element) {
    return fetch(sets, element_xy((1 + CUTS) * set + element));
}

// In ray space, for a ray as `passage_of` takes it.
vec3 point_along(vec3 ray, float depth) {
    return PARALLEL ? vec3(ray.xy, depth) : ray * depth;
}
