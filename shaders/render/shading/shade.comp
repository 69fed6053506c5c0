// Stage 6: for each triangle in a pixel, finds its surface there and that surface's colour. The colours are mixed by
// their shares of the samples, and laid over the background. The triangle at the centre also gives the data outputs.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   SAMPLES: in each pixel.
//   STACKED: whether the tile holds several images.
//   STEPS: the pixels that one invocation takes.
//   ONE_DRAW, CUTS: whether the draw comes as uniforms, and how many planes cut each.
//   ANY_FLAGS, ALL_FLAGS, WITH_CAPSULES: what some draws have, what all do, and whether any is of those.
//   NARROW: whether two samples share a word.
//   MAPPINGS, FILTERS, WRAPS: those that are in use.
//   AREA_BUDGET: the texels that the area filter may add up.
//   LIGHTS, PLACED_LIGHTS, SHADOWS: how many punctual lights, whether any has a position, and how many cast shadows.
//   ENVIRONMENT, SUNNY: whether a panorama gives light, and whether its sun is shaded as a lamp.
//   OCCLUSION: whether there is a map of ambient occlusion.
//   NEUTRAL, GAMMA, TONE_MAPS: the tone mapping, and whether that or the exposure changes anything.
//   UNLIT_FRAME: whether there is no lighting at all, so that even unlit surfaces are tone-mapped.
//   TRANSMITTANCE_CHANNELS: 4 if there is glass, and otherwise 1.
//   BACKDROP: whether the background is an image.
//   VEILED: whether splats may lie behind the nearest surface.
//   OUTPUTS: a bit for each that is wanted.
//   HAS_EFFECTS: whether the colour is written as floats, for post-processes.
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
    if (all_have(POINTS)) shade_points(share);
    else shade_triangles(share);
}
