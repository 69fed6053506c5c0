// The soft shadow on the studio's ground. Each band of heights is blurred by a Gaussian of its own: first along the
// rows, by ground_rows.comp, and then down the columns, by ground.comp. An item takes four texels side by side.
#include "stages/dispatch.glsl"
#include "stages/texel_buffer.glsl"

const int BLURS = 2 * HEIGHT_BANDS, QUADS_ACROSS = GROUND_SIDE / 4, QUADS_IN_ALL = QUADS_ACROSS * GROUND_SIDE;
uniform vec4 gaussians[BLURS];  // sigma, and gain

float gaussian(int gap, float sigma) {
    float sigmas = float(gap) / sigma;
    return exp(-0.5 * sigmas * sigmas);
}

// The first and the last texel that add anything to those from `first` to `last`.
ivec2 within_reach(int first, int last, float sigma) {
    int reach = int(min(4.0 * sigma, float(GROUND_SIDE))) + 1;
    return clamp(ivec2(first - reach, last + reach), 0, GROUND_SIDE - 1);
}
