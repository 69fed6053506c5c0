// Which way a surface faces.
#include "render/shading/surface.glsl"

uniform mat4 rays_to_world;

// In the mesh's space, and of any length. It is zero for a line or point that has none.
vec3 own_normal(Draw draw, Surface s) {
    vec3 blend = has(draw, POINTS) ? s.corners.normals[0] : s.corners.normals * s.weights;
    return has(draw, NORMALS) && is_above(dot(blend, blend), 1e-12) ? blend : s.corners.face_normal;
}

// Columns: what a normal texture's red, green and blue stand for. Red points to the texture's right, and green to its
// top, whichever way round the texture lies on the face.
mat3 tangent_frame(Draw draw, Triangle t, Surface s, vec3 N, mat3x2 uv) {
    mat3x4 P = corner_values(draw.positions, t);
    vec3 AB = P[1].xyz - P[0].xyz, AC = P[2].xyz - P[0].xyz;
    vec2 ab = uv[1] - uv[0], ac = uv[2] - uv[0];
    float turn = sign(cross2(ab, ac));
    vec3 right = (AB * ac.y - AC * ab.y) * turn, up = (AB * ac.x - AC * ab.x) * turn;
    vec4 given = has(draw, TANGENTS) ? corner_values(draw.tangents, t) * s.weights : vec4(0);
    bool derived = given.xyz == vec3(0);
    vec3 size = max(abs(right), abs(up));
    vec3 T = derived ? right / max(max(max(size.x, size.y), size.z), 1e-37) : given.xyz;
    T -= N * dot(N, T);
    T *= inversesqrt(max(dot(T, T), 1e-20));
    return mat3(T, cross(N, T) * ((derived ? dot(cross(N, T), up) : given.w) < 0.0 ? -1.0 : 1.0), N);
}

// A normal of the mesh in the world, on the side that is seen. A line or point with none of its own faces the camera.
vec3 as_seen(Draw draw, Surface s, Ray ray, vec3 normal) {
    normal = normal * transform_of(draw).to_normals;
    vec3 to_eye = -(mat3(rays_to_world) * ray.direction);
    bool from_behind = has(draw, LINE_OR_POINT)
        ? dot(normal, to_eye) < 0.0
        : s.winding * transform_of(draw).handedness > 0.0;
    return normalize(is_above(dot(normal, normal), 1e-30) ? (from_behind ? -normal : normal) : to_eye);
}
