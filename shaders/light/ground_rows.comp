// Blurs each band of heights above the studio's ground along its rows.
#include "light/ground.glsl"

READ_FLOATS(r32f) shadows;  // a map for each of the two shadows, whose inverse depth is the height, negated
layout(rgba32f) writeonly uniform image2D new_rows;
uniform vec4 bands[BLURS];  // the lower end, the middle and the upper end

float share_in_band(float height, vec3 band) {
    float share = min((height - band.x) / (band.y - band.x), (band.z - height) / (band.z - band.y));
    return height > 0.0 && height < 1e38 ? clamp(share, 0.0, 1.0) : 0.0;
}

void main() {
    int item = this_item();
    if (item >= end_item) return;
    int blur = item / QUADS_IN_ALL, y = item % QUADS_IN_ALL / QUADS_ACROSS, first = 4 * (item % QUADS_ACROSS);
    int row_at = (blur / HEIGHT_BANDS * GROUND_SIDE + y) * GROUND_SIDE;
    vec3 band = bands[blur].xyz;
    float sigma = gaussians[blur].x;
    ivec2 range = within_reach(first, first + 3, sigma);
    int gap = range.x - first;
    vec4 weights = vec4(gaussian(gap - 1, sigma), gaussian(gap - 2, sigma), gaussian(gap - 3, sigma), 0), sum = vec4(0);
    do {
        weights = vec4(gaussian(gap, sigma), weights.xyz);  // each texel takes over the weight of the one before it
        sum += weights * share_in_band(-fetch(shadows, element_xy(row_at + first + gap)).x, band);
    } while (first + ++gap <= range.y);
    imageStore(new_rows, element_xy(item), sum);
}
