// A tile's picture between shading and its bytes: tone-mapped linear light, with straight alpha.
#include "stages/dispatch.glsl"
#include "stages/strips.glsl"

READ_FLOATS(rgba32f) picture;
layout(rgba32f) writeonly uniform image2D new_picture;

// The pixel is counted from the tile's corner. Beyond the tile's edge, the nearest one stands in for it.
vec4 picture_at(ivec2 pixel) {
    return fetch(picture, clamp(pixel, ivec2(0), tile.zw - 1));
}

ivec2 pixel_of_item(int item) {
    return ivec2(item % tile.z, item / tile.z);
}
