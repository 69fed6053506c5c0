// A point passes for a triangle whose corners are all in one place. That is quicker to work out than to keep.
#include "render/primitives/triangle.glsl"

Triangle load_point(Draw draw, int local) {
    int vertex = has(draw, EVERY_VERTEX) ? local : geometry_ints(draw.indices + local).x;
    vec4 place = on_screen(in_ray_space(draw, vertex));
    return Triangle(ivec3(vertex), -1, place, place, place);
}

float depth_of_point(Triangle t, Ray ray) {
    return NONLINEAR ? seen_along(ray, t.a.xyz * t.a.w).z : t.a.w;
}
