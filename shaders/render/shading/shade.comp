// Stage 6: for each triangle in a pixel, finds its surface there and that surface's colour. The colours are mixed by
// their shares of the samples, and laid over the background. The triangle at the centre also gives the data outputs.
#include "render/shading/share.glsl"

// One turn shades one triangle in one pixel.
void shade_triangles(Share share) {
    Pixel pixel = begin_next_pixel(share);
    int next = next_triangle(pixel);
    do {
        int triangle = next;
        Draw draw = draw_of_triangle(triangle);
        Triangle t = load_triangle(draw, max(triangle, draw.first_triangle));
        Corners corners = load_corners(draw, t);
        do {
            if (next != int(NO_TRIANGLE)) add_triangle(pixel, draw, triangle, t, corners);
            go_on_if_done(share, pixel, next != int(NO_TRIANGLE));
            next = next_triangle(pixel);
        } while (keeps_triangle(share, triangle, next));
    } while (share.left != 0);
}

void shade_points(Share share) {
    do {
        Pixel pixel = begin_next_pixel(share);
        bool shows = next_triangle(pixel) != int(NO_TRIANGLE);
        add_points(pixel);
        if (shows) end_pixel(pixel);
    } while (tick_off_pixel(share));
}

void main() {
    Share share = share_of(this_item());
    if (share.left == 0) return;
    if ((ALL_FLAGS & POINTS) != 0) shade_points(share);
    else shade_triangles(share);
}
