// Trilinear taps as wide as the footprint's short axis, in a row along its long one.
#include "filter/ellipse.glsl"
#include "filter/trilinear.glsl"

const int MOST_TAPS = 16;

vec4 filter_anisotropic(Texture image, vec2 p, mat2 slope) {
    Ellipse footprint = ellipse_of(bounded(slope));
    float width = max(max(footprint.minor, footprint.major / float(MOST_TAPS)), 1.0);
    // A footprint that is nearly round gets by with one tap.
    int taps = clamp(int(ceil(footprint.major / width - 0.1)), 1, MOST_TAPS);
    vec2 stride = footprint.axis * max(footprint.major - width, 0.0) / float(max(taps - 1, 1));
    vec4 sum = vec4(0);
    int tap = 0;
    do {
        sum += blurred(image, p + stride * (float(tap) - 0.5 * float(taps - 1)), width);
    } while (++tap < taps);
    return sum / float(taps);
}
