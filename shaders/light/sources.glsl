// Adds up the light that a surface sends to the eye. Positions are the world's, less the origin of ray space.
#include "light/brdf.glsl"
#include "light/environment.glsl"
#include "light/shadow.glsl"

uniform vec3 ambient;
uniform vec3 sheen;  // the headlight's stand-in for surroundings, without which metal would be nearly black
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

// A matte surface follows Lambert's law: it takes light by the cosine between its normal and the way to the light.
vec3 light_from(Look look, bool shiny, vec3 position, vec3 V, vec3 face_normal) {
    vec3 irradiance = ENVIRONMENT ? ambient + irradiance_on(look.normal) : ambient;
    vec3 matte = irradiance * look.occlusion, total = vec3(0), L;
    if (GAMMA) {  // which reflects its surroundings as a matte surface does
        total = look.color * matte;
    } else if (shiny) {
        vec3 R = lobe_direction(look, V), radiance = ENVIRONMENT ? ambient + radiance_from(R, look.roughness) : ambient;
        float softbox = length(sheen) + dot(R, sheen);
        total = look.occlusion * reflected_surroundings(look, V, radiance + softbox, irradiance + look.metallic * softbox);
    }
    for (int i = 0; i < LIGHTS; i++) {
        vec3 color = arriving(i, position, face_normal, L);
        matte += color * max(dot(look.normal, L), 0.0);
        if (shiny) total += color * (GAMMA ? reflected_of_old(look, V, L) : reflected(look, V, L));
    }
    return shiny ? total : look.color * matte;
}
