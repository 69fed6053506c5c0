// Brings a photograph to the exposure of the others. The ceiling is the light that is then to become white.

// From 0 to 1, for each channel of linear light: how surely the camera clipped it.
vec3 clipping(vec3 light) {
    return smoothstep(0.85, 0.98, light);
}

// Bends the range from a knee up to the ceiling into what is left below white, with no kink at the knee.
vec3 shoulder(vec3 light, float ceiling) {
    float knee = 1.0 / ceiling;
    vec3 share = clamp((light - knee) / max(ceiling - knee, 1e-6), 0.0, 1.0);
    return min(light, knee) + (1.0 - knee) * (ceiling + 1.0) * share / (1.0 + ceiling * share);
}

// What was clipped in all channels stays white. The way there is gradual, or else a bright wall would be blotched.
vec3 levelled(vec3 light, vec3 gain, float ceiling) {
    float whiteness = pow(clamp(min(light.r, min(light.g, light.b)), 1e-3, 1.0), 8.0);
    return shoulder(light * mix(gain, vec3(ceiling), whiteness), ceiling);
}

// From 0 to 1: how surely it was clipped where a darker photograph may still hold detail.
float burnt(vec3 light, vec3 gain, float ceiling) {
    vec3 lost = clipping(light) * step(gain, vec3(0.9 * ceiling));
    return max(lost.r, max(lost.g, lost.b));
}
