// What the splats of each slab add up to, and how that is laid over other things. They are mixed as they are encoded,
// since they were trained so.
#include "render/splats/slabs.glsl"
#include "texture/color.glsl"

layout(std430) buffer Sums { vec4 sums[]; };  // premultiplied

vec4 splats_over(vec4 sum, vec4 behind) {
    return sum + (1.0 - sum.a) * behind;
}

// The same over premultiplied light.
vec4 splats_over_light(vec4 sum, vec4 light) {
    return sum.a > 0.0 ? decoded(straight(splats_over(sum, premultiplied(encoded(light))))) : light;
}
