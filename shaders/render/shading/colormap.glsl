// Values become colours only after they are interpolated, so a band's edge runs through a face where it should.
#include "render/draw.glsl"

// The colour of NaN follows the last step.
vec4 color_of_step(Draw draw, float place, bool is_nan) {
    int step_number = int(clamp(place, 0.0, float(draw.colormap_steps - 1)));
    return fetch(colors, element_xy(draw.colormap + (is_nan ? draw.colormap_steps : step_number)));
}

// Each corner has its place on the map in x, counted in steps, and 1 in y if it is NaN. `uv` is the triangle's own,
// and where a step's edge crosses the footprint that `jacobian` gives, the two colours are mixed by their shares.
vec4 mapped_color(Draw draw, mat3x4 corners, vec2 uv, mat2 jacobian) {
    vec2 rise = vec2(corners[1].x, corners[2].x) - corners[0].x;  // so equal corners give just their own value
    vec2 slope = abs(rise * jacobian);
    float width = min(max(slope.x, slope.y), 1.0);
    float high = corners[0].x + dot(rise, uv) + 0.5 * width;
    float upper_share = min(fract(high) / max(width, 1e-6), 1.0);
    bool is_nan = corners[0].y + corners[1].y + corners[2].y > 0.0;
    return mix(color_of_step(draw, high - width, is_nan), color_of_step(draw, high, is_nan), upper_share);
}
