// A splat as the camera sees it: the plane mapping, with a Gaussian for its texture.
//
// Space is turned and stretched so that the splat is a unit ball straight ahead. The plane through its centre, square
// to the line of sight, then has coordinates (u, v) in standard deviations, and a ray meets it at (x, y) / z, where
// (x, y, z) is a matrix times the ray.
#include "stages/texel_buffer.glsl"

struct Splat {
    mat3 frame;       // columns: their products with a ray are x, y and z. In parallel projection the third is the depth.
    float curvature;  // 1 / (the centre's distance, in standard deviations)², or 0 in parallel projection
    float opacity;
    vec3 color;       // as it is encoded
    int set;
};

READ_FLOATS(rgba32f) splats;  // four elements for each splat of the pass
layout(rgba32f) writeonly uniform image2D new_splats;

void store_splat(int number, Splat splat) {
    imageStore(new_splats, element_xy(4 * number), vec4(splat.frame[0], splat.curvature));
    imageStore(new_splats, element_xy(4 * number + 1), vec4(splat.frame[1], splat.opacity));
    imageStore(new_splats, element_xy(4 * number + 2), vec4(splat.frame[2], float(splat.set)));
    imageStore(new_splats, element_xy(4 * number + 3), vec4(splat.color, 0));
}

Splat load_splat(int number) {
    ivec2 at = element_xy(4 * number);
    vec4 u = fetch(splats, at);
    vec4 v = fetch(splats, at + ivec2(1, 0));
    vec4 w = fetch(splats, at + ivec2(2, 0));
    return Splat(mat3(u.xyz, v.xyz, w.xyz), u.w, v.w, fetch(splats, at + ivec2(3, 0)).rgb, int(w.w));
}

// Where a ray comes nearest to the centre.
struct Passage {
    float squared;  // that distance, in standard deviations
    float depth;    // as a multiple of the ray
};

// The ray is (x, y, 1) for a pixel, or under a non-linear projection its direction.
Passage passage_of(Splat splat, vec3 ray) {
    vec3 met = ray * splat.frame;
    float off_centre = dot(met.xy, met.xy);
    if (PARALLEL) return Passage(off_centre, met.z);
    float ahead = max(met.z, 0.0);  // a ray that leads away is nearest at the eye
    float per_length = 1.0 / max(ahead * ahead + splat.curvature * off_centre, 1e-37);
    return Passage(met.z > 0.0 ? off_centre * per_length : 1.0 / splat.curvature, ahead * per_length);
}

float splat_alpha(Splat splat, Passage passage) {
    float alpha = min(splat.opacity * exp(-0.5 * passage.squared), STRONGEST_SPLAT);
    return alpha >= FAINTEST_SPLAT ? alpha : 0.0;
}
