// Stage 4: finds the nearest triangle at every sample. An invocation takes a packet of pixels side by side, and goes
// through their list. The samples are its alone, so it keeps their depths in registers, and needs no atomics.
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
//   PACKET_PIXELS: the pixels that one invocation takes.
//   BATCHED, RESUMING: whether there are several batches, and whether one has gone before.
//   LINES_OR_POINTS: whether the batch is of those.
//   LISTS: the file that walks a list.
//   DISCS: for the lists of points: whether they are round.
#include "stages/worklist.glsl"
#include "render/visibility/packet.glsl"
#include "render/visibility/report.glsl"
#include "render/visibility/hi_z.glsl"
#include LISTS  // render/visibility/coverage/lists.glsl, or render/primitives/bins.glsl

uniform int tie_groups;

bool find_nearest(ivec2 first, bool any_light);
void ask_for_tie_break(ivec2 first, bool may_tie);

void main() {
    ivec2 first;
    if (!listed_packet(this_item(), PACKET_PIXELS, first)) return;
    HiZ before = RESUMING ? load_hi_z(packet_of(first)) : HiZ(0, 0, false);
    bool is_new = before.group == 0;

    bool any_light = load_packet(first, is_new);
    bool may_tie = find_nearest(first, any_light);
    int farthest = store_packet(first, is_new);

    ask_for_tie_break(first, may_tie);
    if (BATCHED) store_hi_z(packet_of(first), HiZ(this_group, farthest, before.may_tie || may_tie));
}

// A triangle of the list at one sample of the packet.
DepthSample challenger(Link link, int x, int i) {
    Ray ray = sample_rays[x][i];
    Fragment me = fragment_of(link.triangle, link.shape, ray);
    uint entry = PEELING ? entry_after(peeled[x][i], me) : uint(me.rank);
    bool shows = holds(link, x, i, ray) && is_in_range(me, ray) && (!PEELING || entry != NO_TRIANGLE);
    int key = depth_sample_of(entry, me).key;
    return DepthSample(shows ? key : ABSENT, int(entry));
}

// Lets each triangle challenge for each sample, and returns whether there was a possible tie.
bool find_nearest(ivec2 first, bool any_light) {
    Walk walk = start_walk(first, PACKET_PIXELS);
    if (!any_light) walk.address = END_OF_LIST;
    uint closest = ~0u;
    int steps = 0;
    if (walk.address != END_OF_LIST) do {
        Link link = next_link(walk);
        UNROLLED for (int x = 0; x < PACKET_PIXELS; x++)
            UNROLLED for (int i = 0; i < STORED_SAMPLES; i++) {
                closest = min(closest, challenge(depth_samples[x][i], challenger(link, x, i)));
            }
    } while (walk.address != END_OF_LIST && ++steps < LONGEST_LIST);
    if (walk.address != END_OF_LIST) report_long_list();
    return !LINES_OR_POINTS && closest <= uint(TIE_IN_KEYS);
}

// The tie-break is launched from the report, so a frame with no possible tie spends nothing on it.
void ask_for_tie_break(ivec2 first, bool may_tie) {
    mark(MARK_TIE, first, may_tie ? groups_of(first, PACKET_PIXELS) : 0u);
    if (may_tie) for_ties.groups[0] = uint(tie_groups);
}
