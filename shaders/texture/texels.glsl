// A scene's textures, with all their levels, as premultiplied linear half floats in one texel buffer.
#include "filter/texture.glsl"
#include "stages/texel_buffer.glsl"

READ_WORDS(rg32ui) texels;
layout(rg32ui) writeonly uniform uimage2D new_texels;
uniform ivec2 source_size;  // of the texture whose levels are being made

// Texels are never negative, so a half float's bits need only be shifted into a float, which is quicker than the
// driver's conversion. The least value is then 2, so texels are read and written times this, which leaves that as
// good as nothing, and has room for 63 times white.
const float TEXEL_GAIN = 67108864.0;
const uint HALF_BITS = 0x7FFFu << 13, TWO = 0x40000000u;

// A level lies in bands of eight rows, and each band column by column, so that texels which are near are stored near.
int texel_at(Texture level, ivec2 xy) {
    int top = xy.y & ~7, rows = min(level.size.y - top, 8);
    return level.start + top * level.size.x + xy.x * rows + (xy.y - top);
}

vec4 texel(Texture level, ivec2 xy) {
    uvec2 words = fetch(texels, element_xy(texel_at(level, xy))).xy;
    return uintBitsToFloat(uvec4(words.x << 13, words.x >> 3, words.y << 13, words.y >> 3) & HALF_BITS | TWO);
}

// From filtered texels to light. The least value must become exactly 0, or a clear texel would have a colour.
vec4 without_gain(vec4 filtered) {
    return mix(filtered * (1.0 / TEXEL_GAIN), vec4(0), lessThan(filtered, vec4(2.001)));
}

void store_texel(Texture level, ivec2 xy, vec4 value) {
    uvec4 halves = (floatBitsToUint(clamp(value, 2.0, 63.0 * TEXEL_GAIN)) & HALF_BITS) >> 13;
    imageStore(new_texels, edited_xy(texel_at(level, xy)), uvec4(halves.xz | halves.yw << 16, 0, 0));
}
