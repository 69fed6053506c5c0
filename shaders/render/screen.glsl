// Vertices on the screen, and the samples of a pixel.
#include "render/draw.glsl"
#include "render/ray.glsl"

// Inverse depth is 1/z in perspective and −z in parallel projection. Either way it is linear across the screen.
// Under a non-linear projection it is 1/distance, which is linear in the ray.
uniform vec2 inverse_depth_range;  // of the far plane, and of the near plane
uniform float near;
uniform float pixel_angle;  // under a non-linear projection, in the middle of the picture

READ_WORDS(rgba32ui) screen;  // an element for each vertex of the pass
layout(rgba32ui) writeonly uniform uimage2D new_screen;

vec4 screen_vertex(int vertex) { return uintBitsToFloat(fetch(screen, element_xy(vertex))); }
void store_screen_vertex(int vertex, vec4 place) { imageStore(new_screen, element_xy(vertex), floatBitsToUint(place)); }

// A screen vertex is (x, y, w, s), and the point in ray space is (x, y, w) · s. In front of the near plane w is 1,
// (x, y) is the pixel and s is z. Behind it the vertex stays homogeneous, so faces need no cutting.
// In parallel projection it is (x, y, 1, z). Under a non-linear projection it is a direction and a distance.
vec4 on_screen(vec3 point) {
    if (NONLINEAR) return vec4(point / max(length(point), 1e-30), length(point));
    if (PARALLEL) return vec4(point.xy, 1, point.z);
    float s = max(abs(point.z), near);
    return vec4(point.xy / s, point.z >= near ? 1.0 : point.z / s, s);
}

float inverse_depth_of(vec4 vertex) {
    return PARALLEL ? -vertex.w : 1.0 / vertex.w;
}

// A line on the border between two pixels falls in the one that has its coordinate.
const float NUDGE = 1.0 / 256.0;

// A pixel stores its samples, and then its centre, which the data outputs describe. A lone sample is the centre.
const int STORED_SAMPLES = SAMPLES == 1 ? 1 : SAMPLES + 1;
const int CENTRE = STORED_SAMPLES - 1;
const int SIDE = SAMPLES == 16 ? 4 : SAMPLES == 4 ? 2 : 1;

// The samples form a tilted square lattice, with one in each of SAMPLES rows and columns.
vec2 sample_offset(int i) {
    int column = (i & (SIDE - 1)) * SIDE + SIDE - 1 - i / SIDE;
    return i == CENTRE ? vec2(0.5) : (vec2(column, i) + 0.5) / float(SAMPLES);
}

// The pixels that have a sample in those bounds, as (left, top) and the (right, bottom) beyond them.
ivec4 pixels_of(vec4 bounds) {
    const float MARGIN = 0.5 / float(SAMPLES);  // between a pixel's side and its outermost sample
    ivec4 pixels = ivec4(ceil(bounds - vec2(1.0 - MARGIN, MARGIN).xxyy));
    return clamp(pixels, drawn_part().xyxy, drawn_part().zwzw);  // so that no loop runs on, even from NaN
}

bool is_empty(ivec4 pixels) {
    return pixels.x >= pixels.z || pixels.y >= pixels.w;
}
