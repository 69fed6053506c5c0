// Draws the environment as the background, through any lens.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   NEUTRAL, GAMMA: the tone mapping.
//   WRAPS: those of a panorama.
//   OUTPUTS, BACKDROP_FORMAT: colour or radiance, and the format that holds it.
#include "filter/anisotropic.glsl"
#include "light/environment.glsl"
#include "light/tone.glsl"
#include "render/shading/results.glsl"
#include "texture/color.glsl"
#include "stages/dispatch.glsl"
#include "render/ray.glsl"

layout(BACKDROP_FORMAT) writeonly uniform image2D backdrop;
uniform mat4 rays_to_world;

void main() {
    int index = this_item();
    if (index >= end_item) return;
    ivec2 pixel = ivec2(index % tile.z, index / tile.z);
    Ray ray = ray_at(pixel, vec2(0.5));
    mat3 turn = to_panorama * mat3(rays_to_world);
    vec3 d = turn * ray.direction;
    vec4 shown = vec4(0);
    if (d != vec3(0)) {
        Spot spot = on_sphere(normalize(d));
        vec2 per_radian = vec2(panorama().size) / WHOLE_SPHERE;
        mat2 jacobian = PARALLEL ? mat2(0)
            : mat2(per_radian.x, 0, 0, per_radian.y) * spot.jacobian * turn * ray.jacobian / length(d);
        vec4 light = filter_anisotropic(panorama(), (spot.point + 0.5 * WHOLE_SPHERE) * per_radian, jacobian);
        vec3 radiance = without_gain(light).rgb * panorama_gain, color = min(tone_mapped(radiance, 0.0), 1.0);
        shown = RADIANCE ? vec4(radiance, 1) : GAMMA ? vec4(gamma_encoded(color), 1) : encoded(vec4(color, 1));
    }
    put_color(pixel, shown);
    imageStore(backdrop, pixel, shown);
}
