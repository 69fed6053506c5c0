// What every mapping answers, and what it is told about a face of a scene.

struct Hit {
    vec2 uv;
    mat2 jacobian;  // columns: how uv changes for one pixel along x, and along y
    float z;
    bool found;  // false if the face is edge on or behind the eye; uv may still lie outside the face
};

// A triangle in ray space, sheared so that the pixel being shaded lies at (0, 0).
struct Face {
    vec3 A, B, C;
    vec2 Ta, Tb, Tc;  // texture coordinates at those corners
    bool parallel;
    bool on_screen;   // whether its polygon lies wholly in front of the eye, and so has these:
    mat4x2 corners;   // screen corners P00, P10, P11, P01; a triangle is completed to a parallelogram
    mat4x2 corner_uv;
};

const vec3 CENTRAL_RAY = vec3(0, 0, 1);

// With no fused multiply-add, swapping s and t gives exactly the opposite number.
float cross2(vec2 s, vec2 t) {
    precise float area = pinned(s.x * t.y) - pinned(s.y * t.x);
    return pinned(area);
}
