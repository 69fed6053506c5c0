// Adds up the light that a surface sends to the eye. Positions are the world's, less the origin of ray space.
#include "light/lobes.glsl"
#include "light/environment.glsl"
#include "light/shadow.glsl"
#include "render/draw.glsl"

uniform vec3 ambient;
uniform float bounces;  // how much of the light that bounces between microfacets is added back
uniform vec3 softbox;  // the headlight's stand-in for surroundings, without which metal would be nearly black
uniform vec4 light_places[max(LIGHTS, 1)];  // a position and 1, or the way towards the light and 0
uniform vec4 light_colors[max(LIGHTS, 1)];  // with 1 / range
uniform vec4 light_cones[max(LIGHTS, 1)];   // a spot's strength before it is squared, as a plane over directions

// One light's colour at a point, and the way towards it. It fades as glTF's KHR_lights_punctual recommends.
vec3 arriving(int i, vec3 position, vec3 face_normal, out vec3 L) {
    vec3 color = light_colors[i].rgb;
    L = light_places[i].xyz;
    if (PLACED_LIGHTS && light_places[i].w != 0.0) {
        float away = max(distance(L, position), 1e-18), spent = away * light_colors[i].w;
        L = (L - position) / away;
        float spot = clamp(dot(light_cones[i], vec4(L, 1)), 0.0, 1.0);
        color *= spot * spot * clamp(1.0 - spent * spent * spent * spent, 0.0, 1.0) / (away * away);
    }
    return SHADOWS > 0 && i < SHADOWS ? color * light_reaching(i, position, face_normal) : color;
}

float softbox_from(vec3 direction) {
    return length(softbox) + dot(direction, softbox);
}

vec3 surroundings_from(vec3 direction, float roughness) {
    return (ENVIRONMENT ? ambient + radiance_from(direction, roughness) : ambient) + softbox_from(direction);
}

vec3 sunlight(vec3 N, vec3 V, float roughness) {
    return SUNNY ? sun_for(roughness) * specular_lobe(N, V, sun.xyz, roughness, sun.w) : vec3(0);
}

// What a shiny surface reflects of all but the lamps.
vec3 from_surroundings(Draw draw, BrdfParameters brdf, Lobes lobes, vec3 V, vec3 irradiance) {
    vec3 N = brdf.normal, R = lobe_direction(N, V, brdf.roughness);
    irradiance += brdf.metallic * softbox_from(R);
    vec3 radiance = surroundings_from(R, brdf.roughness);
    vec3 total = reflected_surroundings(brdf, V, radiance, irradiance, SUNNY ? bounces : 1.0);
    if (SUNNY) total += sunlight(N, V, brdf.roughness) * fresnel(brdf, abs(dot(V, halfway(N, V, sun.xyz))));
    if (has(draw, SHEEN)) {
        vec3 glow = lobes.sheen_color * sheen_albedo(dot(N, V), lobes.sheen_roughness) * irradiance;
        total = total * past_sheen(lobes, dot(N, V)) + glow;
    }
    if (has(draw, CLEARCOAT)) {
        vec3 mirrored = lobe_direction(lobes.clearcoat_normal, V, lobes.clearcoat_roughness);
        vec3 gloss = surroundings_from(mirrored, lobes.clearcoat_roughness);
        total = mix(total, gloss + sunlight(lobes.clearcoat_normal, V, lobes.clearcoat_roughness),
            clearcoat_share(lobes, V));
    }
    return brdf.occlusion * total;
}

vec3 from_lamp(Draw draw, BrdfParameters brdf, Lobes lobes, vec3 V, vec3 L) {
    if (GAMMA) return reflected_of_old(brdf, V, L);
    vec3 total = reflected(brdf, V, L);
    if (has(draw, SHEEN)) total = with_sheen(total, lobes, brdf.normal, V, L);
    return has(draw, CLEARCOAT) ? with_clearcoat(total, lobes, V, L) : total;
}

// A matte surface follows Lambert's law: it takes light by the cosine between its normal and the way to the light.
// `open` is the share of its sky that ambient occlusion leaves.
vec3 light_from(Draw draw, BrdfParameters brdf, Lobes lobes, vec3 position, vec3 V, vec3 face_normal, float open) {
    BrdfParameters occluded = brdf;
    if (has(draw, OCCLUDED)) occluded.occlusion = min(brdf.occlusion, open);
    vec3 irradiance = ENVIRONMENT ? ambient + irradiance_on(brdf.normal) : ambient;
    vec3 albedo = brdf.color * (1.0 - brdf.transmission), matte = irradiance * occluded.occlusion, total = vec3(0), L;
    if (GAMMA) total = albedo * matte;  // which reflects its surroundings as a matte surface does
    else if (has(draw, PBR)) total = from_surroundings(draw, occluded, lobes, V, irradiance);
    for (int i = 0; i < LIGHTS; i++) {
        vec3 color = arriving(i, position, face_normal, L);
        matte += color * max(dot(brdf.normal, L), 0.0);
        if (has(draw, PBR)) total += color * from_lamp(draw, brdf, lobes, V, L);
    }
    return has(draw, PBR) ? total : albedo * matte;
}
