// Decodes a photograph, and masks the pixels that show the background, or that lie on a silhouette and so show two
// things.
//
// Switches:
//   PARALLEL: the kind of projection.
//   WRAPS, WRAP_ACROSS: whether the photograph goes all the way round.
//   IS_COLOR: whether it holds sRGB.
//   WEIGHTED: whether it has a weight map.
//   PREDICTED: whether a render of the texture so far is taken away from it.
//   VALUES, MASKED: its channels, and whether a mask follows them.
//   STEEPEST: the sharpest bend in depth that is not a silhouette.
#include "bake/photo.glsl"
#include "texture/color.glsl"
#include "texture/levelling.glsl"
#include "stages/dispatch.glsl"

uniform sampler2D pixels;  // up to three values, and perhaps a mask after them
READ_WORDS(r32ui) predicted;
uniform float ceiling;

// Across any one surface the inverse depth is about linear, so a bend in it is a step in depth.
bool is_smooth(ivec2 xy, float here, ivec2 stride) {
    bool at_border = any(lessThan(xy - stride, ivec2(0))) || any(greaterThanEqual(xy + stride, map_size));
    float before = inverse_depth_in_map(xy - stride), after = inverse_depth_in_map(xy + stride);
    return min(before, after) > -1e38 && (at_border || abs(before + after - 2.0 * here) <= STEEPEST * pixel_deep(here));
}

void main() {
    int index = this_item();
    if (index >= end_item) return;
    ivec2 pixel = ivec2(index % source_size.x, index / source_size.x);
    ivec2 xy = ivec2((vec2(pixel) + 0.5) * vec2(map_size) / vec2(source_size));
    float here = inverse_depth_in_map(xy);
    bool sound = here > -1e38 && is_smooth(xy, here, ivec2(1, 0)) && is_smooth(xy, here, ivec2(0, 1));
    vec4 stored = texelFetch(pixels, element_xy(index), 0);
    float trust = !sound ? 0.0 : MASKED ? stored[VALUES] : 1.0;
    vec4 value = vec4(VALUES == 1 ? stored.rrr : VALUES == 2 ? stored.rgg : stored.rgb, 1);
    vec3 light = (IS_COLOR ? to_linear(value) : value).rgb;
    if (WEIGHTED) {
        vec3 gain = weight_map_at(vec2(pixel) + 0.5, vec2(source_size)).rgb;
        trust *= 1.0 - 0.6 * burnt(light, gain, ceiling);
        light = levelled(light, gain, ceiling);
    }
    if (PREDICTED) light -= to_linear(unpackUnorm4x8(fetch(predicted, element_xy(index)).x)).rgb;
    store_texel(photograph(), pixel, trust * vec4(light, 1));
}
