// The image being warped. Level 0 is the caller's array as it is; smaller levels are made only if a filter asks.
#include "filter/texture.glsl"
#include "texture/color.glsl"
#include "stages/texel_buffer.glsl"

// RGB and RGBA of 8 bits come as the bytes of two pixels to an element. PACKED is their number of channels.
#if PACKED
READ_WORDS(rg32ui) source;
#else
uniform sampler2D source;
#endif
uniform sampler2D second_channel;  // with SPLIT, for a source too large for one texture
READ_FLOATS(rgba32f) source_mips;
layout(rgba32f) writeonly uniform image2D new_source_mips;
uniform ivec2 source_size;

bool missed_mips = false;  // whether a filter asked for a level that is not made yet

// ALPHA is the number of the alpha channel, or −1. Both conversions leave that channel alone.
const bvec4 IS_ALPHA = equal(ivec4(0, 1, 2, 3), ivec4(ALPHA));

float alpha_of(vec4 value) {
    return ALPHA < 0 ? 1.0 : value[max(ALPHA, 0)];
}

vec4 from_stored(vec4 stored) {
    vec4 color = weighted(alpha_of(stored), LINEAR_LIGHT ? to_linear(stored) : stored);
    return mix(color, stored, IS_ALPHA);
}

vec4 to_stored(vec4 value) {
    vec4 color = alpha_of(value) > 0.0 ? value * (1.0 / alpha_of(value)) : vec4(0);
    return mix(LINEAR_LIGHT ? to_srgb(color) : color, max(value, 0.0), IS_ALPHA);
}

Texture source_texture() {
    return texture_from(source_size, 0, ivec2(WRAP_ACROSS, WRAP_DOWN));
}

int mip_at(Texture level, ivec2 xy) {
    return level.start - mip(source_texture(), 1).start + xy.y * level.size.x + xy.x;
}

vec4 texel(Texture level, ivec2 xy) {
    missed_mips = missed_mips || !MIPS && level.start != 0;
    if (MIPS && level.start != 0) return fetch(source_mips, element_xy(mip_at(level, xy)));
    int index = xy.y * level.size.x + xy.x;
#if PACKED
    uvec2 pair = fetch(source, element_xy(index >> 1)).xy;
    int word = int((index & 1) == 0 ? pair.x : PACKED == 4 ? pair.y : pair.x >> 24 | pair.y << 8);
    vec4 stored = vec4(ivec4(word, word >> 8, word >> 16, PACKED == 4 ? word >> 24 : 255) & 255) * (1.0 / 255.0);
#else
    vec4 stored = texelFetch(source, element_xy(index), 0);
#endif
    if (SPLIT) stored.g = texelFetch(second_channel, element_xy(index), 0).r;
    return from_stored(stored);
}

void store_texel(Texture level, ivec2 xy, vec4 value) {
    imageStore(new_source_mips, edited_xy(mip_at(level, xy)), value);
}
