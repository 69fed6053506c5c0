// glTF's metallic-roughness model, by the formulas in appendix B of its specification. α is the roughness squared.

const float PI = 3.14159265;
const float DIELECTRIC = 0.04;  // what a surface with an index of refraction of 1.5 reflects, square on

// A material at one point.
struct Look {
    vec3 color;
    float metallic, roughness, occlusion;
    vec3 normal;
};

// Trowbridge and Reitz, 1975. The cross product keeps 1 − (N·H)² exact at the peak of a sharp highlight.
float D_GGX(vec3 N, vec3 H, float alpha) {
    vec3 off = cross(N, H);
    float along = alpha * dot(N, H), k = alpha / (dot(off, off) + along * along);
    return k * k / PI;
}

// Smith, 1967, with the microfacet model's 1 / (4 · N·L · N·V) folded in.
float V_Smith(float NL, float NV, float alpha) {
    vec2 cosines = vec2(NL, NV), parts = cosines + sqrt(alpha * alpha + (1.0 - alpha * alpha) * cosines * cosines);
    return 1.0 / (parts.x * parts.y);
}

// Schlick, 1994.
vec3 F_Schlick(vec3 F0, float VH) {
    float x = 1.0 - VH;
    return F0 + (1.0 - F0) * (x * x * x * x * x);
}

// π · BRDF · cos θ, so that a white matte surface that faces the light gives 1.
vec3 reflected(Look look, vec3 V, vec3 L) {
    vec3 N = look.normal, H = normalize(V + L + 1e-6 * N);
    float NL = max(dot(N, L), 0.0), VH = abs(dot(V, H)), alpha = max(look.roughness * look.roughness, 0.002);
    vec3 specular = vec3(PI * D_GGX(N, H, alpha) * V_Smith(NL, abs(dot(N, V)), alpha) * step(0.0, dot(N, H)));
    vec3 dielectric = mix(look.color, specular, F_Schlick(vec3(DIELECTRIC), VH));
    return NL * mix(dielectric, specular * F_Schlick(look.color, VH), look.metallic);
}

// The model of glTF's first edition, with the shadowing term of Karis, 2013. Half-metals come out darker in it,
// and occlusion dims all light.
vec3 reflected_of_old(Look look, vec3 V, vec3 L) {
    vec3 N = look.normal, H = normalize(V + L + 1e-6 * N);
    float NL = max(dot(N, L), 0.0), k = (look.roughness + 1.0) * (look.roughness + 1.0) / 8.0;
    float alpha = max(look.roughness * look.roughness, 0.002);
    float specular = PI * D_GGX(N, H, alpha) / (4.0 * mix(NL, 1.0, k) * mix(abs(dot(N, V)), 1.0, k));
    vec3 F = F_Schlick(mix(vec3(DIELECTRIC), look.color, look.metallic), abs(dot(V, H)));
    return NL * look.occlusion * mix(look.color * (1.0 - DIELECTRIC) * (1.0 - look.metallic), vec3(specular), F);
}

// Under even light, the specular lobe reflects F0 · x + y (Karis, 2013). This cubic is our fit, good to 0.025.
vec2 DFG(float NV, float alpha) {
    float slant = (1.0 - NV) * (1.0 - NV);
    vec4 by_slant = vec4(1, slant, slant * slant, slant * slant * slant);
    vec4 by_alpha = vec4(1, alpha, alpha * alpha, alpha * alpha * alpha);
    const mat4 X = mat4(1.001, 0.001, -1.805, 1.132,
                        0.150, -3.214, 7.294, -3.695,
                        -0.886, 3.458, -2.091, -1.409,
                        -0.267, 4.586, -12.223, 8.680);
    const mat4 Y = mat4(0.002, -0.007, 0.009, -0.004,
                        -0.089, 0.544, -0.784, 0.332,
                        0.829, -1.609, -0.409, 1.298,
                        0.184, -4.075, 10.338, -6.636);
    return clamp(vec2(dot(by_alpha, X * by_slant), dot(by_alpha, Y * by_slant)), 0.0, 1.0);
}

// Fdez-Agüera, 2019. Light that bounces between microfacets is added back, so that a white surface loses none.
vec3 scattered(vec3 F0, vec3 albedo, vec2 dfg, vec3 radiance, vec3 irradiance) {
    vec3 once = F0 * dfg.x + dfg.y, average = F0 + (1.0 - F0) / 21.0;
    float lost = 1.0 - dfg.x - dfg.y;
    vec3 again = lost * once * average / (1.0 - lost * average);
    return once * radiance + (again + albedo * (1.0 - once - again)) * irradiance;
}

// What a surface reflects of its surroundings, given their blur around the mirror direction and around the normal.
vec3 reflected_surroundings(Look look, vec3 V, vec3 radiance, vec3 irradiance) {
    vec2 dfg = DFG(abs(dot(look.normal, V)), look.roughness * look.roughness);
    return mix(scattered(vec3(DIELECTRIC), look.color, dfg, radiance, irradiance),
               scattered(look.color, vec3(0), dfg, radiance, irradiance), look.metallic);
}

// A rough lobe leans from the mirror direction towards the normal (Lagarde and de Rousiers, 2014).
vec3 lobe_direction(Look look, vec3 V) {
    float alpha = look.roughness * look.roughness;
    return normalize(mix(look.normal, reflect(-V, look.normal), (1.0 - alpha) * (sqrt(1.0 - alpha) + alpha)));
}
