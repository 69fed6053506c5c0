// Trilinear taps as wide as the footprint's short axis, in a row along its long one.
#include "filter/ellipse.glsl"
#include "filter/trilinear.glsl"

const int MOST_TAPS = 16;

vec4 filter_anisotropic(Texture image, vec2 p, mat2 jacobian) {
    Ellipse footprint = ellipse_of(bounded(jacobian));
    float width = max(max(footprint.minor, footprint.major / float(MOST_TAPS)), 1.0);
    // A footprint that is nearly round gets by with one tap.
    int taps = clamp(int(ceil(footprint.major / width - 0.1)), 1, MOST_TAPS);
    vec2 stride = footprint.axis * max(footprint.major - width, 0.0) / float(max(taps - 1, 1));

    // Level by level, so that each level's address and scale are found only once.
    float lod = lod_for(image, width), reach = 0.5 * float(taps - 1);
    int n = clamp(int(lod), 0, last_level(image)), first = n;
    vec4 sum = vec4(0);
    do {
        Texture level = mip(image, n);
        vec2 scale = scale_to(level, image), middle = p * scale, pace = stride * scale;
        vec4 row = vec4(0);
        float tap = -reach;
        do {
            row += filter_bilinear(level, middle + pace * tap, mat2(0));
        } while (++tap <= reach);
        sum += (1.0 - abs(lod - float(n))) * row;
    } while (n++ == first && float(first) < lod);
    return sum / float(taps);
}
