// Looks a surface's ambient occlusion up in its map. Of the four texels around it, those count that lie on the same
// surface, so the map may be coarser than the frame and still leave no halo.
#include "light/occlusion/map.glsl"
#include "render/shading/normal.glsl"

READ_FLOATS(rgba32f) openness;
uniform vec3 origin_in_map;  // that of the frame's ray space
uniform vec2 frame_size;

// The share of its sky that is open. A translucent surface may be missing from the map, and then all of it is.
float openness_at(Draw draw, Surface s, Ray ray) {
    if (!OCCLUSION || has(draw, LINES)) return 1.0;
    vec3 position = mat3(rays_to_world) * point_at(ray, s) + origin_in_map;
    vec3 normal = as_seen(draw, s, ray, s.corners.face_normal);
    float width = texel_width_at(position);
    vec2 p = vec2(frame_in_map.xy) + ray.p * vec2(frame_in_map.zw) / frame_size - 0.5;
    vec2 sum = vec2(0, has(draw, TRANSLUCENT) ? 1e-3 : 1e-30);
    UNROLLED for (int i = 0; i < 4; i++) {
        vec2 texel = floor(p) + vec2(i & 1, i >> 1);
        vec2 shares = max(1.0 - abs(texel - p), 0.01);
        vec4 other = fetch(openness, map_xy(ivec2(texel)));
        float weight = shares.x * shares.y * likeness(other.xyz - position, normal, width, has(draw, POINTS));
        sum += weight * vec2(1.0 - other.w, 1);
    }
    return 1.0 - sum.x / sum.y;
}

// What is not lit stands as if under even, white light. A cloud has nothing else to give it shape, so it takes more.
float unlit_shade(Draw draw, float open) {
    return has(draw, POINTS) ? open * open : open;
}
