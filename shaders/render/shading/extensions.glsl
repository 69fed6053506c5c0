// A draw's material extensions: glass, the strength of its reflection, sheen and clearcoat. They have a record of their
// own, which a frame that uses none of them neither stores nor loads.
#include "light/lobes.glsl"
#include "render/shading/slots.glsl"

struct Extensions {
    vec3 absorption;
    float transmission;
    vec3 reflectance;
    float specular;
    vec3 sheen_color;
    float sheen_roughness;
    Sampler samplers[EXTENSION_SLOTS];
    float clearcoat, clearcoat_roughness, clearcoat_normal_scale;
    int own_uv[EXTENSION_SLOTS];
};

uniform int extensions_at;

ivec4 extensions_element(int index, int element) {
    return table_ints(extensions_at + EXTENSIONS_ELEMENTS * index + element);
}

#include "loader:Extensions"

#define extension_at(draw, t, s, slot) slot_at(draw, t, s, slot, extensions, slot - DRAW_SLOTS)

// KHR_materials_ior and KHR_materials_specular.
void add_specular(inout BrdfParameters brdf, Draw draw, Triangle t, Surface s) {
    Extensions extensions = load_extensions(draw.number);
    brdf.F90 = extensions.specular * extension_at(draw, t, s, SLOT_SPECULAR).r;
    brdf.F0 = brdf.F90 * min(extensions.reflectance * extension_at(draw, t, s, SLOT_SPECULAR_COLOR).rgb, 1.0);
}

void add_sheen(inout Lobes lobes, Draw draw, Triangle t, Surface s) {
    Extensions extensions = load_extensions(draw.number);
    lobes.sheen_color = extensions.sheen_color * extension_at(draw, t, s, SLOT_SHEEN_COLOR).rgb;
    lobes.sheen_roughness = max(extensions.sheen_roughness * extension_at(draw, t, s, SLOT_SHEEN_ROUGHNESS).r,
        FINEST_SHEEN);
}

void add_clearcoat(inout Lobes lobes, Draw draw, Triangle t, Surface s, Ray ray) {
    Extensions extensions = load_extensions(draw.number);
    vec3 normal = own_normal(draw, s);
    if (slot_has(draw, SLOT_CLEARCOAT_NORMAL, TEXTURED)) {
        int own_uv = slot_has(draw, SLOT_CLEARCOAT_NORMAL, OWN_UV)
            ? extensions.own_uv[SLOT_CLEARCOAT_NORMAL - DRAW_SLOTS] : -1;
        normal = tilted(draw, t, s, extension_at(draw, t, s, SLOT_CLEARCOAT_NORMAL),
            extensions.clearcoat_normal_scale, own_uv);
    }
    lobes.clearcoat = extensions.clearcoat * extension_at(draw, t, s, SLOT_CLEARCOAT).r;
    lobes.clearcoat_roughness = extensions.clearcoat_roughness * extension_at(draw, t, s, SLOT_CLEARCOAT_ROUGHNESS).g;
    lobes.clearcoat_normal = as_seen(draw, s, ray, normal);
}

// KHR_materials_transmission.
float transmission_at(Draw draw, Triangle t, Surface s) {
    Extensions extensions = load_extensions(draw.number);
    return extensions.transmission * extension_at(draw, t, s, SLOT_TRANSMISSION).r;
}

// KHR_materials_volume, by Beer's law. The thickness is the whole way through, so only a front face counts it.
vec3 attenuation_at(Draw draw, Triangle t, Surface s) {
    Extensions extensions = load_extensions(draw.number);
    Transform transform = transform_of(draw);
    float scale = length(mat3(rays_to_world) * (vec4(normalize(own_normal(draw, s)), 0) * transform.to_rays));
    float way = s.winding * transform.handedness > 0.0 ? 0.0 : scale * extension_at(draw, t, s, SLOT_THICKNESS).g;
    return exp(-way * extensions.absorption);
}
