// A pixel on its way: it is begun, each of its triangles adds its share of light, and it is ended.
#include "render/post/picture.glsl"
#include "render/shading/layers.glsl"
#include "render/shading/material.glsl"
#include "render/shading/outputs.glsl"
#include "render/shading/veil.glsl"

uniform sampler2D color_backdrop;
uniform sampler2D radiance_backdrop;
uniform vec4 background;  // used without a backdrop; premultiplied and linear

struct Pixel {
    ivec2 xy;
    Samples samples;
    Sum sum;
    bool at_centre;  // whether the triangle at its centre is still to come
    vec2 central_uv;
};

Pixel begin_pixel(ivec2 xy) {
    Samples samples = load_samples(xy);  // beyond the tile's edge, no sample has a triangle
    Sum sum = resume_layers(xy, samples);
    return Pixel(xy, samples, sum, samples.central != int(NO_TRIANGLE), vec2(0));
}

// NO_TRIANGLE if the pixel is empty.
int next_triangle(Pixel pixel) {
    return pixel.at_centre || SAMPLES == 1 ? pixel.samples.central : first_waiting(pixel.samples);
}

Transmittance passed_by(Shown shown) {
    return Transmittance(TINTED ? vec4(shown.through, 1.0 - shown.color.a) : vec4(1.0 - shown.color.a));
}

void add_share(inout Pixel pixel, Shown shown, Transmittance share) {
    pixel.sum.color += shown.color * share;
    pixel.sum.radiance += shown.radiance * share;
    if (TINTED) pixel.sum.stopped.rgb += (1.0 - shown.through) * vec4(share).rgb;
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
    Shown shown = veiled(pixel.xy, draw, s, color_at(draw, t, s, ray));
    add_share(pixel, shown, take_share(pixel.samples, draw, triangle, t, s, passed_by(shown)));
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
        Shown shown = veiled(pixel.xy, draw, s, color_at(draw, t, s, ray));
        bool is_held = point != int(NO_TRIANGLE);
        if (is_held && i == CENTRE) put_data(pixel.xy, draw, point, t, s, ray);
        if (is_held && i < SAMPLES) {
            add_share(pixel, shown, take_sample(pixel.samples, min(i, SAMPLES - 1), draw, passed_by(shown)));
        }
    }
}

void put_picture(ivec2 pixel, vec4 color) {
    imageStore(new_picture, pixel, GAMMA ? vec4(to_linear(color).rgb, color.a) : color);
}

void end_color(Pixel pixel) {
    vec4 stored = BACKDROP ? texelFetch(color_backdrop, pixel.xy, 0) : vec4(0);
    vec4 behind = !BACKDROP ? background : GAMMA ? premultiplied(stored) : decoded(stored);
    vec4 whole = over_background(pixel.sum.color, pixel.sum.stopped, veiled_background(pixel.xy, behind).color);
    if (HAS_EFFECTS) put_picture(pixel.xy, straight(whole));
    else put_color(pixel.xy, GAMMA ? straight(whole) : encoded(whole));
}

void end_radiance(Pixel pixel) {
    vec4 behind = BACKDROP ? premultiplied(texelFetch(radiance_backdrop, pixel.xy, 0)) : background;
    behind = veiled_background(pixel.xy, behind).radiance;
    put_radiance(pixel.xy, straight(over_background(pixel.sum.radiance, pixel.sum.stopped, behind)));
}

void end_pixel(Pixel pixel) {
    if (COLOR || RADIANCE) keep_for_next_layer(pixel.xy, pixel.samples, pixel.sum);
    if (COLOR) end_color(pixel);
    if (RADIANCE) end_radiance(pixel);
}
