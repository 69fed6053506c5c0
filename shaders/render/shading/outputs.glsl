// Writes the data outputs.
#include "render/shading/occlusion.glsl"
#include "render/shading/results.glsl"
#include "render/shading/slots.glsl"

uniform mat3 rays_to_view;

void put_data(ivec2 pixel, Draw draw, int triangle, Triangle t, Surface s, Ray ray) {
    int index = pixel.y * tile.z + pixel.x;
    vec3 point = point_at(ray, s);
    vec4 position = rays_to_world * vec4(point, 1);
    float distance = PARALLEL ? s.z : s.z * length(rays_to_view * ray.direction);
    put(OUTPUT_DEPTH, index, 1, floatBitsToUint(point.zzz));
    put(OUTPUT_DISTANCE, index, 1, floatBitsToUint(vec3(distance)));
    put(OUTPUT_UV, index, 2, floatBitsToUint(s.hit.uv.xyy));
    put(OUTPUT_NORMAL, index, 3, floatBitsToUint(as_seen(draw, s, ray, own_normal(draw, s))));
    if (wants(OUTPUT_SHADING_NORMAL)) {
        put(OUTPUT_SHADING_NORMAL, index, 3, floatBitsToUint(shading_normal(draw, t, s, ray)));
    }
    if (OCCLUSION) put(OUTPUT_OCCLUSION, index, 1, floatBitsToUint(vec3(openness_at(draw, s, ray))));
    put(OUTPUT_POSITION, index, 3, floatBitsToUint(position.xyz));
    put(OUTPUT_OBJECT_ID, index, 1, uvec3(draw.object_id));
    if (has(draw, CAP)) return;
    put(OUTPUT_BARYCENTRICS, index, 3, floatBitsToUint(s.weights));
    put(OUTPUT_FACE_ID, index, 1, uvec3(t.face));
    put(OUTPUT_TRIANGLE_ID, index, 1, uvec3(t.face < 0 ? -1 : triangle - draw.first_triangle));
    vec3 w = s.weights;
    int vertex = w.x >= max(w.y, w.z) ? t.vertices.x : w.y >= w.z ? t.vertices.y : t.vertices.z;
    put(OUTPUT_VERTEX_ID, index, 1, uvec3(has(draw, RENUMBERED) ? geometry_ints(draw.uv + vertex).w : vertex));
}
