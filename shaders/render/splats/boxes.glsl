// The box of pixels that a splat may show in, as (left, top, right, bottom). A box that is too large costs only time.
#include "lens/optics.glsl"
#include "render/splats/splat.glsl"

const vec4 EVERYWHERE = vec4(-1e9, -1e9, 1e9, 1e9);
const vec4 NOWHERE = vec4(1e9, 1e9, -1e9, -1e9);

// The rays that see a splat pass through an ellipse: centre + cos · first + sin · second, in ray space.
struct Rim {
    vec3 centre, first, second;
};

// Whether all of it lies on the side of a plane through the eye that the normal points to.
bool lies_beyond(Rim rim, vec3 normal) {
    return dot(rim.centre, normal) > length(vec2(dot(rim.first, normal), dot(rim.second, normal)));
}

// Under a linear projection. Each side is a line of the screen whose plane touches the rim, which is a quadratic.
vec4 box_of_conic(Rim rim, vec4 screen) {
    vec2 centre = rim.centre.xy / rim.centre.z;
    vec2 rise = vec2(rim.first.z, rim.second.z) / rim.centre.z;
    mat2 axes = mat2(rim.first.xy - centre * rim.first.z, rim.second.xy - centre * rim.second.z) / rim.centre.z;
    float clearance = 1.0 - dot(rise, rise);
    if (clearance < 1e-3) {  // it reaches behind the eye
        bool beside = lies_beyond(rim, vec3(-1, 0, screen.x)) || lies_beyond(rim, vec3(1, 0, -screen.z));
        bool above_or_below = lies_beyond(rim, vec3(0, -1, screen.y)) || lies_beyond(rim, vec3(0, 1, -screen.w));
        return beside || above_or_below ? NOWHERE : EVERYWHERE;
    }
    vec2 shift = -(axes * rise) / clearance;
    vec2 reach = sqrt(shift * shift + (axes[0] * axes[0] + axes[1] * axes[1]) / clearance);
    return vec4(centre + shift - reach, centre + shift + reach);
}

// A direction beyond the lens's field stands for the nearest one within it. A panorama's columns run on past its seam.
vec2 pixel_near(Lens lens, vec3 point, float column) {
    vec3 d = normalize(point);
    vec2 edge = on_circle(lens.field);
    if (!PANORAMIC && d.z < edge.x) d = vec3(d.xy * (edge.y / max(length(d.xy), 1e-20)), edge.x);
    vec2 pixel = pixel_of(LENS, lens, d).point;
    if (PANORAMIC) pixel.x -= lens.period * round((pixel.x - column) / lens.period);
    return pixel;
}

vec3 on_rim(Rim rim, int step) {
    vec2 around = on_circle(6.28318531 / float(RIM_POINTS) * float(step));
    return rim.centre + around.x * rim.first + around.y * rim.second;
}

// Between two of the points, the rim strays from their chord by less than it bends at one of them.
vec4 box_of_rim(Lens lens, Rim rim) {
    float column = pixel_near(lens, rim.centre, lens.center.x).x;
    vec4 box = NOWHERE;
    vec2 bend = vec2(0), before = vec2(0), last = vec2(0);
    for (int i = 0; i < RIM_POINTS + 2; i++) {
        vec2 pixel = pixel_near(lens, on_rim(rim, i), column);
        box = vec4(min(box.xy, pixel), max(box.zw, pixel));
        if (i > 1) bend = max(bend, abs(last - 0.5 * (before + pixel)));
        before = last;
        last = pixel;
    }
    return box + vec4(-bend, bend);
}

bool shows_along(Splat splat, vec3 direction) {
    return splat_alpha(splat, passage_of(splat, direction)) > 0.0;
}

// Under a non-linear projection. The rim bounds the picture of a splat, unless that holds a pole of the lens.
vec4 box_through_lens(Splat splat, Rim rim) {
    Lens lens = load_lens(0);
    float spread = length(vec2(length(rim.first), length(rim.second))) / length(rim.centre);
    float off_axis = atan(length(rim.centre.xy), rim.centre.z);
    if (!PANORAMIC && off_axis - (spread < 1.0 ? asin(spread) : 1.571) > lens.field) return NOWHERE;
    if (spread > WIDEST_SPREAD) return EVERYWHERE;
    vec4 box = box_of_rim(lens, rim);
    if (PANORAMIC && shows_along(splat, vec3(0, -1, 0))) box.xyz = EVERYWHERE.xyz;
    if (PANORAMIC && shows_along(splat, vec3(0, 1, 0))) box.xzw = EVERYWHERE.xzw;
    return !PANORAMIC && shows_along(splat, vec3(0, 0, -1)) ? EVERYWHERE : box;
}
