// The outputs of a tile, in the buffer that is read back.
#include "stages/strips.glsl"

// They lie one after another. Each has a bit in OUTPUTS, and its first word in output_at.
layout(std430) buffer Results { uint data[]; };
uniform ivec4 output_at[OUTPUT_COUNT];  // in x. A data output has its channels in y, and its empty word in z.

bool wants(int name) {
    return (OUTPUTS & 1 << name) != 0;
}

void put(int name, int index, int channels, uvec3 value) {
    if (wants(name))
        for (int i = 0; i < channels; i++) data[output_at[name].x + channels * index + i] = value[i];
}

void put_empty_data(int index) {
    UNROLLED for (int name = 0; name < OUTPUT_COUNT; name++) put(name, index, output_at[name].y, uvec3(output_at[name].z));
}

// The two pictures: colour as a screen shows it, and the light itself.
const bool COLOR = (OUTPUTS & 1 << OUTPUT_COLOR) != 0, RADIANCE = (OUTPUTS & 1 << OUTPUT_RADIANCE) != 0;

void put_color(ivec2 pixel, vec4 stored) {
    // llvmpipe stores lane by lane, and without the `max` it would do the packing that way too.
    put(OUTPUT_COLOR, pixel.y * tile.z + pixel.x, 1, uvec3(max(packUnorm4x8(stored), no_bits)));
}

void put_radiance(ivec2 pixel, vec4 light) {
    int index = pixel.y * tile.z + pixel.x;
    for (int i = 0; i < 4; i++) data[output_at[OUTPUT_RADIANCE].x + 4 * index + i] = floatBitsToUint(light[i]);
}

vec4 color_put(ivec2 pixel) {
    return unpackUnorm4x8(data[output_at[OUTPUT_COLOR].x + pixel.y * tile.z + pixel.x]);
}

vec4 radiance_put(ivec2 pixel) {
    int at = output_at[OUTPUT_RADIANCE].x + 4 * (pixel.y * tile.z + pixel.x);
    return uintBitsToFloat(uvec4(data[at], data[at + 1], data[at + 2], data[at + 3]));
}
