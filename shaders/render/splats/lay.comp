// The last stage of splats: lays the front slab over the results, and gives the data outputs where it is half opaque.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   STEPS: the pixels that one invocation takes.
//   CUTS: how many planes cut each set.
//   LEADS: whether there are data outputs.
//   OUTPUTS: a bit for each that is wanted.
#include "stages/dispatch.glsl"
#include "render/ray.glsl"
#include "render/shading/results.glsl"
#include "render/splats/busy.glsl"
#include "render/splats/leads.glsl"
#include "render/splats/sets.glsl"
#include "render/splats/sums.glsl"

uniform mat3 rays_to_view;
uniform mat4 rays_to_world;

void put_lead(ivec2 pixel, Lead lead) {
    int index = pixel.y * tile.z + pixel.x;
    Ray ray = ray_at(pixel, vec2(0.5));
    vec3 point = point_along(PARALLEL ? vec3(ray.p, 1) : ray.direction, lead.depth);
    ivec2 numbers = ivec2(set_element(lead.set, 0).xy);
    put_empty_data(index);
    put(OUTPUT_DEPTH, index, 1, floatBitsToUint(point.zzz));
    put(OUTPUT_DISTANCE, index, 1, floatBitsToUint(vec3(PARALLEL ? point.z : length(rays_to_view * point))));
    put(OUTPUT_POSITION, index, 3, floatBitsToUint((rays_to_world * vec4(point, 1)).xyz));
    put(OUTPUT_OBJECT_ID, index, 1, uvec3(numbers.x));
    put(OUTPUT_VERTEX_ID, index, 1, uvec3(lead.number - numbers.y));
}

void lay(ivec2 pixel) {
    vec4 sum = sums[place_of(pixel, FRONT)];
    if (sum.a == 0.0) return;
    if (COLOR) put_color(pixel, straight(splats_over(sum, premultiplied(color_put(pixel)))));
    if (RADIANCE) put_radiance(pixel, straight(splats_over_light(sum, premultiplied(radiance_put(pixel)))));
    if (LEADS && sum.a >= 0.5) put_lead(pixel, load_lead(pixel));
}

void main() {
    int item = this_item();
    if (item >= end_item) return;
    ivec2 pixel;
    busy_cell(item, pixel);
    int left = pixel.y < tile.w ? min(tile.z - pixel.x, STEPS) : 0;
    if (left > 0) do {
        lay(pixel);
        pixel.x++;
    } while (--left > 0);
}
