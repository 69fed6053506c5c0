// When blending, each layer takes what comes next after the layer before.
#include "render/visibility/order.glsl"

layout(r32ui) uniform uimage2D leaders;  // kept only for a sample whose entry is TIED
READ_WORDS(r32ui) previous_visibility;
READ_WORDS(r32ui) previous_leaders;

// A sample in the layer before.
struct Peeled {
    uint entry;  // NO_TRIANGLE if no light gets past it
    Fragment leader;
};

Peeled load_peeled(ivec2 place, Ray ray) {
    uint entry = fetch(previous_visibility, place).x;
    return Peeled(entry, load_fragment((entry & TIED) != 0u ? fetch(previous_leaders, place).x : entry, ray));
}

// What a triangle would write to the sample; NO_TRIANGLE if it has had its turn. Faces that are tied with the last
// layer's leader follow by rank, before all that lie behind it.
uint entry_after(Peeled last, Fragment me) {
    uint tie = tie_entry(me, last.leader);
    uint last_tie = (last.entry & TIED) != 0u ? last.entry : TIED | uint(last.leader.rank);
    if (last.entry == NO_TRIANGLE) return NO_TRIANGLE;
    if (tie != NO_TRIANGLE) return tie > last_tie ? tie : NO_TRIANGLE;
    return me.triangle == last.leader.triangle || in_front(me, last.leader) ? NO_TRIANGLE : uint(me.rank);
}
