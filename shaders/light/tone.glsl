// From any amount of light to what a screen can show.

uniform float exposure;  // a factor

// Khronos's PBR Neutral, from the formulas of its specification: colours stay as they are up to a knee, less the
// 4% that every surface reflects, and above it they are compressed and fade towards white.
// Where a surface is clear, what lies behind it has lost that 4% already.
vec3 pbr_neutral(vec3 light, float clearness) {
    const float REFLECTED = 0.04, KNEE = 0.8 - REFLECTED, FADING = 0.15;
    float least = min(min(min(light.r, light.g), light.b), 2.0 * REFLECTED);
    light -= (least - least * least / (4.0 * REFLECTED)) * (1.0 - clearness);
    float peak = max(max(max(light.r, light.g), light.b), KNEE);
    float shown = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    return mix(vec3(shown), light * (shown / peak), 1.0 / (FADING * (peak - shown) + 1.0));
}

vec3 tone_mapped(vec3 light, float clearness) {
    return NEUTRAL ? pbr_neutral(light * exposure, clearness) : light * exposure;
}

// Under GAMMA, each surface's colour is encoded at once, and all the mixing is done on encoded values.
vec3 gamma_encoded(vec3 light) {
    return pow(max(light, 1e-30), vec3(1.0 / 2.2));
}
