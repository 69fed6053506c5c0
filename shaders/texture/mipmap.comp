// Makes a mip level from the one before. Each texel is the exact average of the area that it covers.
//
// Switches:
//   STEPS: the pixels that one invocation takes.
//   STORAGE: the file that says where the levels lie. For a warp's source or a photograph, it takes some of the rest.
//   ALPHA, PACKED, SPLIT, LINEAR_LIGHT, FINITE_TEXELS: how the source is stored, as source.glsl takes it.
//   MIPS: whether its smaller levels have been made.
//   WRAPS, WRAP_ACROSS, WRAP_DOWN: what lies beyond its edges.
#include "stages/dispatch.glsl"
#include "stages/strips.glsl"
#include STORAGE  // texture/texels.glsl, warp/source.glsl or bake/photo.glsl

uniform int start, level;

// An odd number of texels does not halve: then each new texel covers parts of three.
vec3 shares(int i, int from, int to) {
    if (from == 1) return vec3(1, 0, 0);
    return from == 2 * to ? vec3(0.5, 0.5, 0) : vec3(to - i, to, i + 1) / float(from);
}

vec4 average(Texture fine, Texture coarse, ivec2 xy) {
    vec3 across = shares(xy.x, fine.size.x, coarse.size.x), down = shares(xy.y, fine.size.y, coarse.size.y);
    vec4 sum = vec4(0);
    for (int j = 0; j < 3; j++)
        for (int i = 0; i < 3; i++)
            sum += weighted(across[i] * down[j], texel(fine, min(2 * xy + ivec2(i, j), fine.size - 1)));
    return sum;
}

void main() {
    ivec2 xy;
    int left = pixels_in_band(this_item(), xy);
    if (left == 0) return;
    Texture image = texture_from(source_size, start, ivec2(0));
    Texture fine = mip(image, level - 1), coarse = mip(image, level);
    do {
        store_texel(coarse, xy, average(fine, coarse, xy));
        xy.x++;
    } while (--left > 0);
}
