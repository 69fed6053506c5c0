// Ends a pass from the point of view of a light, or of a photograph: keeps the inverse depth of what it meets at each
// texel.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   SAMPLES: in each pixel.
//   STACKED: whether the tile holds several images.
//   STEPS: the pixels that one invocation takes.
//   ONE_DRAW, CUTS: whether the draw comes as uniforms, and how many planes cut each.
//   ANY_FLAGS, ALL_FLAGS, WITH_CAPSULES: what some draws have, what all do, and whether any is of those.
#include "stages/dispatch.glsl"
#include "stages/marks.glsl"
#include "render/visibility/order.glsl"

layout(r32f) writeonly uniform image2D new_shadows;
uniform int map_at, map_width;

void keep_inverse_depth(ivec2 pixel) {
    ivec2 texel = tile.xy + pixel;
    bool shown = (marks[marks_at(MARK_SHOWN, pixel)] & groups_of(pixel, 1)) != 0u;
    int triangle = shown ? triangle_in(imageLoad(visibility, pixel).x) : 0;
    float inverse_depth = load_fragment(uint(triangle), ray_at(pixel, vec2(0.5))).inverse_depth;
    imageStore(new_shadows, element_xy(map_at + texel.y * map_width + texel.x),
        vec4(triangle == 0 ? -3e38 : inverse_depth));
}

void main() {
    ivec2 pixel;
    int left = pixels_in_band(this_item(), pixel);
    if (left > 0) do {
        keep_inverse_depth(pixel);
        pixel.x++;
    } while (--left > 0);
}
