// The colour of a surface: its textures, its tint, and the light on it.
#include "light/sources.glsl"
#include "light/tone.glsl"
#include "render/shading/extensions.glsl"
#include "render/shading/occlusion.glsl"
#include "render/shading/results.glsl"

struct Shown {
    vec4 color;     // premultiplied, and linear unless GAMMA
    vec3 through;   // the share of what lies behind that still shows
    vec4 radiance;  // premultiplied, and not tone-mapped
};

BrdfParameters brdf_at(Draw draw, Triangle t, Surface s, Ray ray, vec3 color) {
    vec3 packed_values = texture_at(draw, t, s, SLOT_METALLIC_ROUGHNESS).rgb;
    float occlusion = has(draw, PACKED_OCCLUSION) ? packed_values.r : texture_at(draw, t, s, SLOT_OCCLUSION).r;
    if (has(draw, PACKED_OCCLUSION) || slot_has(draw, SLOT_OCCLUSION, TEXTURED))
        occlusion = mix(1.0, occlusion, draw.occlusion_strength);
    BrdfParameters brdf = BrdfParameters(color, draw.metallic * packed_values.b, draw.roughness * packed_values.g,
                                         occlusion, shading_normal(draw, t, s, ray), vec3(DIELECTRIC), 1.0, 0.0);
    if (has(draw, SPECULAR)) add_specular(brdf, draw, t, s);
    if (has(draw, GLASS)) brdf.transmission = transmission_at(draw, t, s);
    return brdf;
}

Lobes lobes_at(Draw draw, Triangle t, Surface s, Ray ray) {
    Lobes lobes = Lobes(vec3(0), 1.0, 0.0, 0.0, vec3(0));
    if (has(draw, SHEEN)) add_sheen(lobes, draw, t, s);
    if (has(draw, CLEARCOAT)) add_clearcoat(lobes, draw, t, s, ray);
    return lobes;
}

vec3 lit(Draw draw, Surface s, Ray ray, BrdfParameters brdf, Lobes lobes, vec3 to_eye) {
    vec3 position = mat3(rays_to_world) * point_at(ray, s);
    vec3 of_face = has(draw, LINE_OR_POINT) ? brdf.normal : s.corners.face_normal * transform_of(draw).to_normals;
    float open = has(draw, OCCLUDED) ? openness_at(draw, s, ray) : 1.0;
    return light_from(draw, brdf, lobes, position, to_eye, dot(of_face, to_eye) < 0.0 ? -of_face : of_face, open);
}

// The share of the light from behind glass that is not reflected or scattered on its way to the eye.
float clearness(Draw draw, BrdfParameters brdf, Lobes lobes, vec3 to_eye) {
    float share = brdf.transmission * (has(draw, PBR) ? entering(brdf, to_eye) : 1.0 - brdf.metallic);
    if (has(draw, SHEEN)) share *= past_sheen(lobes, dot(brdf.normal, to_eye));
    return has(draw, CLEARCOAT) ? share * (1.0 - clearcoat_share(lobes, to_eye)) : share;
}

// What a tint becomes if the corners' colours are blended as they are encoded.
vec3 encoded_tint(Draw draw, Surface s) {
    if (has(draw, VALUES)) return to_srgb(tint_at(draw, s)).rgb;
    UNROLLED for (int k = 0; k < 3; k++) s.corners.colors[k] = to_srgb(s.corners.colors[k]);
    draw.color = to_srgb(draw.color);
    return tint_at(draw, s).rgb;
}

// The light that a surface sends to the eye, and what it lets through, were its alpha 1.
Shown light_at(Draw draw, Triangle t, Surface s, Ray ray, vec3 texel, vec3 tint) {
    vec3 color = texel * tint, light = color, through = vec3(0);
    if (GAMMA && !has(draw, LIT)) light = to_linear(vec4(to_srgb(vec4(texel, 1)).rgb * encoded_tint(draw, s), 1)).rgb;
    if (has(draw, OCCLUDED) && !has(draw, LIT)) light *= unlit_shade(draw, openness_at(draw, s, ray));
    vec3 emitted = has(draw, EMISSIVE) ? draw.emissive * texture_at(draw, t, s, SLOT_EMISSIVE).rgb : vec3(0);
    if (has(draw, LIT) || has(draw, GLASS)) {
        vec3 to_eye = -normalize(mat3(rays_to_world) * ray.direction);
        BrdfParameters brdf = brdf_at(draw, t, s, ray, GAMMA ? texel * draw.color.rgb : color);
        Lobes lobes = lobes_at(draw, t, s, ray);
        // Older programs multiply by the vertices' colours last, so that those dim the highlights too.
        vec3 last = GAMMA ? (tint + 1e-6) / (draw.color.rgb + 1e-6) : vec3(1);
        float clear = has(draw, GLASS) ? clearness(draw, brdf, lobes, to_eye) : 0.0;
        light = has(draw, LIT) ? last * lit(draw, s, ray, brdf, lobes, to_eye) : light * (1.0 - clear);
        if (has(draw, GLASS)) through = clear * color * attenuation_at(draw, t, s);
        if (has(draw, CLEARCOAT)) emitted *= 1.0 - clearcoat_share(lobes, to_eye);
    }
    // One alpha cannot say what each channel lets through. This is the least that leaves room for all the colour.
    float alpha = has(draw, GLASS) ? clamp(strongest(max(1.0 - through, light + emitted)), 0.0, 1.0) : 1.0;
    vec4 radiance = vec4(light + emitted, alpha);
    return Shown(radiance, through, radiance);
}

float fading(vec2 p) {
    vec2 inside = min(p, frame_size - p) / (FADING_MARGIN * min(frame_size.x, frame_size.y));
    return smoothstep(0.0, 1.0, inside.x) * smoothstep(0.0, 1.0, inside.y);
}

Shown color_at(Draw draw, Triangle t, Surface s, Ray ray) {
    vec4 tint = tint_at(draw, s), base = texture_at(draw, t, s, SLOT_BASE);
    vec3 texel = has(draw, TRANSLUCENT) || has(draw, ALPHA_TEST) ? straight(base).rgb : base.rgb;
    Shown own = light_at(draw, t, s, ray, texel, tint.rgb);
    vec3 light = own.color.rgb;
    if (TONE_MAPS && (has(draw, LIT) || UNLIT_FRAME)) light = tone_mapped(light, strongest(own.through));
    if (GAMMA) light = has(draw, LIT) ? gamma_encoded(light) : to_srgb(vec4(light, 1)).rgb;
    if (GAMMA && has(draw, GLASS)) own.through = gamma_encoded(own.through);
    float cover = (blends(draw) ? base.a * tint.a : 1.0) * (has(draw, FADES) ? fading(ray.p) : 1.0);
    if (has(draw, HOLDOUT)) return Shown(vec4(0), vec3(1), vec4(0));
    return Shown(vec4(min(light, 1.0), own.color.a) * cover, 1.0 - cover + cover * own.through, own.radiance * cover);
}
