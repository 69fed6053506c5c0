// A line segment is two triangles, which make the rectangle that lines.comp has put on the screen.
#include "render/primitives/triangle.glsl"

// Of the rectangle's four, of which 0 and 1 lie at the segment's start, and 2 and 3 at its end.
ivec3 corners_of_line(int local) {
    return 4 * (local >> 1) + ((local & 1) == 1 ? ivec3(0, 2, 3) : ivec3(0, 1, 2));
}

// The mesh's vertex at each of those.
ivec3 vertices_of_line(int local, ivec2 segment) {
    return (local & 1) == 1 ? segment.xyy : segment.xxy;
}

// How far along its segment a line is at a ray, and the depth there. Its rectangle would not tell: that has caps, and
// may have been cut short.
vec2 along_line(Draw draw, Triangle t, Ray ray) {
    vec3 start = in_ray_space(draw, t.vertices.x), end = in_ray_space(draw, t.vertices.z);
    if (NONLINEAR) return nearest_on_segment(ray, start, end).wz;
    start.xy -= ray.p * (PARALLEL ? 1.0 : start.z);
    end.xy -= ray.p * (PARALLEL ? 1.0 : end.z);
    float share = share_along(start, end, t.c.xy - (t.vertices.y == t.vertices.x ? t.b.xy : t.a.xy));
    return vec2(share, start.z + share * (end.z - start.z));
}

// A wide line has round ends, so that lines join smoothly. Under a non-linear projection, `ends` are in ray space,
// and a point is a line of no length.
bool is_beyond_cap(Draw draw, int triangle, mat2x3 ends, Ray ray) {
    if (NONLINEAR) {  // there is no rectangle, so this is the whole test
        vec3 point = nearest_on_segment(ray, ends[0], ends[1]).xyz;
        vec2 off = abs(point.xy / point.z + NUDGE);
        bool is_speck = draw.radius <= 1.0 && ends[0] == ends[1];
        float from_line = is_speck ? max(off.x, off.y) : length(off);
        return !is_above(point.z, 0.0) || !is_finite(off.xyxy) || from_line > draw.radius;
    }
    int corners = draw.first_vertex + 4 * ((triangle - draw.first_triangle) >> 1);
    vec2 first = screen_vertex(corners).xy, across = screen_vertex(corners + 1).xy - first;
    vec2 along = screen_vertex(corners + 3).xy - first, offset = ray.p - (first + 0.5 * (along + across));
    vec2 beyond = vec2(max(abs(dot(offset, normalize(along))) - (0.5 * length(along) - draw.radius), 0.0),
                       dot(offset, normalize(across)));
    return beyond.x > 0.0 && length(beyond) > draw.radius;
}

// An edge is a silhouette if both of its faces lie to one side of the plane through it and the eye. This gives that
// plane's normal, pointing away from them, or else 0. Its record has its ends, and each face's third corner.
vec3 outwards_of_silhouette(Draw draw, int segment) {
    ivec4 edge = geometry_ints(draw.indices + segment);
    vec3 start = in_ray_space(draw, edge.x);
    vec3 along = in_ray_space(draw, edge.y) - start;
    vec3 normal = cross(PARALLEL ? vec3(0, 0, 1) : normalize(start), normalize(along));
    bool is_left_ahead = dot(normal, in_ray_space(draw, edge.z) - start) > 0.0;
    bool is_right_ahead = dot(normal, in_ray_space(draw, edge.w) - start) > 0.0;
    return is_left_ahead != is_right_ahead ? vec3(0) : is_left_ahead ? -normal : normal;
}
