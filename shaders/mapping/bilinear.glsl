// Four corners on the screen, with the texture spaced evenly along each edge: d = u·a + v·c + u·v·b.
#include "mapping/hit.glsl"
#include "mapping/projective.glsl"

struct Patch {
    vec2 P00, a, c, b;
};

// The corners are P00, P10, P11, P01: top-left, top-right, bottom-right, bottom-left.
Patch patch_of(mat4x2 P) {
    return Patch(P[0], P[1] - P[0], P[3] - P[0], (P[2] - P[1]) - (P[3] - P[0]));
}

vec2 patch_point(Patch q, vec2 uv) {
    return q.P00 + uv.x * q.a + uv.y * (q.c + uv.x * q.b);
}

mat2 patch_jacobian(Patch q, vec2 uv) {
    return mat2(q.a + uv.y * q.b, q.c + uv.x * q.b);
}

const float FAR_OUTSIDE = 1e9;

// How far uv lies outside the unit square; 0 inside it. NaN counts as far.
float outside(vec2 uv) {
    vec2 beyond = abs(uv - 0.5) - 0.5;
    return is_finite(uv.xyxy) ? clamp(max(beyond.x, beyond.y), 0.0, FAR_OUTSIDE) : FAR_OUTSIDE;
}

// Finds u by projecting on the line of constant v, which also works where that line is axis-aligned.
vec2 with_u(Patch q, vec2 d, float v) {
    vec2 across = q.a + v * q.b;
    return vec2(dot(d - v * q.c, across) / dot(across, across), v);
}

Hit bilinear(Patch q, vec2 p) {
    vec2 d = p - q.P00;
    float A = cross2(q.b, q.c), B = cross2(q.a, q.c) + cross2(d, q.b), C = cross2(d, q.a);
    float discriminant = B * B - 4.0 * A * C;
    // Adding like signs never cancels, so C / h stays exact as A vanishes towards a parallelogram.
    float h = -0.5 * (B + (B < 0.0 ? -1.0 : 1.0) * sqrt(max(discriminant, 0.0)));
    vec2 first = with_u(q, d, C / h), second = with_u(q, d, h / A);

    // The root nearer the unit square wins. A folded quad has both inside: then the one that winds as the quad does.
    bool first_winds_with_quad = (B < 0.0) == (determinant(patch_jacobian(q, vec2(0.5))) < 0.0);
    float off_first = outside(first), off_second = outside(second);
    vec2 uv = (off_first == off_second ? first_winds_with_quad : off_first < off_second) ? first : second;
    bool found = discriminant > 0.0 && min(off_first, off_second) < FAR_OUTSIDE;
    return Hit(uv, inverse(patch_jacobian(q, uv)), 0.0, found);
}

// A face that passes behind the eye has no four screen corners, and is mapped projectively.
Hit bilinear_on_face(Face face, Hit inside) {
    Hit hit = bilinear(patch_of(face.corners), vec2(0));
    Patch image = patch_of(face.corner_uv);
    Hit mapped = Hit(patch_point(image, hit.uv), patch_jacobian(image, hit.uv) * hit.jacobian, inside.z, true);
    return face.on_screen && hit.found ? mapped : projective_on_face(face, inside);
}
