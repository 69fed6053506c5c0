// What holds a sample while resolve goes through its list. Depths are compared as integers, without a branch.
#include "render/visibility/peeling.glsl"

// The higher key wins, and of two that are equal, the lower rank.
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
