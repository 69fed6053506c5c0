// Stage 6: for each triangle in a pixel, finds its surface there and that surface's colour. The colours are mixed by
// their shares of the samples, and laid over the background. The triangle at the centre also gives the data outputs.
#include "shading/layers.glsl"
#include "shading/material.glsl"
#include "shading/outputs.glsl"
#include "shared/worklist.glsl"

layout(rgba8, binding = 5) writeonly uniform image2D color;
layout(binding = 0) uniform sampler2D backdrop;
uniform vec4 background;  // used without a backdrop; premultiplied and linear

// These two add to the sum the light that this layer sends to the pixel.
vec4 shade_triangles(ivec2 pixel, inout Samples samples, vec4 sum) {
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
        if (!wants(OUTPUT_COLOR)) break;
        if (at_centre) central_uv = s.hit.uv;
        else if (owns(draw, samples.central) && leads_to(s.hit, 0.5 - offset, central_uv)) s.hit.uv = central_uv;

        vec4 shown = color_at(draw, t, s, ray);
        sum += shown * take_share(samples, draw, triangle, t, s, shown.a);
        at_centre = false;
    } while (SAMPLES > 1 && samples.waiting != 0);
    return sum;
}

// In a cloud, most samples have a point of their own, which is quick to shade and slow to fetch. Taking them all
// without a branch lets those fetches overlap.
vec4 shade_points(ivec2 pixel, inout Samples samples, vec4 sum) {
    for (int i = 0; i < STORED_SAMPLES; i++) {
        int point = i == CENTRE ? samples.central : samples.triangles[min(i, SAMPLES - 1)];
        Ray ray = ray_at(pixel, sample_offset(i));
        Draw draw = draw_of_triangle(point);
        Triangle t = load_triangle(draw, max(point, draw.first_triangle));
        Surface s = surface_at(draw, t, ray);
        vec4 shown = color_at(draw, t, s, ray);
        if (point != int(NO_TRIANGLE) && i == CENTRE) put_data(pixel, draw, point, t, s, ray);
        if (point != int(NO_TRIANGLE) && i < SAMPLES) sum += shown * take_sample(samples, min(i, SAMPLES - 1), draw, shown.a);
    }
    return sum;
}

void shade(ivec2 pixel) {
    Samples samples = load_samples(pixel);
    if (samples.waiting == 0 && samples.central == int(NO_TRIANGLE)) return;
    vec4 sum = resume_layers(pixel, samples);
    sum = (ALL_FLAGS & POINTS) != 0 ? shade_points(pixel, samples, sum) : shade_triangles(pixel, samples, sum);
    if (!wants(OUTPUT_COLOR)) return;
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
