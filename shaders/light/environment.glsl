// The surroundings, as a panorama and as PREFILTERED_LEVELS copies of it that are blurred for even steps of roughness.
#include "filter/trilinear.glsl"
#include "lens/equirectangular.glsl"
#include "texture/texels.glsl"

uniform ivec4 panorama_at;  // its width, its height, its address, and that of the prefiltered copies
uniform mat3 to_panorama;   // from the world
uniform float panorama_gain;

// A blur cannot stretch a highlight. So if it is SUNNY, rough surfaces reflect a panorama without the sun, and a lamp.
uniform ivec4 sunless_at;
uniform int first_sunless;  // of the copies
uniform vec3 sun_color;
uniform vec4 sun;  // the way towards it, and how much it widens a lobe

const vec2 WHOLE_SPHERE = vec2(6.28318531, 3.14159265);

Texture panorama_from(ivec4 at) {
    return texture_from(at.xy, at.z, ivec2(WRAP_REPEAT, WRAP_CLAMP));
}

Texture panorama() {
    return panorama_from(panorama_at);
}

// The copy for a roughness of n / PREFILTERED_LEVELS. Number 0 is a level of the panorama that is small enough not to
// sparkle.
Texture prefiltered_copy(ivec4 at, int n) {
    int width = max(min(at.x, PREFILTERED_WIDTH) >> max(n - 1, 0), 32);
    if (n == 0) return mip(panorama_from(at), max(findMSB(at.x) - findMSB(4 * PREFILTERED_WIDTH), 0));
    return panorama_from(ivec4(width, width / 2, at.w + (n - 1) * PREFILTERED_WIDTH * PREFILTERED_WIDTH / 2, 0));
}

// Where a direction of the panorama's own space lies in it, from 0 to 1.
vec2 place_in_panorama(vec3 d) {
    return 0.5 + vec2(atan(d.x, d.z == 0.0 ? 1e-20 : d.z), atan(d.y, length(d.xz) + 1e-20)) / WHOLE_SPHERE;
}

vec3 in_copy(ivec4 at, int n, vec2 place) {
    Texture copy = prefiltered_copy(at, n);
    return without_gain(filter_bilinear(copy, place * vec2(copy.size), mat2(0))).rgb * panorama_gain;
}

// It leaves out what `sun_for` gives.
vec3 radiance_from(vec3 direction, float roughness) {
    vec2 place = place_in_panorama(to_panorama * direction);
    int n = clamp(int(roughness * float(PREFILTERED_LEVELS)), 0, PREFILTERED_LEVELS - 1);
    vec3 sharper = in_copy(SUNNY && n >= first_sunless ? sunless_at : panorama_at, n, place);
    vec3 softer = in_copy(SUNNY && n + 1 >= first_sunless ? sunless_at : panorama_at, n + 1, place);
    return mix(sharper, softer, roughness * float(PREFILTERED_LEVELS) - float(n));
}

// The colour of the lamp that stands in for the sun. A mirror shows the sun itself.
vec3 sun_for(float roughness) {
    return sun_color * clamp(roughness * float(PREFILTERED_LEVELS) - float(first_sunless - 1), 0.0, 1.0);
}

// At a roughness of 1 the lobe is just the cosine, which is what a matte surface gathers.
vec3 irradiance_on(vec3 normal) {
    return in_copy(panorama_at, PREFILTERED_LEVELS, place_in_panorama(to_panorama * normal));
}
