// Settles ties. The triangles that were reported are covered twice more: to note their samples' leaders, and then to
// take the samples at which they are tied with a leader of worse rank.
#include "visibility/claim.glsl"

uniform bool noting_leaders;

void settle(Claimant claimant, ivec2 start, uint inside) {
    if (inside != 0u) do {
        Sample at = sample_of_bit(start, findLSB(inside));
        uint holder = imageLoad(nearest, at.place).x;
        if (noting_leaders && (holder & TIED) == 0u) imageStore(leaders, at.place, uvec4(holder));
        if (!noting_leaders && entry_for(claimant, at) == uint(claimant.number)) {
            Fragment me = fragment_of(claimant.number, claimant.plane, at.ray);
            Fragment leader = load_fragment(imageLoad(leaders, at.place).x, at.ray);
            uint entry = tie_entry(me, leader);
            if (entry != NO_TRIANGLE && entry < (TIED | uint(leader.rank))) challenge(me, entry, at);
        }
    } while ((inside &= inside - 1u) != 0u);
}
