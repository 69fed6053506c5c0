// The colour of a surface: its textures, its tint, and the light on it.
#include "light/normal.glsl"
#include "light/sources.glsl"
#include "light/tone.glsl"

mat3x2 uv_of_slot(Draw draw, Triangle t, Surface s, int slot) {
    return slot_has(draw, slot, OWN_UV) ? mat3x2(corner_values(draw.own_uv[slot], t)) : corner_uv(draw, t, s);
}

vec4 filtered_slot(Draw draw, Triangle t, Surface s, int slot) {
    Hit hit = s.hit;
    if (slot_has(draw, slot, OWN_UV)) {
        mat3x2 corners = uv_of_slot(draw, t, s, slot);
        hit.uv = corners * s.weights;
        hit.slope = mat2(corners[1] - corners[0], corners[2] - corners[0]) * s.inside.slope;
    }
    return look_up(draw, slot, filter_of(draw, slot), hit.uv, hit.slope);
}

// What the texture in a slot shows; white if the slot is empty. It is a macro for the same reason as `has`.
#define texture_at(draw, t, s, slot) (slot_has(draw, slot, TEXTURED) ? filtered_slot(draw, t, s, slot) : vec4(1))

Look look_at(Draw draw, Triangle t, Surface s, Ray ray, vec3 color) {
    vec3 normal = own_normal(draw, s);
    if (slot_has(draw, SLOT_NORMAL, TEXTURED)) {
        vec3 bump = (2.0 * texture_at(draw, t, s, SLOT_NORMAL).xyz - 1.0) * vec3(draw.normal_scale, draw.normal_scale, 1);
        normal = tangent_frame(draw, t, s, normalize(normal), uv_of_slot(draw, t, s, SLOT_NORMAL)) * bump;
    }
    vec3 packed_values = texture_at(draw, t, s, SLOT_METALLIC_ROUGHNESS).rgb;
    float occlusion = has(draw, PACKED_OCCLUSION) ? packed_values.r : texture_at(draw, t, s, SLOT_OCCLUSION).r;
    if (has(draw, PACKED_OCCLUSION) || slot_has(draw, SLOT_OCCLUSION, TEXTURED))
        occlusion = mix(1.0, occlusion, draw.occlusion_strength);
    return Look(color, draw.metallic * packed_values.b, draw.roughness * packed_values.g, occlusion,
                as_seen(draw, s, ray, normal));
}

vec3 lit(Draw draw, Triangle t, Surface s, Ray ray, vec3 color) {
    vec3 position = mat3(rays_to_world) * point_at(ray, s), to_eye = -normalize(mat3(rays_to_world) * ray.direction);
    Look look = look_at(draw, t, s, ray, color);
    vec3 of_face = has(draw, STROKE) ? look.normal : s.corners.face_normal * pose_of(draw).to_normals;
    return light_from(look, has(draw, SHINY), position, to_eye, dot(of_face, to_eye) < 0.0 ? -of_face : of_face);
}

// What a tint becomes if the corners' colours are blended as they are encoded.
vec3 encoded_tint(Draw draw, Surface s) {
    UNROLLED for (int k = 0; k < 3; k++) s.corners.colors[k] = to_srgb(s.corners.colors[k]);
    draw.color = to_srgb(draw.color);
    return tint_at(draw, s).rgb;
}

// Premultiplied, and linear unless GAMMA.
vec4 color_at(Draw draw, Triangle t, Surface s, Ray ray) {
    vec4 tint = tint_at(draw, s), base = texture_at(draw, t, s, SLOT_BASE);
    bool translucent = has(draw, TRANSLUCENT);
    vec3 texel = translucent || has(draw, HOLES) ? straight(base).rgb : base.rgb, light = texel * tint.rgb;
    if (GAMMA && !has(draw, LIT)) light = to_linear(vec4(to_srgb(vec4(texel, 1)).rgb * encoded_tint(draw, s), 1)).rgb;
    // Older programs multiply by the vertices' colours last, so that those dim the highlights too.
    vec3 last = GAMMA ? (tint.rgb + 1e-6) / (draw.color.rgb + 1e-6) : vec3(1);
    if (has(draw, LIT)) light = last * lit(draw, t, s, ray, GAMMA ? texel * draw.color.rgb : light);
    if (has(draw, EMISSIVE)) light += draw.emissive * texture_at(draw, t, s, SLOT_EMISSIVE).rgb;
    if (DEVELOPING && (has(draw, LIT) || UNLIT_FRAME)) light = developed(light);
    if (GAMMA) light = has(draw, LIT) ? gamma_encoded(light) : to_srgb(vec4(light, 1)).rgb;
    return has(draw, HOLDOUT) ? vec4(0) : vec4(min(light, 1.0), 1) * (translucent ? base.a * tint.a : 1.0);
}
