// An invocation's share of a strip: up to STEPS pixels, eight apart, which it takes one after another.
#include "render/shading/pixel.glsl"
#include "stages/worklist.glsl"

uniform bool large_faces;  // whether an invocation's next pixel is likely to show the same triangle

struct Share {
    ivec2 first;
    int left;  // a bit for each pixel that is not yet done
};

Share share_of(int item) {
    Share share;
    share.left = listed_pixels(item, share.first);
    return share;
}

Pixel begin_next_pixel(Share share) {
    return begin_pixel(share.first + ivec2(8 * max(findLSB(share.left), 0), 0));
}

// Returns whether there is another.
bool tick_off_pixel(inout Share share) {
    share.left &= share.left - 1;
    return share.left != 0;
}

// A lane whose pixel has few triangles goes on to its next pixel at once, and does not wait for the other lanes.
void go_on_if_done(inout Share share, inout Pixel pixel, bool has_triangle) {
    if (pixel.samples.waiting != 0) return;
    if (has_triangle) end_pixel(pixel);
    tick_off_pixel(share);
    if (STEPS > 1) pixel = begin_next_pixel(share);
}

// On a CPU, loading a triangle costs as much as shading a pixel. So where faces are large, it is kept for the next.
bool keeps_triangle(Share share, int triangle, int next) {
    return STEPS > 1 && large_faces && share.left != 0 && (next == triangle || next == int(NO_TRIANGLE));
}
