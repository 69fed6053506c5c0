// Which way a surface faces.
#include "shared/surface.glsl"

uniform mat4 rays_to_world;

// The world normal on the side that is seen. A stroke with none of its own faces the camera.
vec3 normal_at(Draw draw, Triangle t, Surface s, vec2 p) {
    bool stroke = has(draw, STROKE);
    vec3 normal = stroke ? vec3(0) : face_normal(corner_values(draw.positions, t));
    if (has(draw, NORMALS)) {
        mat3 corners = mat3(corner_values(draw.normals, t));
        for (int i = 0; i < 3; i++)
            if (corners[i] == vec3(0)) corners[i] = normal;  // a crease
        vec3 blend = corners * s.weights;
        if (dot(blend, blend) > 1e-12) normal = blend;
    }
    normal = normal * pose_of(draw).to_normals * (stroke ? 1.0 : -s.winding * pose_of(draw).handedness);
    if (!(dot(normal, normal) > 1e-30)) normal = -(mat3(rays_to_world) * vec3(PARALLEL ? vec2(0) : p, 1));
    return normalize(normal);
}
