// What a survey of all the photographs says of one, as a small image over it: factors for its colour and its weight.
#include "stages/texel_buffer.glsl"

READ_FLOATS(rgba32f) weight_map;
uniform ivec2 weight_map_size;

// At a point of a photograph of that size.
vec4 weight_map_at(vec2 p, vec2 size) {
    vec2 place = clamp(p * vec2(weight_map_size) / size - 0.5, vec2(0), vec2(weight_map_size - 1));
    vec2 t = fract(place);
    ivec2 low = ivec2(place), high = min(low + 1, weight_map_size - 1);
    int above = low.y * weight_map_size.x, below = high.y * weight_map_size.x;
    return mix(mix(fetch(weight_map, element_xy(above + low.x)), fetch(weight_map, element_xy(above + high.x)), t.x),
               mix(fetch(weight_map, element_xy(below + low.x)), fetch(weight_map, element_xy(below + high.x)), t.x),
               t.y);
}
