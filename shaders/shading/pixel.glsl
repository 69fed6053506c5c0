// A pixel on its way: it is begun, each of its triangles adds its share of light, and it is ended.
#include "shading/layers.glsl"
#include "shading/material.glsl"
#include "shading/outputs.glsl"

uniform sampler2D backdrop;
uniform vec4 background;  // used without a backdrop; premultiplied and linear

struct Pixel {
    ivec2 xy;
    Samples samples;
    vec4 sum;
    bool at_centre;  // whether the triangle at its centre is still to come
    vec2 central_uv;
};

Pixel begin_pixel(ivec2 xy) {
    Samples samples = load_samples(xy);  // beyond the tile's edge, no sample has a triangle
    vec4 sum = resume_layers(xy, samples);
    return Pixel(xy, samples, sum, samples.central != int(NO_TRIANGLE), vec2(0));
}

// NO_TRIANGLE if the pixel is empty.
int next_triangle(Pixel pixel) {
    return pixel.at_centre || SAMPLES == 1 ? pixel.samples.central : first_waiting(pixel.samples);
}

void add_triangle(inout Pixel pixel, Draw draw, int triangle, Triangle t, Corners corners) {
    vec2 offset = pixel.at_centre || SAMPLES == 1 ? vec2(0.5) : centroid_of(pixel.samples, triangle);
    Ray ray = ray_at(pixel.xy, offset);
    Surface s = surface_at(draw, t, corners, ray);
    if (pixel.at_centre) {
        put_data(pixel.xy, draw, triangle, t, s, ray);
        pixel.central_uv = s.hit.uv;
    } else if (SAMPLES > 1 && owns(draw, pixel.samples.central) && leads_to(s.hit, 0.5 - offset, pixel.central_uv)) {
        s.hit.uv = pixel.central_uv;
    }
    vec4 shown = color_at(draw, t, s, ray);
    pixel.sum += shown * take_share(pixel.samples, draw, triangle, t, s, shown.a);
    pixel.at_centre = false;
}

// In a cloud, most samples have a point of their own, which is quick to shade and slow to fetch. Taking them all
// without a branch lets those fetches overlap.
void add_points(inout Pixel pixel) {
    UNROLLED for (int i = 0; i < STORED_SAMPLES; i++) {
        int point = i == CENTRE ? pixel.samples.central : pixel.samples.triangles[min(i, SAMPLES - 1)];
        Ray ray = ray_at(pixel.xy, sample_offset(i));
        Draw draw = draw_of_triangle(point);
        Triangle t = load_triangle(draw, max(point, draw.first_triangle));
        Surface s = surface_at(draw, t, load_corners(draw, t), ray);
        vec4 shown = color_at(draw, t, s, ray);
        bool is_held = point != int(NO_TRIANGLE);
        if (is_held && i == CENTRE) put_data(pixel.xy, draw, point, t, s, ray);
        if (is_held && i < SAMPLES) pixel.sum += shown * take_sample(pixel.samples, min(i, SAMPLES - 1), draw, shown.a);
    }
}

void end_pixel(Pixel pixel) {
    if (!wants(OUTPUT_COLOR)) return;
    keep_for_next_layer(pixel.xy, pixel.samples, pixel.sum);
    vec4 stored = BACKDROP ? texelFetch(backdrop, pixel.xy, 0) : vec4(0);
    vec4 behind = !BACKDROP ? background : GAMMA ? premultiplied(stored) : decoded(stored);
    vec4 whole = pixel.sum + behind * (1.0 - pixel.sum.a);
    put_color(pixel.xy, GAMMA ? straight(whole) : encoded(whole));
}
