// Blends the list of each cell from front to back, into the sums of one slab. A long list takes several rounds, each
// of which goes on from the sums that the last one left.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   STEPS: the pixels that one invocation takes, side by side. It loads each splat once for them all.
//   CUTS: how many planes cut each set.
//   AMONG_MESHES: whether the slabs have bounds.
//   LEADS: whether there are data outputs.
#include "stages/dispatch.glsl"
#include "render/ray.glsl"
#include "render/splats/busy.glsl"
#include "render/splats/leads.glsl"
#include "render/splats/sets.glsl"
#include "render/splats/splat.glsl"
#include "render/splats/sums.glsl"

READ_WORDS(r32ui) entries;
layout(std430) buffer Starts { uint starts[]; };
layout(std430) buffer Bounds { vec4 bounds[]; };
uniform int slab;
uniform int round_start, round_length;  // within each list

struct Pixel {
    vec3 ray;
    vec2 range;  // of depths
    vec4 sum;
    Lead lead;
};

Pixel begin_pixel(ivec2 xy) {
    Ray ray = ray_at(xy, vec2(0.5));
    Pixel pixel = Pixel(NONLINEAR ? ray.direction : vec3(ray.p, 1), vec2(-ENDLESS, ENDLESS), vec4(0), Lead(0.0, 0.0, 0, 0));
    pixel.sum = sums[place_of(xy, slab)];
    if (LEADS) pixel.lead = load_lead(xy);
    if (AMONG_MESHES) {
        vec4 all = bounds[place_of(ivec2(min(xy.x, tile.z - 1), xy.y), 0)];
        pixel.range = slab == FRONT ? all.xy : slab == MIDDLE ? all.yz : all.zw;
    }
    if (NONLINEAR && pixel.ray == vec3(0)) pixel.range = vec2(0);
    return pixel;
}

bool is_open(Pixel pixel) {
    return pixel.sum.a <= 1.0 - SPENT_ON_SPLATS && pixel.range.x < pixel.range.y;
}

bool is_kept(Pixel pixel, float depth, vec4 cuts[max(CUTS, 1)]) {
    bool kept = !AMONG_MESHES || depth >= pixel.range.x && depth < pixel.range.y;
    UNROLLED for (int i = 0; i < CUTS; i++) kept = kept && dot(cuts[i], vec4(point_along(pixel.ray, depth), 1)) <= 0.0;
    return kept;
}

void add_splat(inout Pixel pixel, int number, Splat splat, vec4 cuts[max(CUTS, 1)]) {
    Passage passage = passage_of(splat, pixel.ray);
    bool counts = is_open(pixel) && is_kept(pixel, passage.depth, cuts);
    float weight = counts ? splat_alpha(splat, passage) * (1.0 - pixel.sum.a) : 0.0;
    if (LEADS && pixel.sum.a < 0.5) pixel.lead.depth = passage.depth;
    if (LEADS && weight > pixel.lead.weight) pixel.lead = Lead(pixel.lead.depth, weight, number, splat.set);
    pixel.sum += weight * vec4(splat.color, 1);
}

void main() {
    int item = this_item();
    if (item >= end_item) return;
    ivec2 first;
    int cell = busy_cell(item, first);
    int at = int(starts[cell]) + round_start;
    int end = min(int(starts[cell + 1]), at + round_length);
    if (first.y >= tile.w) return;

    Pixel pixels[STEPS];
    UNROLLED for (int i = 0; i < STEPS; i++) pixels[i] = begin_pixel(first + ivec2(i, 0));
    bool goes_on;
    do {
        int number = number_in(fetch(entries, element_xy(at)).x);
        Splat splat = load_splat(number);
        vec4 cuts[max(CUTS, 1)];
        cuts[0] = vec4(0);
        UNROLLED for (int i = 0; i < CUTS; i++) cuts[i] = set_element(splat.set, 1 + i);
        goes_on = false;
        UNROLLED for (int i = 0; i < STEPS; i++) {
            add_splat(pixels[i], number, splat, cuts);
            goes_on = goes_on || is_open(pixels[i]);
        }
    } while (goes_on && ++at < end);
    UNROLLED for (int i = 0; i < STEPS; i++) {
        sums[place_of(first + ivec2(i, 0), slab)] = pixels[i].sum;
        if (LEADS) store_lead(first + ivec2(i, 0), pixels[i].lead);
    }
}
