// The splats that lie behind a pixel's nearest surface, and so have to be laid over what is behind them as it is shaded.
#include "render/shading/material.glsl"

#if VEILED
#include "render/splats/sums.glsl"

layout(std430) buffer Bounds { vec4 bounds[]; };

// Of something opaque at that depth, or of the background.
vec4 veil_at(ivec2 pixel, float depth) {
    pixel.x = min(pixel.x, tile.z - 1);
    vec2 back = bounds[place_of(pixel, 0)].zw;
    bool is_far = depth - back.x > back.y - depth;
    return splats_over(sums[place_of(pixel, MIDDLE)], is_far ? sums[place_of(pixel, BACK)] : vec4(0));
}

vec4 veiled_color(ivec2 pixel, float depth, vec4 color) {
    vec4 veil = veil_at(pixel, depth);
    vec4 mixed = GAMMA ? splats_over(veil, color) : splats_over_light(veil, color);
    return veil.a > 0.0 ? min(mixed, mixed.a) : color;
}

vec4 veiled_radiance(ivec2 pixel, float depth, vec4 radiance) {
    return splats_over_light(veil_at(pixel, depth), radiance);
}
#endif

Shown veiled(ivec2 pixel, Draw draw, Surface s, Shown shown) {
#if VEILED
    if (has(draw, TRANSLUCENT) || has(draw, HOLDOUT)) return shown;
    if (COLOR) shown.color = veiled_color(pixel, s.z, shown.color);
    if (RADIANCE) shown.radiance = veiled_radiance(pixel, s.z, shown.radiance);
#endif
    return shown;
}

Shown veiled_background(ivec2 pixel, vec4 behind) {
#if VEILED
    return Shown(veiled_color(pixel, ENDLESS, behind), vec3(0), veiled_radiance(pixel, ENDLESS, behind));
#else
    return Shown(behind, vec3(0), behind);
#endif
}
