// The samples of a packet of pixels, from the images into registers and back. The loops over them are unrolled, so the
// arrays are registers too.
#include "stages/marks.glsl"
#include "render/visibility/depth_sample.glsl"

DepthSample depth_samples[PACKET_PIXELS][STORED_SAMPLES];
Peeled peeled[PACKET_PIXELS][STORED_SAMPLES];
Ray sample_rays[PACKET_PIXELS][STORED_SAMPLES];

// Starts from what earlier batches left, unless the packet is new. Returns whether any light reaches it.
bool load_packet(ivec2 first, bool is_new) {
    bool any_light = !PEELING;
    UNROLLED for (int x = 0; x < PACKET_PIXELS; x++)
        UNROLLED for (int i = 0; i < STORED_SAMPLES; i++) {
            ivec2 pixel = first + ivec2(x, 0), place = sample_xy(pixel, i);
            Ray ray = sample_rays[x][i] = ray_at(pixel, sample_offset(i));
            depth_samples[x][i] = resumed(is_new ? NO_TRIANGLE : imageLoad(visibility, place).x, ray);
            if (PEELING) peeled[x][i] = load_peeled(place, ray);
            if (PEELING) any_light = any_light || peeled[x][i].entry != NO_TRIANGLE;
        }
    return any_light;
}

// A NARROW word has an even sample in its low half, and the next one in its high half.
uint with_entry(uint word, uint entry, int i) {
    return !NARROW ? entry : (i & 1) == 0 ? entry & 0xFFFFu : word | entry << 16;
}

// Stores are dear on a CPU. So a narrow word waits until it is full, and an empty sample of an old packet is left
// alone.
bool is_due(int i, bool held, bool is_new) {
    return NARROW ? (i & 1) == 1 || i == CENTRE : held || is_new;
}

// Stores the depth samples, marks the pixels that have any, and returns the least key.
int store_packet(ivec2 first, bool is_new) {
    uint shown = 0u, word = 0u;
    int farthest = FOREMOST;
    UNROLLED for (int x = 0; x < PACKET_PIXELS; x++)
        UNROLLED for (int i = 0; i < STORED_SAMPLES; i++) {
            DepthSample current = depth_samples[x][i];
            ivec2 pixel = first + ivec2(x, 0), place = sample_xy(pixel, i);
            bool held = current.rank != NOBODY && pixel.x < tile.z;  // a point may stick out
            word = with_entry(word, held ? uint(current.rank) : NO_TRIANGLE, i);
            if (is_due(i, held, is_new)) imageStore(visibility, place, uvec4(word));
            if (PEELING && current.rank < 0) imageStore(leaders, place, uvec4(peeled[x][i].leader.triangle));
            shown |= held ? groups_of(pixel, 1) : 0u;
            farthest = min(farthest, current.key);
        }
    mark(MARK_SHOWN, first, shown);
    return farthest;
}
