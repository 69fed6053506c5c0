// What every lens has. Directions are of length 1, with x to the right, y down and z forward. A lens maps them onto
// a plane, which the focal length and the principal point take to pixels.
#include "lens/angles.glsl"

struct Lens {
    mat3x4 k;  // OpenCV's coefficients of distortion, in its order
    mat2 to_pixels;
    vec2 center;
    float limit;   // the widest angle from the axis that is seen; beyond it the polynomial folds back
    float field;   // an angle from the axis that holds the whole image
    vec2 size;     // of the image
    float period;  // the pixels after which a row comes round to itself, or 0
};

// Where a direction lands.
struct Spot {
    vec2 point;
    mat3x2 jacobian;  // columns: how it moves as the direction's x, y and z change
};

const int HALVINGS = 12, NEWTON_STEPS = 4;
