// One step towards the texture whose renders match the photographs (Van Cittert, 1931).
//
// Each texel has a measurement: the photographs' average over a small patch of the surface. A render blends between
// texels, so that average is a blend of the texel and its eight neighbours. The step corrects the texel by what its
// blend still lacks. The patch of a texel in a gutter lies just inside the seam, so the two sides of a seam meet.
#include "stages/dispatch.glsl"
#include "stages/texel_buffer.glsl"

READ_FLOATS(rgba32f) measured;  // alpha is 0 where there is none
READ_FLOATS(rgba32f) kernels;   // the patch's offset, and its blur
READ_FLOATS(rgba32f) guess;
layout(rgba32f) writeonly uniform image2D better;
uniform ivec2 size;

// Of the texel before, this one, and the one after. With no offset, the blur is each neighbour's share.
vec3 shares_of(float offset, float blur) {
    float reach = min(sqrt(offset * offset + 4.0 * blur * blur), 1.0);
    return vec3(0.5 * (reach - offset), 1.0 - reach, 0.5 * (reach + offset));
}

void main() {
    int index = this_item();
    if (index >= end_item) return;
    ivec2 xy = ivec2(index % size.x, index / size.x);
    vec4 own = fetch(guess, element_xy(index)), kernel = fetch(kernels, element_xy(index));
    vec3 across = shares_of(kernel.x, kernel.z), down = shares_of(kernel.y, kernel.w), blend = own.rgb;
    UNROLLED for (int j = 0; j < 3; j++)
        UNROLLED for (int i = 0; i < 3; i++) {
            if (i == 1 && j == 1) continue;
            ivec2 at = clamp(xy + ivec2(i - 1, j - 1), ivec2(0), size - 1);
            vec4 neighbour = fetch(guess, element_xy(at.y * size.x + at.x));
            blend += across[i] * down[j] * neighbour.a * (neighbour.rgb - own.rgb);
        }
    float pace = min(4.0 * across[1] * down[1], 1.0);  // a texel that has little part in its blend cannot answer for it
    vec3 residual = fetch(measured, element_xy(index)).rgb - blend;
    imageStore(better, element_xy(index), vec4(own.rgb + pace * residual, 1) * own.a);
}
