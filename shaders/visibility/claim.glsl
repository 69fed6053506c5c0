// The depth test: a triangle takes a sample of the visibility buffer if it is in front of the one that holds it.
#include "visibility/holes.glsl"
#include "visibility/order.glsl"
#include "visibility/runs.glsl"

// When blending, each layer takes what comes next after the layer before. A leader is kept only for a TIED entry.
const bool LAYERED = (ANY_FLAGS & TRANSLUCENT) != 0;
layout(r32ui, binding = 4) readonly uniform uimage2D previous;
layout(r32ui, binding = 5) uniform uimage2D leaders;
layout(r32ui, binding = 6) readonly uniform uimage2D previous_leaders;
uniform bool first_layer;

layout(std430, binding = 2) buffer Report {
    uint unfinished;  // a challenge ran out of tries, so the stage has to run again
    uint any_tie;
    uint tied[];      // a bit for each triangle that lost narrowly, and may yet win a tie
};

// All that is known of the triangle being covered.
struct Claimant {
    int number;
    Draw draw;
    Triangle t;
    DepthPlane plane;
};

Claimant load_claimant(int number) {
    Draw draw = draw_of_triangle(number);
    return Claimant(number, draw, load_triangle(draw, number), load_plane(number));
}

// Faces that are tied with the last layer's leader follow by rank, before all that lie behind it.
uint entry_after_last_layer(Fragment me, Sample at) {
    uint before = imageLoad(previous, at.place).x;
    Fragment leader = load_fragment((before & TIED) != 0u ? imageLoad(previous_leaders, at.place).x : before, at.ray);
    if (before == NO_TRIANGLE) return NO_TRIANGLE;
    uint entry = tie_entry(me, leader);
    if (entry == NO_TRIANGLE)
        return me.triangle == leader.triangle || in_front(me, leader) ? NO_TRIANGLE : uint(me.triangle);
    if (entry <= ((before & TIED) != 0u ? before : TIED | uint(leader.rank))) return NO_TRIANGLE;
    imageStore(leaders, at.place, uvec4(leader.triangle));
    return entry;
}

uint entry_in_layer(Fragment me, Sample at) {
    return LAYERED && !first_layer ? entry_after_last_layer(me, at) : uint(me.triangle);
}

// What the triangle would write to the sample; NO_TRIANGLE if it does not show there.
uint entry_for(Claimant me, Sample at) {
    Fragment fragment = fragment_of(me.number, me.plane, at.ray);
    float nearness = fragment.nearness / (BENT && LENS == LENS_PINHOLE ? at.ray.direction.z : 1.0);  // it clips by z
    bool shows = BENT && !CLIPPED || nearness >= nearness_range.x && nearness <= nearness_range.y;
    if (has(me.draw, STROKE)) shows = shows && !is_beyond_cap(me.draw, me.number, me.plane, at.ray);
    if (has(me.draw, HOLES)) shows = shows && !is_hole(me.draw, me.t, surface_at(me.draw, me.t, at.ray));
    if (!shows) return NO_TRIANGLE;
    return entry_in_layer(fragment, at);
}

// The face that should win a tie is sure to lose narrowly to some other, whatever the order of threads. It need not be
// reported if that other would win any tie that it could.
void report_tie(Fragment winner, Fragment loser) {
    bool outranked = winner.rank <= loser.rank
                  && (winner.from_behind != loser.from_behind || winner.gradient == loser.gradient);
    if (!outranked && is_close_behind(loser, winner, 2.0 * TIE)) {
        atomicOr(tied[loser.triangle >> 5], 1u << (loser.triangle & 31));
        any_tie = 1u;
    }
}

// OpenGL 4.3 has no 64-bit atomic to hold a depth and a number at once. So a sample holds only the number, and a
// challenger works out the holder's depth from its plane.
void challenge(Fragment me, uint entry, Sample at) {
    uint holder = imageLoad(nearest, at.place).x, expected;
    int tries = 0;
    do {
        expected = holder;
        Fragment them = load_fragment(holder, at.ray);
        bool nearer = in_front(me, them), by_tie = (LAYERED || SETTLING) && ((holder | entry) & TIED) != 0u;
        // As signed numbers, TIED entries come before all others.
        if (by_tie ? int(entry) < int(holder) : nearer) holder = imageAtomicCompSwap(nearest, at.place, expected, entry);
        if (!SETTLING) report_tie(nearer ? me : them, nearer ? them : me);
    } while (holder != expected && ++tries < MOST_TRIES);  // someone else got in between
    if (holder != expected) unfinished = 1u;
}

// Clears the bits of the samples at which a face lies well behind what is there already. It takes no atomics, and no
// later claim can change the answer, since a sample only ever goes to something nearer.
uint unhidden(Claimant me, ivec2 start, uint inside) {
    uint left = inside;
    if (left != 0u) do {
        Sample at = sample_of_bit(start, findLSB(left));
        int holder = triangle_in(imageLoad(nearest, at.place).x);
        float mine = nearness_at(me.number, me.plane, at.ray), theirs = nearness_at(holder, load_plane(holder), at.ray);
        if (holder != int(NO_TRIANGLE) && theirs - mine > 2.0 * TIE * abs(theirs)) inside ^= left & -left;
    } while ((left &= left - 1u) != 0u);
    return inside;
}

// Claims the samples of a run whose bits are set, and returns whether the triangle shows at any.
// Most are still free, so those are taken first, and only the rest pay for a challenge.
bool claim(Claimant me, ivec2 start, uint inside) {
    uint held = 0u;
    bool shows = false;
    if (inside != 0u) do {
        int bit = findLSB(inside);
        Sample at = sample_of_bit(start, bit);
        uint entry = entry_for(me, at);
        if (entry != NO_TRIANGLE) {
            if (imageAtomicCompSwap(nearest, at.place, NO_TRIANGLE, entry) != NO_TRIANGLE) held |= 1u << bit;
            shows = true;
        }
    } while ((inside &= inside - 1u) != 0u);
    if (held != 0u) do {
        Sample at = sample_of_bit(start, findLSB(held));
        Fragment fragment = fragment_of(me.number, me.plane, at.ray);
        challenge(fragment, entry_in_layer(fragment, at), at);
    } while ((held &= held - 1u) != 0u);
    return shows;
}
