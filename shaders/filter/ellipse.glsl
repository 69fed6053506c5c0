// A pixel's footprint as an ellipse: the singular value decomposition of the mapping's Jacobian.
#include "mapping/hit.glsl"

struct Ellipse {
    vec2 axis;  // the long direction in the texture, of length 1
    float major, minor;
};

Ellipse ellipse_of(mat2 jacobian) {
    mat2 spread = jacobian * transpose(jacobian);
    vec2 lean = vec2(0.5 * (spread[0][0] - spread[1][1]), spread[0][1]);
    float gap = length(lean), major = sqrt(0.5 * (spread[0][0] + spread[1][1]) + gap);
    vec2 axis = lean.x >= 0.0 ? vec2(gap + lean.x, lean.y) : vec2(lean.y, gap - lean.x);  // the form that cannot cancel
    return Ellipse(gap > 0.0 ? normalize(axis) : vec2(1, 0), major, abs(determinant(jacobian)) / max(major, 1e-20));
}

// Next to a horizon the Jacobian has no bound. Beyond this it changes nothing, and its square would overflow.
// On a fold it may be no number at all, and then the point alone is taken.
mat2 bounded(mat2 jacobian) {
    vec2 reach = max(abs(jacobian[0]), abs(jacobian[1]));
    float longest = max(reach.x, reach.y);
    if (!is_finite(vec4(jacobian))) return mat2(0);
    return jacobian * (longest > 1e8 ? 1e8 / longest : 1.0);
}
