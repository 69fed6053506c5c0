// Stage 4: finds the nearest triangle at every sample. An invocation takes a cell of pixels side by side, and goes
// through their list. The samples are its alone, so it keeps their depths in registers, and needs no atomics.
#include "stages/worklist.glsl"
#include "render/visibility/packet.glsl"
#include "render/visibility/report.glsl"
#include "render/visibility/hi_z.glsl"
#include LISTS  // render/visibility/coverage/lists.glsl, or render/primitives/bins.glsl

uniform int tie_groups;

bool find_nearest(ivec2 first, bool any_light);
void ask_for_settling(ivec2 first, bool close_call);

void main() {
    ivec2 first;
    if (!listed_cell(this_item(), CELL_PIXELS, first)) return;
    Summary before = RESUMING ? load_summary(cell_of(first)) : Summary(0, 0, false);
    bool is_new = before.round == 0;

    bool any_light = load_cell(first, is_new);
    bool close_call = find_nearest(first, any_light);
    int farthest = store_cell(first, is_new);

    ask_for_settling(first, close_call);
    if (BATCHED) store_summary(cell_of(first), Summary(this_round, farthest, before.close_call || close_call));
}

// A triangle of the list at one sample of the cell.
Holder challenger(Link link, int x, int i) {
    Ray ray = sample_rays[x][i];
    Fragment me = fragment_of(link.triangle, link.plane, ray);
    uint entry = PEELING ? entry_after(peeled[x][i], me) : uint(me.rank);
    bool shows = holds(link, x, i, ray) && is_in_range(me, ray) && (!PEELING || entry != NO_TRIANGLE);
    int key = holder_of(entry, me).key;
    return Holder(shows ? key : ABSENT, int(entry));
}

// Lets each triangle challenge for each sample, and returns whether there was a close call.
bool find_nearest(ivec2 first, bool any_light) {
    Walk walk = start_walk(first, CELL_PIXELS);
    if (!any_light) walk.address = END_OF_LIST;
    uint closest = ~0u;
    int steps = 0;
    if (walk.address != END_OF_LIST) do {
        Link link = next_link(walk);
        UNROLLED for (int x = 0; x < CELL_PIXELS; x++)
            UNROLLED for (int i = 0; i < STORED_SAMPLES; i++) closest = min(closest, challenge(holders[x][i], challenger(link, x, i)));
    } while (walk.address != END_OF_LIST && ++steps < LONGEST_LIST);
    if (walk.address != END_OF_LIST) report_long_list();
    return !STROKES && closest <= uint(TIE_IN_KEYS);
}

// Settle is launched from the report, so a frame with no close call spends nothing on it.
void ask_for_settling(ivec2 first, bool close_call) {
    mark(MARK_CLOSE_CALL, first, close_call ? groups_of(first, CELL_PIXELS) : 0u);
    if (close_call) for_ties.groups[0] = uint(tie_groups);
}
