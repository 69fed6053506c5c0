// A triangle on the screen, and the values at its corners.
#include "render/screen.glsl"

struct Triangle {
    ivec3 vertices;  // of the mesh
    int face;        // as the user counts them; −1 for a line or point
    vec4 a, b, c;    // on the screen
};

// A point passes for a triangle whose corners are all in one place. That is quicker to work out than to keep.
Triangle load_point(Draw draw, int local) {
    int vertex = has(draw, EVERY_VERTEX) ? local : geometry_ints(draw.indices + local).x;
    vec4 place = on_screen(in_ray_space(draw, vertex));
    return Triangle(ivec3(vertex), -1, place, place, place);
}

Triangle load_triangle(Draw draw, int triangle) {
    int local = triangle - draw.first_triangle;
    if (has(draw, POINTS)) return load_point(draw, local);
    bool segment = has(draw, LINES);
    ivec4 record = geometry_ints(draw.indices + (segment ? local >> 1 : local));
    ivec3 corners = record.xyz;
    if (segment) {  // corners 0 and 1 lie at its start, 2 and 3 at its end
        bool second = (local & 1) == 1;
        corners = 4 * (local >> 1) + (second ? ivec3(0, 2, 3) : ivec3(0, 1, 2));
        record = ivec4(second ? record.xyy : record.xxy, -1);
    }
    corners += draw.first_vertex;
    return Triangle(record.xyz, record.w, screen_vertex(corners.x), screen_vertex(corners.y), screen_vertex(corners.z));
}

// The part of the tile that a triangle can touch, as (left, top, right, bottom) in pixels of the image.
vec4 bounds_of(Triangle t) {
    vec4 whole = vec4(tile.xy, tile.xy + tile.zw), low = min(min(t.a, t.b), t.c), high = max(max(t.a, t.b), t.c);
    vec4 box = clamp(vec4(low.xy, high.xy), whole.xyxy, whole.zwzw);
    if (low.z == 1.0) return box;
    // A face that passes behind the eye runs off to infinity. It is out of view if all corners are beyond one side.
    mat3x4 beyond = mat3x4(t.a.xyxy - whole * t.a.z, t.b.xyxy - whole * t.b.z, t.c.xyxy - whole * t.c.z);
    vec2 most = max(max(beyond[0].xy, beyond[1].xy), beyond[2].xy);
    vec2 least = min(min(beyond[0].zw, beyond[1].zw), beyond[2].zw);
    return high.z < 1.0 || min(most.x, most.y) < 0.0 || max(least.x, least.y) > 0.0 ? whole.xyxy : whole;
}
