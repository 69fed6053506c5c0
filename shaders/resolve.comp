// Stage 4: finds the nearest triangle at every sample. An invocation takes a cell of pixels side by side, and goes
// through their list. The samples are its alone, so it keeps their depths in registers, and needs no atomics.
#include "shared/marks.glsl"
#include "shared/worklist.glsl"
#include "visibility/peeling.glsl"
#include "visibility/report.glsl"
#include "visibility/summary.glsl"
#include LISTS  // visibility/lists.glsl, or points/bins.glsl

uniform int tie_groups;

// What holds a sample so far. The higher key wins, and of two that are equal, the lower rank.
struct Holder {
    int key;
    int rank;  // as a signed number, a TIED entry comes before all others
};
const int NOBODY = 0x7FFFFFFF;
// The keys of a TIED entry, of a sample that nothing holds, and of a triangle where it does not show.
const int FOREMOST = 0x7F800000, EMPTY = -FOREMOST, ABSENT = -0x7FFFFFFF;

Holder holder_of(uint entry, Fragment me) {
    return Holder(PEELING && (entry & TIED) != 0u ? FOREMOST : key_of(me.nearness), int(entry));
}

// What an earlier batch left. Faces all come before strokes, and give way to them.
Holder resumed(uint entry, Ray ray) {
    Fragment them = load_fragment(entry, ray);
    bool gives_way = STROKES && !is_stroke(them.triangle) && (entry & TIED) == 0u;
    if (entry == NO_TRIANGLE) return Holder(EMPTY, NOBODY);
    return gives_way ? Holder(max(key_of(giving_way(them)), EMPTY), NOBODY) : holder_of(entry, them);
}

// If the loser has the better rank, this returns by how much it lost, and otherwise a huge number. A loss that is
// within a tie is a close call. Wherever a face should win a tie there is one, in whatever order the challenges come.
uint challenge(inout Holder holder, Holder me) {
    int outranks = me.rank < holder.rank ? 1 : 0, key = me.key + outranks;
    uint margin = uint((holder.key - key) ^ (outranks - 1));  // turned round, if the holder has the better rank
    holder.rank = key > holder.key ? me.rank : holder.rank;
    holder.key = max(holder.key, me.key);
    return margin;
}

// The cell's samples, and what is known of each. The loops over them are unrolled, so these are registers.
Holder holders[CELL_PIXELS][STORED_SAMPLES];
Peeled peeled[CELL_PIXELS][STORED_SAMPLES];
Ray sample_rays[CELL_PIXELS][STORED_SAMPLES];

// Returns whether any light reaches the cell.
bool begin(ivec2 first, bool is_new) {
    bool any_light = !PEELING;
    for (int x = 0; x < CELL_PIXELS; x++)
        for (int i = 0; i < STORED_SAMPLES; i++) {
            ivec2 pixel = first + ivec2(x, 0), place = sample_xy(pixel, i);
            Ray ray = sample_rays[x][i] = ray_at(pixel, sample_offset(i));
            holders[x][i] = resumed(is_new ? NO_TRIANGLE : imageLoad(nearest, place).x, ray);
            if (PEELING) peeled[x][i] = load_peeled(place, ray);
            if (PEELING) any_light = any_light || peeled[x][i].entry != NO_TRIANGLE;
        }
    return any_light;
}

// Lets each triangle challenge for its samples, and returns whether there was a close call.
bool go_through(Walk walk) {
    uint closest = ~0u;
    int steps = 0;
    if (walk.address != END_OF_LIST) do {
        Link link = next_link(walk);
        for (int x = 0; x < CELL_PIXELS; x++)
            for (int i = 0; i < STORED_SAMPLES; i++) {
                Ray ray = sample_rays[x][i];
                Fragment me = fragment_of(link.triangle, link.plane, ray);
                uint mine = PEELING ? entry_after(peeled[x][i], me) : uint(me.rank);
                bool shows = holds(link, x, i, ray) && is_in_range(me, ray) && (!PEELING || mine != NO_TRIANGLE);
                int key = shows ? holder_of(mine, me).key : ABSENT;
                closest = min(closest, challenge(holders[x][i], Holder(key, int(mine))));
            }
    } while (walk.address != END_OF_LIST && ++steps < LONGEST_LIST);
    if (walk.address != END_OF_LIST) report(LIST_TOO_LONG);
    return !STROKES && closest <= uint(TIE_IN_KEYS);
}

// Stores the holders, marks the pixels that have any, and returns the least key.
int finish(ivec2 first, bool is_new) {
    uint shown = 0u, word = 0u;
    int farthest = FOREMOST;
    for (int x = 0; x < CELL_PIXELS; x++)
        for (int i = 0; i < STORED_SAMPLES; i++) {
            Holder holder = holders[x][i];
            ivec2 pixel = first + ivec2(x, 0), place = sample_xy(pixel, i);
            bool held = holder.rank != NOBODY && pixel.x < tile.z;  // a point may stick out
            uint entry = held ? uint(holder.rank) : NO_TRIANGLE;
            word = !NARROW ? entry : (i & 1) == 0 ? entry & 0xFFFFu : word | entry << 16;
            if (NARROW ? (i & 1) == 1 || i == CENTRE : held || is_new) imageStore(nearest, place, uvec4(word));
            if (PEELING && holder.rank < 0) imageStore(leaders, place, uvec4(peeled[x][i].leader.triangle));
            shown |= held ? groups_of(pixel, 1) : 0u;
            farthest = min(farthest, holder.key);
        }
    mark(MARK_SHOWN, first, shown);
    return farthest;
}

void main() {
    ivec2 first;
    if (!listed_cell(this_item(), CELL_PIXELS, first)) return;
    ivec2 cell = first >> ivec2(findMSB(CELL_PIXELS), 0);
    Summary before = RESUMING ? load_summary(cell) : Summary(0, 0, false);

    bool any_light = begin(first, before.round == 0);
    Walk walk = start_walk(first, CELL_PIXELS);
    if (!any_light) walk.address = END_OF_LIST;
    bool close_call = go_through(walk);
    int farthest = finish(first, before.round == 0);

    mark(MARK_CLOSE_CALL, first, close_call ? groups_of(first, CELL_PIXELS) : 0u);
    if (close_call) for_ties.groups[0] = uint(tie_groups);
    if (BATCHED) store_summary(cell, Summary(this_round, farthest, before.close_call || close_call));
}
