// OpenCV's fisheye: the distance from the centre is a polynomial of the angle from the axis, even beyond 90°.
#include "lens/lens.glsl"

// The radius, and its derivative.
vec2 fisheye_radius(vec4 k, float angle) {
    float a2 = angle * angle;
    return vec2(angle * (1.0 + a2 * (k.x + a2 * (k.y + a2 * (k.z + a2 * k.w)))),
                1.0 + a2 * (3.0 * k.x + a2 * (5.0 * k.y + a2 * (7.0 * k.z + a2 * 9.0 * k.w))));
}

Spot fisheye_point(Lens lens, vec3 d) {
    float off_axis = max(length(d.xy), 1e-12);
    vec2 outwards = d.xy / off_axis, radius = fisheye_radius(lens.k[0], angle_of(off_axis, d.z));
    mat2 radial = outerProduct(outwards, outwards);
    mat2 across = radial * (radius.y * d.z) + (mat2(1) - radial) * (radius.x / off_axis);  // outwards, and sideways
    return Spot(outwards * radius.x, mat3x2(across[0], across[1], -outwards * (radius.y * off_axis)));
}

vec3 fisheye_direction(Lens lens, vec2 point) {
    float wanted = max(length(point), 1e-20), angle = 0.5 * lens.limit, stride = angle;
    for (int i = 0; i < HALVINGS; i++) {
        stride *= 0.5;
        angle += fisheye_radius(lens.k[0], angle).x < wanted ? stride : -stride;
    }
    for (int i = 0; i < NEWTON_STEPS; i++) {
        vec2 radius = fisheye_radius(lens.k[0], angle);
        angle = clamp(angle - (radius.x - wanted) / radius.y, 0.0, lens.limit);
    }
    return vec3(point * (sine(angle) / wanted), cosine(angle));
}
