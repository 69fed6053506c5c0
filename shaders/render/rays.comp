// Under a lens that bends straight lines: finds each pixel's ray. The table is kept for as long as the lens is.
//
// Switches:
//   LENS, LENSES, DISTORTED, PANORAMIC, SEES_EVERY_PIXEL: the lens, as optics.glsl takes it.
#include "lens/optics.glsl"
#include "stages/dispatch.glsl"
#include "render/ray.glsl"

layout(rgba32f) writeonly uniform image2D new_rays;

float speed_of(mat2x3 jacobian) {
    return max(length(jacobian[0]), length(jacobian[1]));
}

void main() {
    int index = this_item();
    if (index >= end_item) return;
    Lens lens = load_lens(0);
    vec2 pixel = vec2(tile.xy + ivec2(index % tile.z, index / tile.z)) + 0.5;
    vec3 here, ahead;
    mat2x3 jacobian, jacobian_ahead;
    bool seen = ray_through(LENS, lens, pixel, here, jacobian);
    pixel.x = min(pixel.x + float(STRIDE), lens.size.x - 0.5);
    bool seen_ahead = ray_through(LENS, lens, pixel, ahead, jacobian_ahead);

    float speed = 1.25 * max(max(speed_of(jacobian), speed_of(jacobian_ahead)), distance(here, ahead) / float(STRIDE));
    imageStore(new_rays, element_xy(3 * index), vec4(seen ? here : vec3(0), seen && seen_ahead ? speed : 1e9));
    for (int i = 0; i < 2; i++) {
        imageStore(new_rays, element_xy(3 * index + 1 + i), vec4(seen ? jacobian[i] : vec3(0), 0));
    }
}
