// Stage 6: for each triangle in a pixel, finds its surface there and that surface's colour. The colours are mixed by
// their shares of the samples, and laid over the background. The triangle at the centre also gives the data outputs.
#include "shading/pixel.glsl"
#include "shared/worklist.glsl"

uniform bool large_faces;  // whether an invocation's next pixel is likely to show the same triangle

// Of an invocation's pixels, the one for the lowest of its bits.
Pixel first_of(ivec2 first, int groups) {
    return begin_pixel(first + ivec2(8 * max(findLSB(groups), 0), 0));
}

// One turn shades one triangle in one pixel. So a lane whose pixel has few goes on, and does not wait for the others.
void shade_triangles(ivec2 first, int groups) {
    Pixel pixel = first_of(first, groups);
    int next = next_triangle(pixel);
    do {
        int triangle = next;
        Draw draw = draw_of_triangle(triangle);
        Triangle t = load_triangle(draw, max(triangle, draw.first_triangle));
        Corners corners = load_corners(draw, t);
        do {
            if (next != int(NO_TRIANGLE)) add_triangle(pixel, draw, triangle, t, corners);
            if (pixel.samples.waiting == 0) {
                if (next != int(NO_TRIANGLE)) end_pixel(pixel);
                groups &= groups - 1;
                if (STEPS > 1) pixel = first_of(first, groups);
            }
            next = next_triangle(pixel);
        } while (STEPS > 1 && large_faces && groups != 0 && (next == triangle || next == int(NO_TRIANGLE)));
    } while (groups != 0);
}

void shade_points(ivec2 first, int groups) {
    do {
        Pixel pixel = first_of(first, groups);
        bool shows = next_triangle(pixel) != int(NO_TRIANGLE);
        add_points(pixel);
        if (shows) end_pixel(pixel);
    } while ((groups &= groups - 1) != 0);
}

void main() {
    ivec2 first;
    int groups = listed_pixels(this_item(), first);
    if (groups == 0) return;
    if ((ALL_FLAGS & POINTS) != 0) shade_points(first, groups);
    else shade_triangles(first, groups);
}
