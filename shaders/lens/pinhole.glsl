// A pinhole with OpenCV's distortion: k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4.
#include "lens/lens.glsl"

// The factor, and its derivative by r².
vec2 radial_factor(mat3x4 k, float r2) {
    vec2 first = vec2(k[0].x, k[1].y), second = vec2(k[0].y, k[1].z), third = vec2(k[1].x, k[1].w);
    vec2 value = 1.0 + r2 * (first + r2 * (second + r2 * third));  // of the numerator and the denominator
    vec2 rise = first + r2 * (2.0 * second + 3.0 * r2 * third);
    return vec2(value.x, rise.x - value.x / value.y * rise.y) / value.y;
}

vec2 distorted(mat3x4 k, vec2 q, out mat2 jacobian) {
    float r2 = dot(q, q);
    vec2 p = k[0].wz, radial = radial_factor(k, r2), shift = p + k[2].xz + r2 * k[2].yw;
    float factor = radial.x + 2.0 * dot(p, q);
    jacobian = mat2(factor) + 2.0 * (outerProduct(q * radial.y + shift + r2 * k[2].yw, q) + outerProduct(q, p));
    return q * factor + r2 * shift;
}

Spot pinhole_point(Lens lens, vec3 d) {
    mat2 jacobian;
    vec2 q = d.xy / d.z, point = distorted(lens.k, q, jacobian);
    return Spot(point, mat3x2(jacobian[0], jacobian[1], -(jacobian * q)) / d.z);
}

// Halving finds the angle under the radial part alone, which cannot go astray. Newton's method does the rest.
vec3 pinhole_direction(Lens lens, vec2 point) {
    if (!DISTORTED) return normalize(vec3(point, 1));
    float wanted = max(length(point), 1e-20), angle = 0.5 * lens.limit, stride = angle;
    for (int i = 0; i < HALVINGS; i++) {
        float r = tangent(angle);
        stride *= 0.5;
        angle += r * radial_factor(lens.k, r * r).x < wanted ? stride : -stride;
    }
    vec2 q = point * (tangent(angle) / wanted);
    for (int i = 0; i < NEWTON_STEPS; i++) {
        mat2 jacobian;
        vec2 miss = distorted(lens.k, q, jacobian) - point;
        q -= inverse(jacobian) * miss;
    }
    return normalize(vec3(q, 1));
}
