// Occlusion culling. When triangles come in several batches, each leaves the farthest depth in every packet of pixels
// that it has been to (Hi-Z). A later batch can then drop, before it covers them, those that would change nothing.
#include "render/visibility/planes.glsl"

layout(r32ui) uniform uimage2D hi_z_buffer;
uniform int this_group;  // from 1; faces are a primitive group, and so are the lines and points of each width

struct HiZ {
    int group;        // of the last batch that was here, or 0
    int farthest;     // the least key that a triangle of that group has to beat, rounded down to leave a byte free
    bool may_tie;  // whether some sample here may hold a tie
};

ivec2 packet_of(ivec2 pixel) {
    return pixel >> ivec2(findMSB(PACKET_PIXELS), 0);
}

ivec2 hi_z_xy(ivec2 packet) {
    return element_xy(packet.y * (strips_across() * (64 / PACKET_PIXELS)) + packet.x);
}

HiZ load_hi_z(ivec2 packet) {
    int word = int(imageLoad(hi_z_buffer, hi_z_xy(packet)).x);
    return HiZ(word & 0x7F, word & ~0xFF, (word & 0x80) != 0);
}

void store_hi_z(ivec2 packet, HiZ hi_z) {
    int word = hi_z.farthest & ~0xFF | int(hi_z.may_tie) << 7 | min(hi_z.group, 0x7F);
    imageStore(hi_z_buffer, hi_z_xy(packet), uvec4(word));
}

const int MOST_PACKETS = 64;  // a triangle that touches more is too dear to test

// Whether a triangle in those pixels, which is nowhere nearer than that, may win a sample; or may win a tie.
bool may_matter(ivec4 pixels, float nearest, bool in_ties) {
    ivec4 packets = (pixels - tile.xyxy - ivec4(0, 0, 1, 1)) >> ivec2(findMSB(PACKET_PIXELS), 0).xyxy;
    ivec2 packet = packets.xy;
    bool matters = (packets.z - packets.x + 1) * (packets.w - packets.y + 1) > MOST_PACKETS;
    if (!matters) do {
        HiZ there = load_hi_z(packet);
        bool is_hidden = there.group == this_group && there.farthest - 2 * TIE_IN_KEYS > key_of(nearest);
        matters = in_ties ? there.may_tie : !is_hidden;
        packet = packet.x < packets.z ? ivec2(packet.x + 1, packet.y) : ivec2(packets.x, packet.y + 1);
    } while (!matters && packet.y <= packets.w);
    return matters;
}
