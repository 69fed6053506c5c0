// What holds a sample while the depth test goes through its list. Depths are compared as integers, without a branch.
#include "render/visibility/peeling.glsl"

// The higher key wins, and of two that are equal, the lower rank.
struct DepthSample {
    int key;
    int rank;  // as a signed number, a TIED entry comes before all others
};

const int NOBODY = 0x7FFFFFFF;

// The keys of a TIED entry, of a sample that nothing holds, and of a triangle where it does not show.
const int FOREMOST = 0x7F800000, EMPTY = -FOREMOST, ABSENT = -0x7FFFFFFF;

DepthSample depth_sample_of(uint entry, Fragment me) {
    return DepthSample(PEELING && (entry & TIED) != 0u ? FOREMOST : key_of(me.inverse_depth), int(entry));
}

// What an earlier batch left. Faces all come before lines and points, and give way to them.
DepthSample resumed(uint entry, Ray ray) {
    Fragment them = load_fragment(entry, ray);
    bool gives_way = LINES_OR_POINTS && !is_line_or_point(them.triangle) && (entry & TIED) == 0u;
    if (entry == NO_TRIANGLE) return DepthSample(EMPTY, NOBODY);
    return gives_way ? DepthSample(max(key_of(giving_way(them)), EMPTY), NOBODY) : depth_sample_of(entry, them);
}

// If the loser has the better rank, this returns by how much it lost, and otherwise a huge number. A loss that is
// within a tie is a possible tie. Wherever a face should win a tie there is one, in whatever order the challenges come.
uint challenge(inout DepthSample current, DepthSample me) {
    int outranks = me.rank < current.rank ? 1 : 0, key = me.key + outranks;
    uint margin = uint((current.key - key) ^ (outranks - 1));  // turned round, if the current one has the better rank
    current.rank = key > current.key ? me.rank : current.rank;
    current.key = max(current.key, me.key);
    return margin;
}
