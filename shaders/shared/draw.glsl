// The scene on the device. gpu/tables.py writes these records.
#include "filter/texture.glsl"
#include "shared/heap.glsl"

layout(rgba32ui, binding = 0) readonly uniform uimage2D geometry;  // meshes, which stay between frames
layout(rgba32ui, binding = 1) uniform uimage2D frame;              // tables, and what the stages pass on

// Where the sections of `frame` start.
uniform int draws_at, poses_at, vertex_owners_at, triangle_owners_at, screen_at, planes_at;

ivec4 geometry_ints(int address) { return ivec4(imageLoad(geometry, heap_xy(address))); }
vec4 geometry_floats(int address) { return uintBitsToFloat(imageLoad(geometry, heap_xy(address))); }
ivec4 frame_ints(int address) { return ivec4(imageLoad(frame, heap_xy(address))); }
vec4 frame_floats(int address) { return uintBitsToFloat(imageLoad(frame, heap_xy(address))); }

// The compiler drops the loads of whichever fields a stage does not use.
struct Draw {
    int first_vertex, vertex_count, first_triangle, triangle_count;  // in the numbering of the whole pass
    int positions, indices, uv, normals;                             // addresses in `geometry`
    int colors, quads, flags, object_id;
    int mapping, filtering;
    float radius;
    vec4 color;
    vec3 glow;
    float cutoff;
    Texture image, glow_image;
    mat2x4 axes;
    mat3x4 to_rays;  // rows, so a point goes on the left
    mat3 to_normals;
    float handedness;
};

Texture texture_from(ivec4 record) {
    return Texture(record.xy, record.z, ivec2(record.w & 3, record.w >> 2));
}

// With only one draw, its record and pose also come as uniforms, which cost next to nothing to read.
const int RECORD_CELLS = 10, POSE_CELLS = 6;
uniform ivec4 only_draw[RECORD_CELLS + POSE_CELLS];

ivec4 draw_ints(int index, int cell) {
    if (ONE_DRAW) return only_draw[cell];
    if (cell < RECORD_CELLS) return frame_ints(draws_at + RECORD_CELLS * index + cell);
    return frame_ints(poses_at + POSE_CELLS * index + cell - RECORD_CELLS);
}

vec4 draw_floats(int index, int cell) {
    return intBitsToFloat(draw_ints(index, cell));
}

Draw load_draw(int i) {
    ivec4 range = draw_ints(i, 0), arrays = draw_ints(i, 1), more = draw_ints(i, 2), style = draw_ints(i, 3);
    vec4 glow = draw_floats(i, 5), normal_x = draw_floats(i, 13);
    return Draw(
        range.x, range.y, range.z, range.w, arrays.x, arrays.y, arrays.z, arrays.w, more.x, more.y, more.z, more.w,
        style.x, style.y, intBitsToFloat(style.z), draw_floats(i, 4), glow.rgb, glow.a,
        texture_from(draw_ints(i, 6)), texture_from(draw_ints(i, 7)), mat2x4(draw_floats(i, 8), draw_floats(i, 9)),
        mat3x4(draw_floats(i, 10), draw_floats(i, 11), draw_floats(i, 12)),
        mat3(normal_x.xyz, draw_floats(i, 14).xyz, draw_floats(i, 15).xyz), normal_x.w);
}

// Each draw's vertices and triangles start on a multiple of RUN, and a table names the draw that owns each run.
Draw draw_of_vertex(int vertex) { return load_draw(frame_ints(vertex_owners_at + vertex / RUN).x); }
Draw draw_of_triangle(int triangle) { return load_draw(frame_ints(triangle_owners_at + triangle / RUN).x); }

bool owns(Draw draw, int triangle) {
    return triangle >= draw.first_triangle && triangle < draw.first_triangle + draw.triangle_count;
}

// A flag that no draw has, or that all have, is a constant, and the other branch compiles away.
bool has(Draw draw, int flag) {
    return (ALL_FLAGS & flag) != 0 || (ANY_FLAGS & flag) != 0 && (draw.flags & flag) != 0;
}

vec3 in_ray_space(Draw draw, int vertex) {
    precise vec3 point = vec4(geometry_floats(draw.positions + vertex).xyz, 1) * draw.to_rays;
    return point;
}

struct Triangle {
    ivec3 vertices;  // of the mesh
    int face;        // as the user counts them; −1 for a stroke
    vec4 a, b, c;    // on the screen; see screen.glsl
};

Triangle load_triangle(Draw draw, int triangle) {
    int local = triangle - draw.first_triangle;
    bool stroke = has(draw, STROKE);
    ivec4 record = geometry_ints(draw.indices + (stroke ? local >> 1 : local));
    ivec3 corners = record.xyz;
    if (stroke) {  // corners 0 and 1 lie at the segment's start, 2 and 3 at its end
        bool second = (local & 1) == 1;
        corners = 4 * (local >> 1) + (second ? ivec3(0, 2, 3) : ivec3(0, 1, 2));
        record = ivec4(second ? record.xyy : record.xxy, -1);
    }
    corners += screen_at + draw.first_vertex;
    return Triangle(record.xyz, record.w, frame_floats(corners.x), frame_floats(corners.y), frame_floats(corners.z));
}
