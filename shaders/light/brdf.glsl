// glTF's metallic-roughness model, by the formulas in appendix B of its specification. α is the roughness squared.

const float PI = 3.14159265;
const float DIELECTRIC = 0.04;  // what a surface with an index of refraction of 1.5 reflects, square on

// A material at one point.
struct BrdfParameters {
    vec3 color;
    float metallic, roughness, occlusion;
    vec3 normal;
    vec3 F0;  // what it reflects square on, unless it is metal,
    float F90;  // and at a grazing angle
    float transmission;  // the share of the rest that goes through it, and is not scattered
};

// Trowbridge and Reitz, 1975. The cross product keeps 1 − (N·H)² exact at the peak of a sharp highlight.
float D_GGX(vec3 N, vec3 H, float alpha) {
    vec3 off = cross(N, H);
    float along = alpha * dot(N, H), k = alpha / (dot(off, off) + along * along);
    return k * k / PI;
}

// Smith's height-correlated form (Heitz, 2014), with the microfacet model's 1 / (4 · N·L · N·V) folded in.
float V_Smith(float NL, float NV, float alpha) {
    vec2 cosines = vec2(NL, NV), roots = sqrt(alpha * alpha + (1.0 - alpha * alpha) * cosines * cosines);
    return 0.5 / max(dot(cosines, roots.yx), 1e-12);
}

// Schlick, 1994.
vec3 F_Schlick(vec3 F0, float F90, float VH) {
    float x = 1.0 - min(VH, 1.0);
    return F0 + (F90 - F0) * (x * x * x * x * x);
}

float strongest(vec3 color) {
    return max(max(color.r, color.g), color.b);
}

vec3 halfway(vec3 N, vec3 V, vec3 L) {
    return normalize(V + L + 1e-6 * N);
}

// π · D · V · cos θ. A light with a size widens the lobe, by adding to α².
float specular_lobe(vec3 N, vec3 V, vec3 L, float roughness, float widening) {
    vec3 H = halfway(N, V, L);
    float NL = max(dot(N, L), 0.0), alpha = max(roughness * roughness, 0.002);
    float D = D_GGX(N, H, sqrt(alpha * alpha + widening)) * step(0.0, dot(N, H));
    return PI * NL * D * V_Smith(NL, abs(dot(N, V)), alpha);
}

// The share that the microfacets between V and L reflect.
vec3 fresnel(BrdfParameters brdf, float VH) {
    return mix(F_Schlick(brdf.F0, brdf.F90, VH), F_Schlick(brdf.color, 1.0, VH), brdf.metallic);
}

// π · BRDF · cos θ, so that a white matte surface that faces the light gives 1.
vec3 reflected(BrdfParameters brdf, vec3 V, vec3 L) {
    float VH = abs(dot(V, halfway(brdf.normal, V, L)));
    float diffuse = (1.0 - brdf.metallic) * (1.0 - brdf.transmission)
        * (1.0 - strongest(F_Schlick(brdf.F0, brdf.F90, VH)));
    return diffuse * brdf.color * max(dot(brdf.normal, L), 0.0)
         + fresnel(brdf, VH) * specular_lobe(brdf.normal, V, L, brdf.roughness, 0.0);
}

// The model of glTF's first edition, with the shadowing term of Karis, 2013. Half-metals come out darker in it,
// and occlusion dims all light.
vec3 reflected_of_old(BrdfParameters brdf, vec3 V, vec3 L) {
    vec3 N = brdf.normal, H = halfway(N, V, L), albedo = brdf.color * (1.0 - brdf.transmission);
    float NL = max(dot(N, L), 0.0), k = (brdf.roughness + 1.0) * (brdf.roughness + 1.0) / 8.0;
    float alpha = max(brdf.roughness * brdf.roughness, 0.002);
    float specular = PI * D_GGX(N, H, alpha) / (4.0 * mix(NL, 1.0, k) * mix(abs(dot(N, V)), 1.0, k));
    vec3 F = F_Schlick(mix(vec3(DIELECTRIC), brdf.color, brdf.metallic), 1.0, abs(dot(V, H)));
    return NL * brdf.occlusion * mix(albedo * (1.0 - DIELECTRIC) * (1.0 - brdf.metallic), vec3(specular), F);
}

// A cubic in two variables, whose coefficients have a row for each power of x.
float cubic(mat4 coefficients, float x, float y) {
    return dot(vec4(1, y, y * y, y * y * y), coefficients * vec4(1, x, x * x, x * x * x));
}

// Under even light, the specular lobe reflects F0 · x + F90 · y (Karis, 2013). These cubics are our fit. They are good
// to 0.025, up to 78° from the normal.
vec2 DFG(float NV, float alpha) {
    const mat4 X = mat4(1.000, 0.038, -1.893, 1.178,
                        0.059, -2.980, 7.164, -3.356,
                        -0.582, 2.398, -0.238, -3.260,
                        -0.487, 5.349, -13.189, 9.884);
    const mat4 Y = mat4(0.000, -0.002, 0.002, -0.001,
                        -0.040, 0.266, -0.297, 0.071,
                        0.556, 0.098, -3.624, 3.119,
                        0.474, -5.846, 13.813, -8.668);
    float slant = (1.0 - NV) * (1.0 - NV);
    vec2 dfg = max(vec2(cubic(X, slant, alpha), cubic(Y, slant, alpha)), 0.0);
    return dfg / max(dfg.x + dfg.y, 1.0);
}

// What the microfacets reflect of even light: at once, and after it has bounced between them (Fdez-Agüera, 2019).
// With both, a white surface loses no light.
mat2x3 scattered(vec3 F0, float F90, vec2 dfg) {
    vec3 once = F0 * dfg.x + F90 * dfg.y, average = F0 + (F90 - F0) / 21.0;
    float lost = 1.0 - dfg.x - dfg.y;
    return mat2x3(once, lost * once * average / (1.0 - lost * average));
}

// The share of even light that enters the surface, to be scattered or to go through.
float entering(BrdfParameters brdf, vec3 V) {
    mat2x3 parts = scattered(brdf.F0, brdf.F90, DFG(abs(dot(brdf.normal, V)), brdf.roughness * brdf.roughness));
    return (1.0 - brdf.metallic) * (1.0 - strongest(parts[0] + parts[1]));
}

// What a surface reflects of its surroundings, given their blur around the mirror direction and around the normal.
vec3 reflected_surroundings(BrdfParameters brdf, vec3 V, vec3 radiance, vec3 irradiance, float bounces) {
    vec2 dfg = DFG(abs(dot(brdf.normal, V)), brdf.roughness * brdf.roughness);
    mat2x3 parts = scattered(brdf.F0, brdf.F90, dfg) * (1.0 - brdf.metallic)
        + scattered(brdf.color, 1.0, dfg) * brdf.metallic;
    return parts[0] * radiance
        + (parts[1] * bounces + brdf.color * (1.0 - brdf.transmission) * entering(brdf, V)) * irradiance;
}

// A rough lobe leans from the mirror direction towards the normal (Lagarde and de Rousiers, 2014).
vec3 lobe_direction(vec3 N, vec3 V, float roughness) {
    float alpha = roughness * roughness;
    return normalize(mix(N, reflect(-V, N), (1.0 - alpha) * (sqrt(1.0 - alpha) + alpha)));
}
