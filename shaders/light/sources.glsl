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
        float beam = clamp(dot(light_cones[i], vec4(L, 1)), 0.0, 1.0);
        color *= beam * beam * clamp(1.0 - spent * spent * spent * spent, 0.0, 1.0) / (away * away);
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
vec3 from_surroundings(Draw draw, Look look, Coats coats, vec3 V, vec3 irradiance) {
    vec3 N = look.normal, R = lobe_direction(N, V, look.roughness);
    irradiance += look.metallic * softbox_from(R);
    vec3 total = reflected_surroundings(look, V, surroundings_from(R, look.roughness), irradiance, SUNNY ? bounces : 1.0);
    if (SUNNY) total += sunlight(N, V, look.roughness) * fresnel(look, abs(dot(V, halfway(N, V, sun.xyz))));
    if (has(draw, SHEEN)) {
        vec3 glow = coats.sheen_color * sheen_albedo(dot(N, V), coats.sheen_roughness) * irradiance;
        total = total * past_sheen(coats, dot(N, V)) + glow;
    }
    if (has(draw, CLEARCOAT)) {
        vec3 mirrored = lobe_direction(coats.clearcoat_normal, V, coats.clearcoat_roughness);
        vec3 gloss = surroundings_from(mirrored, coats.clearcoat_roughness);
        total = mix(total, gloss + sunlight(coats.clearcoat_normal, V, coats.clearcoat_roughness), clearcoat_share(coats, V));
    }
    return look.occlusion * total;
}

vec3 from_lamp(Draw draw, Look look, Coats coats, vec3 V, vec3 L) {
    if (GAMMA) return reflected_of_old(look, V, L);
    vec3 total = reflected(look, V, L);
    if (has(draw, SHEEN)) total = with_sheen(total, coats, look.normal, V, L);
    return has(draw, CLEARCOAT) ? with_clearcoat(total, coats, V, L) : total;
}

// A matte surface follows Lambert's law: it takes light by the cosine between its normal and the way to the light.
vec3 light_from(Draw draw, Look look, Coats coats, vec3 position, vec3 V, vec3 face_normal) {
    vec3 irradiance = ENVIRONMENT ? ambient + irradiance_on(look.normal) : ambient;
    vec3 albedo = look.color * (1.0 - look.transmission), matte = irradiance * look.occlusion, total = vec3(0), L;
    if (GAMMA) total = albedo * matte;  // which reflects its surroundings as a matte surface does
    else if (has(draw, SHINY)) total = from_surroundings(draw, look, coats, V, irradiance);
    for (int i = 0; i < LIGHTS; i++) {
        vec3 color = arriving(i, position, face_normal, L);
        matte += color * max(dot(look.normal, L), 0.0);
        if (has(draw, SHINY)) total += color * from_lamp(draw, look, coats, V, L);
    }
    return has(draw, SHINY) ? total : albedo * matte;
}
