// A draw's finish: glass, the strength of its reflection, and its coats. It has a record of its own, which a frame that
// uses none of those neither stores nor loads.
#include "light/lobes.glsl"
#include "render/shading/slots.glsl"

struct Finish {
    vec3 absorption;
    float transmission;
    vec3 reflectance;
    float specular;
    vec3 sheen_color;
    float sheen_roughness;
    Sampler samplers[FINISH_SLOTS];
    float clearcoat, clearcoat_roughness, clearcoat_normal_scale;
    int own_uv[FINISH_SLOTS];
};

uniform int finishes_at;

ivec4 finish_cell(int index, int cell) {
    return table_ints(finishes_at + FINISH_CELLS * index + cell);
}

#include "loader:Finish"

#define finish_at(draw, t, s, slot) slot_at(draw, t, s, slot, finish, slot - DRAW_SLOTS)

// KHR_materials_ior and KHR_materials_specular.
void add_specular(inout Look look, Draw draw, Triangle t, Surface s) {
    Finish finish = load_finish(draw.number);
    look.F90 = finish.specular * finish_at(draw, t, s, SLOT_SPECULAR).r;
    look.F0 = look.F90 * min(finish.reflectance * finish_at(draw, t, s, SLOT_SPECULAR_COLOR).rgb, 1.0);
}

void add_sheen(inout Coats coats, Draw draw, Triangle t, Surface s) {
    Finish finish = load_finish(draw.number);
    coats.sheen_color = finish.sheen_color * finish_at(draw, t, s, SLOT_SHEEN_COLOR).rgb;
    coats.sheen_roughness = max(finish.sheen_roughness * finish_at(draw, t, s, SLOT_SHEEN_ROUGHNESS).r, FINEST_SHEEN);
}

void add_clearcoat(inout Coats coats, Draw draw, Triangle t, Surface s, Ray ray) {
    Finish finish = load_finish(draw.number);
    vec3 normal = own_normal(draw, s);
    if (slot_has(draw, SLOT_CLEARCOAT_NORMAL, TEXTURED)) {
        int own_uv = slot_has(draw, SLOT_CLEARCOAT_NORMAL, OWN_UV) ? finish.own_uv[SLOT_CLEARCOAT_NORMAL - DRAW_SLOTS] : -1;
        normal = tilted(draw, t, s, finish_at(draw, t, s, SLOT_CLEARCOAT_NORMAL), finish.clearcoat_normal_scale, own_uv);
    }
    coats.clearcoat = finish.clearcoat * finish_at(draw, t, s, SLOT_CLEARCOAT).r;
    coats.clearcoat_roughness = finish.clearcoat_roughness * finish_at(draw, t, s, SLOT_CLEARCOAT_ROUGHNESS).g;
    coats.clearcoat_normal = as_seen(draw, s, ray, normal);
}

// KHR_materials_transmission.
float transmission_at(Draw draw, Triangle t, Surface s) {
    Finish finish = load_finish(draw.number);
    return finish.transmission * finish_at(draw, t, s, SLOT_TRANSMISSION).r;
}

// KHR_materials_volume, by Beer's law. The thickness is the whole way through, so only a front face counts it.
vec3 attenuation_at(Draw draw, Triangle t, Surface s) {
    Finish finish = load_finish(draw.number);
    Pose pose = pose_of(draw);
    float scale = length(mat3(rays_to_world) * (vec4(normalize(own_normal(draw, s)), 0) * pose.to_rays));
    float way = s.winding * pose.handedness > 0.0 ? 0.0 : scale * finish_at(draw, t, s, SLOT_THICKNESS).g;
    return exp(-way * finish.absorption);
}
