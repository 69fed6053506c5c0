// The surroundings, as a panorama and as BLURS copies of it that are blurred for even steps of roughness.
#include "filter/trilinear.glsl"
#include "lens/equirectangular.glsl"
#include "shared/texels.glsl"

uniform ivec4 panorama_at;  // its width, its height, its address, and that of the blurred copies
uniform mat3 to_panorama;   // from the world
uniform float panorama_gain;

const vec2 WHOLE_SPHERE = vec2(6.28318531, 3.14159265);

Texture panorama() {
    return texture_from(panorama_at.xy, panorama_at.z, ivec2(WRAP_REPEAT, WRAP_CLAMP));
}

// The copy for a roughness of n / BLURS. Number 0 is a level of the panorama that is small enough not to sparkle.
Texture blurred_copy(int n) {
    int width = max(min(panorama_at.x, BLUR_WIDTH) >> max(n - 1, 0), 32);
    if (n == 0) return mip(panorama(), max(findMSB(panorama_at.x) - findMSB(4 * BLUR_WIDTH), 0));
    int start = panorama_at.w + (n - 1) * BLUR_WIDTH * BLUR_WIDTH / 2;
    return texture_from(ivec2(width, width / 2), start, panorama().wrap);
}

// Where a direction of the panorama's own space lies in it, from 0 to 1.
vec2 place_in_panorama(vec3 d) {
    return 0.5 + vec2(atan(d.x, d.z == 0.0 ? 1e-20 : d.z), atan(d.y, length(d.xz) + 1e-20)) / WHOLE_SPHERE;
}

vec3 in_copy(int n, vec2 place) {
    Texture copy = blurred_copy(n);
    return without_gain(filter_bilinear(copy, place * vec2(copy.size), mat2(0))).rgb * panorama_gain;
}

vec3 radiance_from(vec3 direction, float roughness) {
    vec2 place = place_in_panorama(to_panorama * direction);
    int n = clamp(int(roughness * float(BLURS)), 0, BLURS - 1);
    return mix(in_copy(n, place), in_copy(n + 1, place), roughness * float(BLURS) - float(n));
}

// At a roughness of 1 the lobe is just the cosine, which is what a matte surface gathers.
vec3 irradiance_on(vec3 normal) {
    return in_copy(BLURS, place_in_panorama(to_panorama * normal));
}
