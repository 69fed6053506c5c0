// A parametric plane A + u·AB + v·AC, solved for the pixel's ray by Cramer's rule.
#include "mapping/hit.glsl"

// Three planes through the eye. A homography's rows have the same form, so image warps fill this in directly.
struct Projective {
    vec3 u, v, D;
    float volume;
};

Projective projective_face(vec3 A, vec3 B, vec3 C) {
    vec3 AB = B - A, AC = C - A, N = cross(AB, AC);
    return Projective(cross(AC, A), cross(A, AB), N, dot(A, N));
}

// r is the pixel's ray, (x', y', f).
Hit projective(Projective face, vec3 r) {
    float D = dot(r, face.D), per_D = 1.0 / D;
    vec2 uv = vec2(dot(r, face.u), dot(r, face.v)) * per_D;
    vec2 along_x = vec2(face.u.x, face.v.x) - uv * face.D.x;  // the quotient rule
    vec2 along_y = vec2(face.u.y, face.v.y) - uv * face.D.y;
    float z = r.z * face.volume * per_D;
    return Hit(uv, mat2(along_x, along_y) * per_D, z, D != 0.0 && z > 0.0);
}

// `inside` holds the triangle's own u and v, from which its texture coordinates follow.
Hit projective_on_face(Face face, Hit inside) {
    mat2 edges = mat2(face.Tb - face.Ta, face.Tc - face.Ta);
    return Hit(face.Ta + edges * inside.uv, edges * inside.jacobian, inside.z, inside.found);
}
