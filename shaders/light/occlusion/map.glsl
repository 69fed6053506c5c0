// Ambient occlusion has a map of its own: a picture of the scene from the camera, which is often smaller than the
// frame, and has a margin round it. Positions are the world's, less the origin of that picture's ray space.
#include "stages/texel_buffer.glsl"

uniform ivec2 map_size;
uniform ivec4 frame_in_map;  // the part of it that the frame shows: x, y, width, height
uniform float reach;         // beyond which nothing occludes
uniform float texel_size;    // in the world; at a distance of 1, unless the projection is parallel
uniform bool goes_round;     // whether its right edge meets its left

ivec2 map_xy(ivec2 texel) {
    if (goes_round) texel.x += texel.x < 0 ? map_size.x : texel.x >= map_size.x ? -map_size.x : 0;
    texel = clamp(texel, ivec2(0), map_size - 1);
    return element_xy(texel.y * map_size.x + texel.x);
}

float texel_width_at(vec3 position) {
    return texel_size * (PARALLEL ? 1.0 : length(position));
}

// Stands for the position of a texel that shows nothing.
const vec3 NOWHERE = vec3(1e18);

// How much a texel, which lies at that offset from a point, says about that point. A cloud has no surface to go by.
float likeness(vec3 offset, vec3 normal, float texel_width, bool is_point) {
    float tolerance = is_point ? max(texel_width, 0.1 * reach) : 0.5 * texel_width;
    float misfit = dot(offset, normal) / tolerance;
    float weight = 1.0 / (1.0 + misfit * misfit);
    return length(offset) < (is_point ? 0.5 * NOWHERE.x : max(reach, 8.0 * texel_width)) ? weight * weight : 0.0;
}
