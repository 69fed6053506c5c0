// The layers that may lie on a surface: fibres (KHR_materials_sheen), and varnish on those (KHR_materials_clearcoat).
#include "light/brdf.glsl"

// Their values at one point.
struct Lobes {
    vec3 sheen_color;
    float sheen_roughness, clearcoat, clearcoat_roughness;
    vec3 clearcoat_normal;
};

// Conty and Kulla, 2017.
float D_Charlie(vec3 N, vec3 H, float alpha) {
    vec3 off = cross(N, H);
    return (2.0 + 1.0 / alpha) * pow(max(dot(off, off), 1e-30), 0.5 / alpha) / (2.0 * PI);
}

// Their fit to the fibres' shadowing.
float Lambda_Charlie(float cosine, float alpha) {
    float smoothness = (1.0 - alpha) * (1.0 - alpha);
    vec3 abc = mix(vec3(21.5473, 3.82987, 0.19823), vec3(25.3245, 3.32435, 0.16801), smoothness);
    vec2 de = mix(vec2(-1.97760, -4.32054), vec2(-1.27393, -4.85967), smoothness);
    vec2 x = vec2(max(min(cosine, 1.0 - cosine), 1e-30), 0.5);
    vec2 L = abc.x / (1.0 + abc.y * pow(x, abc.zz)) + de.x * x + de.y;
    return exp(cosine < 0.5 ? L.x : 2.0 * L.y - L.x);
}

// π · D · V · cos θ.
float sheen_lobe(vec3 N, vec3 V, vec3 L, float roughness) {
    float NL = dot(N, L), NV = max(abs(dot(N, V)), 1e-4), alpha = roughness * roughness;
    float shadowing = 1.0 + Lambda_Charlie(NV, alpha) + Lambda_Charlie(max(NL, 0.0), alpha);
    return NL > 0.0 ? PI * D_Charlie(N, halfway(N, V, L), alpha) / (4.0 * NV * shadowing) : 0.0;
}

// What white fibres reflect of even light. This is our fit to that lobe's integral, good to 0.035.
float sheen_albedo(float cosine, float roughness) {
    const mat4 LOGARITHM = mat4(0.53, -7.41, 22.64, -15.19,
                                -0.45, -23.74, 45.04, -88.85,
                                -2.97, 59.55, -150.84, 133.09,
                                0.92, -11.49, -76.11, 136.79);
    return exp(min(cubic(LOGARITHM, abs(cosine), 1.0 / (1.0 + 8.0 * roughness)), 0.0));
}

// The share of light at that angle that gets past the fibres.
float past_sheen(Lobes lobes, float cosine) {
    return 1.0 - strongest(lobes.sheen_color) * sheen_albedo(cosine, lobes.sheen_roughness);
}

// The share that the varnish reflects, and so takes from all that lies under it.
float clearcoat_share(Lobes lobes, vec3 V) {
    return lobes.clearcoat * F_Schlick(vec3(DIELECTRIC), 1.0, abs(dot(lobes.clearcoat_normal, V))).x;
}

// These two take what the surface under them reflects of a light, and give what is reflected with them.
vec3 with_sheen(vec3 under, Lobes lobes, vec3 N, vec3 V, vec3 L) {
    float left = min(past_sheen(lobes, dot(N, V)), past_sheen(lobes, dot(N, L)));
    return under * left + lobes.sheen_color * sheen_lobe(N, V, L, lobes.sheen_roughness);
}

vec3 with_clearcoat(vec3 under, Lobes lobes, vec3 V, vec3 L) {
    float lobe = specular_lobe(lobes.clearcoat_normal, V, L, lobes.clearcoat_roughness, 0.0);
    return mix(under, vec3(lobe), clearcoat_share(lobes, V));
}
