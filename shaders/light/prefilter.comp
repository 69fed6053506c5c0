// Blurs a panorama by the GGX lobe of one roughness, as it is seen square on (Karis, 2013). Each sample reads a mip
// level that is as coarse as the gaps between samples, so that a sun leaves no speckles (Křivánek and Colbert, 2008).
//
// Switches:
//   WRAPS: those of a panorama.
#include "light/brdf.glsl"
#include "light/environment.glsl"
#include "stages/dispatch.glsl"

uniform int copy_number, sample_count;

void main() {
    int index = this_item();
    if (index >= end_item) return;
    Texture copy = prefiltered_copy(panorama_at, copy_number);
    ivec2 xy = ivec2(index % copy.size.x, index / copy.size.x);
    vec2 angles = ((vec2(xy) + 0.5) / vec2(copy.size) - 0.5) * WHOLE_SPHERE;
    vec3 N = from_sphere(angles), T = vec3(cosine(angles.x), 0, -sine(angles.x));

    // Only this share of the lobe's half vectors reflect to above the horizon.
    float roughness = float(copy_number) / float(PREFILTERED_LEVELS), alpha = roughness * roughness;
    float share = 1.0 / (1.0 + alpha * alpha);
    vec4 sum = vec4(0);
    for (int i = 0; i < min(sample_count, 1024); i++) {
        float u = share * (float(i) + 0.5) / float(sample_count), around = 2.39996323 * float(i);  // the golden angle
        vec3 H = normalize(N + alpha * sqrt(u / (1.0 - u)) * (cosine(around) * T + sine(around) * cross(N, T)));
        vec3 L = reflect(-N, H);
        float gap = sqrt(4.0 * share / (float(sample_count) * D_GGX(N, H, alpha)));  // radians
        vec2 size = vec2(panorama().size);
        sum += dot(N, L) * vec4(blurred(panorama(), place_in_panorama(L) * size, 1.5 * gap * size.y / PI).rgb, 1);
    }
    store_texel(copy, xy, sum / sum.a);
}
