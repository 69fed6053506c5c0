// Stage 6: for each triangle in a pixel, finds its surface there and that surface's colour. The colours are mixed by
// their shares of the samples, and laid over the background. The triangle at the centre also gives the data outputs.
#include "shading/layers.glsl"
#include "shading/material.glsl"
#include "shading/outputs.glsl"
#include "shared/worklist.glsl"

layout(rgba8, binding = 5) writeonly uniform image2D color;
layout(binding = 0) uniform sampler2D backdrop;
uniform vec4 background;  // used without a backdrop; premultiplied and linear

void shade(ivec2 pixel) {
    Samples samples = load_samples(pixel);
    if (samples.waiting == 0 && samples.central == int(NO_TRIANGLE)) return;
    vec4 sum = resume_layers(pixel, samples);

    bool at_centre = SAMPLES == 1 || samples.central != int(NO_TRIANGLE);
    vec2 central_uv = vec2(0);
    do {
        int triangle = at_centre ? samples.central : first_waiting(samples);
        vec2 offset = at_centre ? vec2(0.5) : centroid_of(samples, triangle);
        Ray ray = ray_at(pixel, offset);
        Draw draw = draw_of_triangle(triangle);
        Triangle t = load_triangle(draw, triangle);
        Surface s = surface_at(draw, t, ray);

        if (at_centre) put_data(pixel, draw, triangle, t, s, ray);
        if (!wants(OUTPUT_COLOR)) return;
        if (at_centre) central_uv = s.hit.uv;
        else if (owns(draw, samples.central) && leads_to(s.hit, 0.5 - offset, central_uv)) s.hit.uv = central_uv;

        vec4 shown = color_at(draw, t, s, ray);
        sum += shown * take_share(samples, draw, triangle, t, s, shown.a);
        at_centre = false;
    } while (SAMPLES > 1 && samples.waiting != 0);

    keep_for_next_layer(pixel, samples, sum);
    vec4 behind = BACKDROP ? decoded(texelFetch(backdrop, pixel, 0)) : background;
    imageStore(color, pixel, encoded(sum + behind * (1.0 - sum.a)));
}

void main() {
    ivec2 pixel;
    int groups = listed_pixels(this_item(), pixel);
    if (groups != 0) do {
        shade(pixel + ivec2(8 * findLSB(groups), 0));  // beyond the tile's edge, no sample has a triangle
    } while ((groups &= groups - 1) != 0);
}
