// Under a lens that bends straight lines: finds each pixel's ray. The table is kept for as long as the lens is.
#include "lens/optics.glsl"
#include "stages/dispatch.glsl"
#include "render/ray.glsl"

layout(rgba32f) writeonly uniform image2D new_rays;

float speed_of(mat2x3 slope) {
    return max(length(slope[0]), length(slope[1]));
}

void main() {
    int index = this_item();
    if (index >= end_item) return;
    Lens lens = load_lens(0);
    vec2 pixel = vec2(tile.xy + ivec2(index % tile.z, index / tile.z)) + 0.5;
    vec3 here, ahead;
    mat2x3 slope, slope_ahead;
    bool seen = ray_through(LENS, lens, pixel, here, slope);
    pixel.x = min(pixel.x + float(STRIDE), lens.size.x - 0.5);
    bool seen_ahead = ray_through(LENS, lens, pixel, ahead, slope_ahead);

    float speed = 1.25 * max(max(speed_of(slope), speed_of(slope_ahead)), distance(here, ahead) / float(STRIDE));
    imageStore(new_rays, heap_xy(3 * index), vec4(seen ? here : vec3(0), seen && seen_ahead ? speed : 1e9));
    for (int i = 0; i < 2; i++) imageStore(new_rays, heap_xy(3 * index + 1 + i), vec4(seen ? slope[i] : vec3(0), 0));
}
