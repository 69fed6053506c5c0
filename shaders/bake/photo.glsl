// A photograph, in linear light and with its levels, and the inverse depth of the model as its camera sees it.
#include "bake/weight_map.glsl"
#include "filter/texture.glsl"
#include "stages/texel_buffer.glsl"

READ_FLOATS(rgba32f) photo;  // alpha says how far to trust a pixel, and is premultiplied
layout(rgba32f) writeonly uniform image2D new_photo;
READ_FLOATS(r32f) depth_map;
uniform ivec2 source_size, map_size;
uniform float per_focal;  // of the map

vec4 texel(Texture level, ivec2 xy) {
    return fetch(photo, element_xy(level.start + xy.y * level.size.x + xy.x));
}

void store_texel(Texture level, ivec2 xy, vec4 value) {
    imageStore(new_photo, edited_xy(level.start + xy.y * level.size.x + xy.x), value);
}

Texture photograph() {
    return texture_from(source_size, 0, ivec2(WRAP_ACROSS, WRAP_CLAMP));
}

// Hugely negative where nothing is.
float inverse_depth_in_map(ivec2 xy) {
    xy = clamp(xy, ivec2(0), map_size - 1);
    return fetch(depth_map, element_xy(xy.y * map_size.x + xy.x)).x;
}

// How much the inverse depth changes over a depth as large as one pixel of the map.
float pixel_deep(float inverse_depth) {
    return PARALLEL ? per_focal : inverse_depth * per_focal;
}
