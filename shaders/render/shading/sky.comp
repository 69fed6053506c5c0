// Draws the environment as the background, through any lens.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   NEUTRAL, GAMMA: the tone mapping.
//   WRAPS: those of a panorama.
//   OUTPUTS: colour, radiance or both.
#include "filter/anisotropic.glsl"
#include "light/environment.glsl"
#include "light/tone.glsl"
#include "render/shading/results.glsl"
#include "texture/color.glsl"
#include "stages/dispatch.glsl"
#include "render/ray.glsl"

layout(rgba8) writeonly uniform image2D color_backdrop;
layout(rgba32f) writeonly uniform image2D radiance_backdrop;
uniform mat4 rays_to_world;

void main() {
    int index = this_item();
    if (index >= end_item) return;
    ivec2 pixel = ivec2(index % tile.z, index / tile.z);
    Ray ray = ray_at(pixel, vec2(0.5));
    mat3 turn = to_panorama * mat3(rays_to_world);
    vec3 d = turn * ray.direction;
    vec4 shown = vec4(0), radiance = vec4(0);
    if (d != vec3(0)) {
        Spot spot = on_sphere(normalize(d));
        vec2 per_radian = vec2(panorama().size) / WHOLE_SPHERE;
        mat2 jacobian = PARALLEL ? mat2(0)
            : mat2(per_radian.x, 0, 0, per_radian.y) * spot.jacobian * turn * ray.jacobian / length(d);
        vec4 light = filter_anisotropic(panorama(), (spot.point + 0.5 * WHOLE_SPHERE) * per_radian, jacobian);
        radiance = vec4(without_gain(light).rgb * panorama_gain, 1);
        vec3 color = min(tone_mapped(radiance.rgb, 0.0), 1.0);
        shown = GAMMA ? vec4(gamma_encoded(color), 1) : encoded(vec4(color, 1));
    }
    if (COLOR) put_color(pixel, shown);
    if (COLOR) imageStore(color_backdrop, pixel, shown);
    if (RADIANCE) put_radiance(pixel, radiance);
    if (RADIANCE) imageStore(radiance_backdrop, pixel, radiance);
}
