// A scene's textures, with all their levels, as premultiplied linear half floats in one heap.
#include "filter/texture.glsl"
#include "shared/heap.glsl"

layout(rgba16f, binding = 2) readonly uniform image2D texels;
layout(rgba16f, binding = 2) writeonly uniform image2D new_texels;
uniform ivec2 source_size;  // of the texture whose levels are being made

// Stored times this, so that dark and nearly clear texels stay above the half floats that a GPU may flush to zero.
const float TEXEL_GAIN = 1024.0;

ivec2 texel_xy(Texture level, ivec2 xy) {
    return heap_xy(level.start + xy.y * level.size.x + xy.x);
}

vec4 texel(Texture level, ivec2 xy) {
    return imageLoad(texels, texel_xy(level, xy));
}

void store_texel(Texture level, ivec2 xy, vec4 value) {
    imageStore(new_texels, texel_xy(level, xy), value);
}
