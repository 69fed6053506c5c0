// What the textures of a draw show at a point of its surface.
#include "render/shading/normal.glsl"

// `own_uv` is an address, or −1 for a texture that shares the coordinates of the base colour.
mat3x2 uv_of_slot(Draw draw, Triangle t, Surface s, int own_uv) {
    return own_uv >= 0 ? mat3x2(corner_values(own_uv, t)) : corner_uv(draw, t, s);
}

vec4 filtered_slot(Draw draw, Triangle t, Surface s, Sampler stored, bool has_own_uv, int own_uv) {
    Hit hit = s.hit;
    if (has_own_uv) {
        mat3x2 corners = mat3x2(corner_values(own_uv, t));
        hit.uv = corners * s.weights;
        hit.jacobian = mat2(corners[1] - corners[0], corners[2] - corners[0]) * s.inside.jacobian;
    }
    return look_up(draw, stored, filter_of(stored), hit.uv, hit.jacobian);
}

// White if the slot is empty. `record` holds the slot at `index`. These are macros for the same reason as `has`.
#define slot_at(draw, t, s, slot, record, index) (slot_has(draw, slot, TEXTURED) \
    ? filtered_slot(draw, t, s, record.samplers[index], slot_has(draw, slot, OWN_UV), record.own_uv[index]) : vec4(1))
#define texture_at(draw, t, s, slot) slot_at(draw, t, s, slot, draw, slot)

// The mesh's normal, tilted by a value of a normal texture.
vec3 tilted(Draw draw, Triangle t, Surface s, vec4 texel, float scale, int own_uv) {
    mat3 frame = tangent_frame(draw, t, s, normalize(own_normal(draw, s)), uv_of_slot(draw, t, s, own_uv));
    return frame * ((2.0 * texel.xyz - 1.0) * vec3(scale, scale, 1));
}

vec3 shading_normal(Draw draw, Triangle t, Surface s, Ray ray) {
    vec3 normal = own_normal(draw, s);
    if (slot_has(draw, SLOT_NORMAL, TEXTURED)) {
        int own_uv = slot_has(draw, SLOT_NORMAL, OWN_UV) ? draw.own_uv[SLOT_NORMAL] : -1;
        normal = tilted(draw, t, s, texture_at(draw, t, s, SLOT_NORMAL), draw.normal_scale, own_uv);
    }
    return as_seen(draw, s, ray, normal);
}
