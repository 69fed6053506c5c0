// All that the later stages know of the kinds of primitive. Each kind has a file in this folder, and a flag. It gives:
//
// - a Triangle for each of its numbers, in load_triangle;
// - if it does not fill that triangle, the samples that lie outside it, in is_outside_outline;
// - if its surface is not that triangle's, its depth at a ray, which surface_at in shading/surface.glsl asks for;
// - if that is not flat either, its shape, which shape_of in visibility/planes.glsl asks for.
#include "render/primitives/capsules.glsl"
#include "render/primitives/lines.glsl"
#include "render/primitives/points.glsl"

// Faces and lines share their loads, since llvmpipe would run both of two branches.
Triangle load_triangle(Draw draw, int triangle) {
    int local = triangle - draw.first_triangle;
    if (has(draw, POINTS)) return load_point(draw, local);
#if WITH_CAPSULES
    if (has(draw, CAPSULES)) return load_ends(draw, local);
#endif
    ivec4 record = geometry_ints(draw.indices + (has(draw, LINES) ? local >> 1 : local));
    ivec3 corners = record.xyz;
    if (has(draw, LINES)) {
        corners = corners_of_line(local);
        record = ivec4(vertices_of_line(local, record.xy), -1);
    }
    corners += draw.first_vertex;
    return Triangle(record.xyz, record.w, screen_vertex(corners.x), screen_vertex(corners.y), screen_vertex(corners.z));
}

#define has_own_outline(draw) (NONLINEAR ? has(draw, LINE_OR_POINT) : has(draw, LINES) && draw.radius > 1.0)

bool is_outside_outline(Draw draw, int triangle, mat2x3 ends, Ray ray) {
    return is_beyond_cap(draw, triangle, ends, ray);
}
