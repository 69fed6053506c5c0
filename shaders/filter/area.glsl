// The average over the pixel's footprint: each texel counts by the exact area that it shares with it.
#include "filter/ellipse.glsl"
#include "filter/overlap.glsl"
#include "filter/texture.glsl"

// The footprint stretched to at least one texel in every direction, which makes magnification smooth.
mat2 widened(mat2 jacobian) {
    Ellipse e = ellipse_of(jacobian);
    // The direction that maps to the long axis.
    vec2 on_screen = e.major > 1e-10 ? e.axis * jacobian / e.major : e.axis;
    float minor = max(e.minor, 1.0) * (determinant(jacobian) < 0.0 ? -1.0 : 1.0);
    return outerProduct(e.axis, on_screen) * max(e.major, 1.0)
         + outerProduct(vec2(-e.axis.y, e.axis.x), vec2(-on_screen.y, on_screen.x)) * minor;
}

// By what factor the footprint is too large to add up, counting both its area and its length.
float excess(mat2 sides) {
    vec2 reach = reach_of(sides);
    return max(sqrt(abs(determinant(sides)) / AREA_BUDGET), 2.0 * (reach.x + reach.y) / AREA_BUDGET);
}

// No footprint within the budget touches this many texels. The count ends the loops if the point is NaN.
const int MOST_TURNS = 3 * int(AREA_BUDGET);

vec4 filter_area(Texture image, vec2 p, mat2 jacobian) {
    jacobian = bounded(jacobian);
    Texture level = mip(image, clamp(int(ceil(log2(max(excess(jacobian), 1.0)))), 0, last_level(image)));
    vec2 scale = scale_to(level, image);
    mat2 sides = mat2(jacobian[0] * scale, jacobian[1] * scale);
    sides = widened(sides / max(excess(sides), 1.0));  // only the last level can still be too fine
    p *= scale;

    // From here on, x and y count texels from the one under the point, so that they stay small and exact.
    vec2 home = floor(p), centre = p - home, reach = reach_of(sides);
    vec2 lowest = vec2(-AREA_BUDGET), highest = vec2(AREA_BUDGET);
    if (wraps(level.wrap.x, WRAP_FILL)) {  // there is nothing outside, so average what is inside
        lowest = max(lowest, -home);
        highest = min(highest, vec2(level.size) - home);
    }
    mat2x4 corners = corners_of(sides);
    vec4 sum = vec4(0);
    float total = 0.0, y = max(floor(centre.y - reach.y), lowest.y), y_end = min(centre.y + reach.y, highest.y);
    int turns = 0;
    do {
        Slab slab = slab_of(corners, y - centre.y, y + 1.0 - centre.y);
        bvec4 absent = equal(slab.rise, vec4(0));
        vec4 left = mix(slab.left, reach.xxxx, absent), right = mix(slab.right, -reach.xxxx, absent);
        float x = max(floor(centre.x + min(min(left.x, left.y), min(left.z, left.w))), lowest.x);
        float x_end = min(centre.x + max(max(right.x, right.y), max(right.z, right.w)), highest.x);
        float before = area_left_of(slab, x - centre.x);
        int row = wrapped(level, 1, home.y + y);
        do {
            float after = area_left_of(slab, x + 1.0 - centre.x);
            float weight = after - before > 1e-5 && x < x_end && y < y_end ? after - before : 0.0;
            sum += weighted(weight, texel(level, ivec2(wrapped(level, 0, home.x + x), row)));
            total += weight;
            before = after;
        } while (++turns < MOST_TURNS && ++x < x_end);
    } while (turns < MOST_TURNS && ++y < y_end);
    return total > 0.0 ? sum / total : texel(level, wrapped(level, home));
}
