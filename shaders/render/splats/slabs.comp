// Among meshes: notes the depths that bound each pixel's slabs, from the visibility buffer.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   SAMPLES: in each pixel.
//   STACKED: whether the tile holds several images.
//   ONE_DRAW, CUTS: whether the draw comes as uniforms, and how many planes cut each.
//   ANY_FLAGS, ALL_FLAGS, WITH_CAPSULES: what some draws have, what all do, and whether any is of those.
//   NARROW: whether two samples share a word.
#include "stages/dispatch.glsl"
#include "stages/marks.glsl"
#include "render/splats/slabs.glsl"
#include "render/visibility/order.glsl"

layout(std430) buffer Bounds { vec4 bounds[]; };
uniform bool is_opaque;  // whether the buffer has just the opaque surfaces. Those come first.
uniform float pixel_width;  // at a depth of 1

float depth_at(ivec2 pixel, int i) {
    uint entry = entry_at(pixel, i);
    float inverse_depth = load_fragment(entry, ray_at(pixel, sample_offset(i))).inverse_depth;
    if (triangle_in(entry) == int(NO_TRIANGLE)) return ENDLESS;
    return PARALLEL ? -inverse_depth : 1.0 / max(inverse_depth, 1e-37);
}

// Of the nearest and the farthest sample. On one smooth surface, both are their mean.
vec2 depths_in(ivec2 pixel) {
    if ((marks[marks_at(MARK_SHOWN, pixel)] & groups_of(pixel, 1)) == 0u) return vec2(ENDLESS);
    vec2 range = vec2(ENDLESS, -ENDLESS);
    for (int i = 0; i < SAMPLES; i++) {
        float depth = depth_at(pixel, i);
        range = vec2(min(range.x, depth), max(range.y, depth));
    }
    bool is_edge = range.y - range.x > DEPTH_EDGE * pixel_width * (PARALLEL ? 1.0 : range.x);
    return is_edge || range.y == ENDLESS ? range : vec2(mix(range.x, range.y, 0.5));
}

void main() {
    int index = this_item();
    if (index >= end_item) return;
    ivec2 pixel = ivec2(index % tile.z, index / tile.z);
    vec2 range = depths_in(pixel);
    int place = place_of(pixel, 0);
    if (is_opaque) bounds[place] = vec4(-ENDLESS, range.xxy);
    else bounds[place].y = min(bounds[place].y, range.x);
}
