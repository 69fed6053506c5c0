// Stage 5: breaks ties, where the depth test has marked a possible tie. Each sample goes through its list once more,
// now that it knows its leader, and looks for a face of better rank that is tied with it.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   SAMPLES: in each pixel.
//   STACKED: whether the tile holds several images.
//   ONE_DRAW, CUTS: whether the draw comes as uniforms, and how many planes cut each.
//   ANY_FLAGS, ALL_FLAGS, WITH_CAPSULES: what some draws have, what all do, and whether any is of those.
//   LISTS_CAPSULES: whether the batch is of those.
//   CLIPPED, CLIPS_BY_Z: whether a non-linear projection has a near or a far, and whether those are planes.
//   LONGEST_LIST: the most links that one list may have.
//   PEELING: whether there is a layer in front of this one.
//   NARROW: whether two samples share a word.
//   KEEPS_LEADERS: whether a later batch or layer will need to know who led.
#include "stages/worklist.glsl"
#include "render/visibility/coverage/lists.glsl"
#include "render/visibility/peeling.glsl"
#include "render/visibility/report.glsl"

void main() {
    int item = this_item(), i = item % STORED_SAMPLES;
    ivec2 pixel;
    if (!listed_packet(item / STORED_SAMPLES, 1, pixel)) return;
    ivec2 place = sample_xy(pixel, i);
    Ray ray = ray_at(pixel, sample_offset(i));
    uint current = entry_at(pixel, i);
    bool is_tied = KEEPS_LEADERS && (current & TIED) != 0u;
    Fragment leader = load_fragment(is_tied ? imageLoad(leaders, place).x : current, ray);
    Peeled last;
    if (PEELING) last = load_peeled(place, ray);

    uint to_beat = is_tied ? current : TIED | uint(leader.rank), best = to_beat;
    Walk walk = start_walk(pixel, 1);
    int steps = 0;
    if (current == NO_TRIANGLE || walk.address == END_OF_LIST) return;
    do {
        Link link = next_link(walk);
        Fragment me = fragment_of(link.triangle, link.shape, ray);
        bool shows = holds(link, 0, i, ray) && is_in_range(me, ray);
        if (PEELING) shows = shows && entry_after(last, me) == uint(me.rank);
        uint tie = tie_entry(me, leader);
        if (shows && tie != NO_TRIANGLE) best = min(best, tie);
    } while (walk.address != END_OF_LIST && ++steps < LONGEST_LIST);
    if (walk.address != END_OF_LIST) report_long_list();

    if (best == to_beat) return;
#ifdef HAS_IMAGE_ATOMICS  // without them nothing is narrow, since another invocation has the word's other half
    if (NARROW) imageAtomicXor(visibility, place, (current ^ uint(triangle_in(best))) << 16 * (i & 1));
#endif
    if (!NARROW) imageStore(visibility, place, uvec4(best));
    if (KEEPS_LEADERS) imageStore(leaders, place, uvec4(leader.triangle));
}
