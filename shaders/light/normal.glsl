// Which way a surface faces.
#include "shared/surface.glsl"

uniform mat4 rays_to_world;

// The mesh's normals, blended, and turned to the face's front if they disagree with its winding.
vec3 blended_normal(Draw draw, Triangle t, Surface s, vec3 of_face) {
    mat3 corners = mat3(corner_values(draw.normals, t));
    if (dot(corners * vec3(1), of_face) < -0.1) corners = -corners;  // but not for rounding, where they lie in the face
    for (int i = 0; i < 3; i++)
        if (corners[i] == vec3(0)) corners[i] = of_face;  // a crease
    vec3 blend = corners * s.weights;
    return dot(blend, blend) > 1e-12 ? blend : of_face;
}

// The world normal on the side that is seen. A stroke with none of its own faces the camera.
vec3 normal_at(Draw draw, Triangle t, Surface s, Ray ray) {
    bool stroke = has(draw, STROKE);
    vec3 normal = stroke ? vec3(0) : face_normal(corner_values(draw.positions, t));
    if (has(draw, NORMALS)) normal = blended_normal(draw, t, s, normal);
    normal = normal * pose_of(draw).to_normals;
    vec3 to_eye = -(mat3(rays_to_world) * ray.direction);
    bool from_behind = stroke ? dot(normal, to_eye) < 0.0 : s.winding * pose_of(draw).handedness > 0.0;
    return normalize(dot(normal, normal) > 1e-30 ? (from_behind ? -normal : normal) : to_eye);
}
