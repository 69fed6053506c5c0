// The corners' coordinates, blended by where the pixel lies in the triangle on the screen. That takes no account of
// depth, so in perspective the texture kinks along the edges between triangles.
#include "mapping/hit.glsl"
#include "mapping/projective.glsl"

// Solves p = A + u·AB + v·AC, all on the screen.
Hit affine(vec2 A, vec2 B, vec2 C, vec2 p) {
    mat2 sides = mat2(B - A, C - A), jacobian = inverse(sides);
    return Hit(jacobian * (p - A), jacobian, 0.0, determinant(sides) != 0.0);
}

// A face that passes behind the eye has no corners on the screen, and is mapped projectively.
Hit affine_on_face(Face face, Hit inside) {
    Hit flat_hit = affine(face.corners[0], face.corners[1], face.corners[3], vec2(0));
    flat_hit.z = inside.z;
    return projective_on_face(face, face.on_screen && flat_hit.found ? flat_hit : inside);
}
