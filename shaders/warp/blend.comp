// Adds one warped image to the sums of a stitch.
//
// Switches:
//   ALPHA: the channel of `light` that is alpha, or −1.
//   LINEAR_LIGHT: whether `light` is encoded as sRGB.
//   GREY: whether it has just one colour.
//   CLIPPED: whether it is levelled, and holds nothing brighter than white.
//   MASKED, WEIGHTED: whether there is a mask, and a weight map.
#include "bake/weight_map.glsl"
#include "stages/dispatch.glsl"
#include "stages/strips.glsl"
#include "texture/color.glsl"
#include "texture/levelling.glsl"

READ_FLOATS(rgba32f) light;
READ_FLOATS(rgba32f) points;  // of the source; NaN outside it
READ_FLOATS(rgba32f) mask;
layout(std430) buffer Sums { float sums[]; };  // for each pixel: weighted light, the weight, and the greatest alpha

uniform ivec4 region;  // the part of the tile that was warped
uniform vec2 source_size, center;
uniform float radius, reach, feather, ceiling;
uniform bool goes_round;

// How many pixels a point lies inside the image and its circle.
float depth_inside(vec2 point) {
    vec2 from_sides = min(point, source_size - point);
    return min(goes_round ? from_sides.y : min(from_sides.x, from_sides.y), radius - distance(point, center));
}

vec4 without_nan(vec4 value) {
    return mix(clamp(value, -3e38, 3e38), vec4(0), is_nan(value));
}

void main() {
    int item = this_item();
    if (item >= end_item) return;
    ivec2 pixel = ivec2(item % region.z, item / region.z), in_tile = pixel + region.xy - tile.xy;
    int at = 5 * (in_tile.y * tile.z + in_tile.x);
    vec4 point = fetch(points, pixel).xyxy;
    if (!is_finite(point)) return;
    float share = min((depth_inside(point.xy) + reach) / feather, 1.0);
    if (share <= 0.0) return;
    vec4 stored = without_nan(fetch(light, pixel));
    float alpha = ALPHA < 0 ? 1.0 : stored[max(ALPHA, 0)];
    // A pixel that is partly masked is partly spoilt.
    if (MASKED) alpha *= pow(max(without_nan(fetch(mask, pixel)).x, 1e-30), 8.0);
    vec4 factors = WEIGHTED ? weight_map_at(point.xy, source_size) : vec4(1);
    vec3 gain = factors.rgb;
    float weight = share * share * alpha * factors.a;
    vec3 own = (LINEAR_LIGHT ? to_linear(stored) : stored).rgb;
    own = GREY ? own.rrr : own;
    if (CLIPPED) weight *= exp2(-10.0 * burnt(own, gain, ceiling));
    vec4 added = weight * vec4(CLIPPED ? levelled(own, gain, ceiling) : gain * own, 1);
    UNROLLED for (int k = 0; k < 4; k++) sums[at + k] += added[k];
    sums[at + 4] = max(sums[at + 4], alpha);
}
