// For a warp by a free map, or between two lenses: finds each pixel's point in the source, and its Jacobian.
// The table is kept for as long as the map is, so that a video's frames only have to be filtered.
//
// Switches:
//   FREE_MAP, MAP_MARGIN: whether it is a free map, and the pixels around the tile that come with that.
//   LENS, LENSES, DISTORTED, PANORAMIC, SEES_EVERY_PIXEL: the output's lens, as optics.glsl takes it.
//   SOURCE_LENS: the source's.
#include "lens/optics.glsl"
#include "stages/dispatch.glsl"
#include "stages/texel_buffer.glsl"
#include "stages/strips.glsl"

layout(rgba32ui) writeonly uniform uimage2D table;
uniform int table_at;

uniform sampler2D map;  // the tile's part of it, with a margin of MAP_MARGIN
uniform mat3 turn;                          // from the output camera's directions to the source camera's

bool is_known(vec2 v) {
    return is_finite(v.xyxy);
}

// Whether two steps in a row could belong to a smooth map. Where there is no second step, nothing speaks against it.
bool agree(vec2 a, vec2 b) {
    return !is_known(a + b) || distance(a, b) <= 0.5 * min(length(a), length(b)) + 1.0;
}

// A long step is taken for a jump, unless the next two on either side are like it.
bool is_smooth(vec2 before, vec2 step, vec2 next, vec2 after) {
    return is_known(step) && (length(step) <= 2.0 || agree(step, next) && (agree(next, after) || agree(before, step)));
}

// The map's derivative along one axis, from the side or sides on which it does not jump.
vec2 derivative(int at, int stride) {
    vec2 d[6];
    for (int i = 0; i < 6; i++)
        d[i] = texelFetch(map, element_xy(at + (i - 2) * stride), 0).xy
            - texelFetch(map, element_xy(at + (i - 3) * stride), 0).xy;
    bool back = is_smooth(d[3], d[2], d[1], d[0]), forth = is_smooth(d[2], d[3], d[4], d[5]);
    if ((back || forth) && is_known(d[2] + d[3]) && agree(d[2], d[3])) return 0.5 * (d[2] + d[3]);
    return back && !(forth && length(d[3]) < length(d[2])) ? d[2] : forth ? d[3] : vec2(0);
}

Hit through_map(ivec2 pixel) {
    int width = tile.z + 2 * MAP_MARGIN, at = (pixel.y + MAP_MARGIN) * width + pixel.x + MAP_MARGIN;
    vec2 point = texelFetch(map, element_xy(at), 0).xy;
    return Hit(point, mat2(derivative(at, 1), derivative(at, width)), 0.0, is_known(point));
}

Hit through_lenses(ivec2 pixel) {
    vec3 d;
    mat2x3 by_pixel;
    bool seen = ray_through(LENS, load_lens(0), vec2(tile.xy + pixel) + 0.5, d, by_pixel);
    Lens source = load_lens(1);
    float shrink = inversesqrt(dot(turn * d, turn * d));
    d = turn * d * shrink;
    Spot spot = pixel_of(SOURCE_LENS, source, d);
    mat2 jacobian = spot.jacobian * turn * by_pixel * shrink;
    if (source.period > 0.0)  // at a pole, a pixel spans each row just once
        jacobian = mat2(1.0 / max((abs(jacobian[0].x) + abs(jacobian[1].x)) / source.period, 1.0), 0, 0, 1) * jacobian;
    return Hit(spot.point, jacobian, 0.0, seen && sees(source, d) && is_known(spot.point));
}

void main() {
    int index = this_item();
    if (index >= end_item) return;
    ivec2 pixel = ivec2(index % tile.z, index / tile.z);
    Hit hit = FREE_MAP ? through_map(pixel) : through_lenses(pixel);
    // To fit half floats.
    vec4 jacobian = is_finite(vec4(hit.jacobian)) ? clamp(vec4(hit.jacobian), -6e4, 6e4) : vec4(0);
    uvec2 point = hit.found ? floatBitsToUint(hit.uv) : uvec2(~0u);
    imageStore(table, element_xy(table_at + index), uvec4(point, packHalf2x16(jacobian.xy), packHalf2x16(jacobian.zw)));
}
