// The scene on the device. gpu/render/tables.py writes the records, whose layout it takes from the structs here.
#include "filter/texture.glsl"
#include "stages/texel_buffer.glsl"

READ_WORDS(rgba32ui) geometry;  // meshes, which stay between frames
READ_FLOATS(rgba32f) colors;    // of their vertices or faces
READ_WORDS(rgba32ui) tables;    // of this pass

// Where the sections of `tables` start.
uniform int draws_at, transforms_at, vertex_owners_at, triangle_owners_at;

ivec4 geometry_ints(int address) { return ivec4(fetch(geometry, element_xy(address))); }
vec4 geometry_floats(int address) { return uintBitsToFloat(fetch(geometry, element_xy(address))); }
ivec4 table_ints(int address) { return ivec4(fetch(tables, element_xy(address))); }

struct Sampler {
    ivec2 size;
    int start;
    int modes;  // two bits for each wrap, one for whether it is pixelated, and then the filter
};

// The compiler drops the loads of whichever fields a stage does not use. A load takes four words, so fields that
// are used together stand in the same four.
struct Draw {
    int first_vertex, vertex_count, first_triangle, triangle_count;  // in the numbering of the whole pass
    int positions, indices, uv, normals;                             // addresses in `geometry`
    int colors, flags, slot_flags, object_id;                        // an address in `colors`
    vec4 color;
    vec3 emissive;
    float cutoff;
    mat2x4 axes;
    Sampler samplers[DRAW_SLOTS];
    int mapping, tangents;
    float radius;
    int number;
    float metallic, roughness, normal_scale, occlusion_strength;
    int own_uv[DRAW_SLOTS], quads;  // addresses in `geometry`
    int rare_flags;
    int colormap, colormap_steps;  // an address in `colors`
    int radii;                     // an address in `geometry`
};

// What changes when a node or the camera moves.
struct Transform {
    mat3x4 to_rays;  // rows, so a point goes on the left
    float handedness;
    mat3 to_normals;
};

// With only one draw, its records also come as uniforms, which cost next to nothing to read.
uniform ivec4 only_draw[DRAW_ELEMENTS], only_transform[TRANSFORM_ELEMENTS];

ivec4 draw_element(int index, int element) {
    return ONE_DRAW ? only_draw[element] : table_ints(draws_at + DRAW_ELEMENTS * index + element);
}

ivec4 transform_element(int index, int element) {
    return ONE_DRAW ? only_transform[element] : table_ints(transforms_at + TRANSFORM_ELEMENTS * index + element);
}

#include "loader:Draw"  // load_draw and load_transform, which gpu/records.py writes from the structs
#include "loader:Transform"

// Each draw's vertices and triangles start on a multiple of RUN, and a table names the draw that owns each run.
Draw draw_of_run(int address) {
    int number = table_ints(address).x;
    Draw draw = load_draw(number);
    draw.number = number;  // known already, which spares a load
    return draw;
}

Draw draw_of_vertex(int vertex) { return draw_of_run(vertex_owners_at + vertex / RUN); }
Draw draw_of_triangle(int triangle) { return draw_of_run(triangle_owners_at + triangle / RUN); }
Transform transform_of(Draw draw) { return load_transform(draw.number); }

bool owns(Draw draw, int triangle) {
    return triangle >= draw.first_triangle && triangle < draw.first_triangle + draw.triangle_count;
}

// A flag is the number of its bit. One that no draw has, or that all have, is a constant, and the other branch compiles
// away. These are macros, and build no vector, so that this happens before the compiler has spent time on that branch.
#define is_set(word, flag) (((word) & 1 << ((flag) & 31)) != 0)
#define any_has(flag) is_set(ANY_FLAGS[(flag) >> 5], flag)
#define all_have(flag) is_set(ALL_FLAGS[(flag) >> 5], flag)
#define stored_flag(draw, flag) is_set((flag) < 32 ? draw.slot_flags : (flag) < 64 ? draw.flags : draw.rare_flags, flag)
#define has(draw, flag) (all_have(flag) ? true : !any_has(flag) ? false : stored_flag(draw, flag))
#define slot_has(draw, slot, flag) has(draw, flag + 2 * slot)

#define is_of_faces(draw) (!has(draw, LINE_OR_POINT) && !has(draw, CAPSULES))
#define blends(draw) (has(draw, TRANSLUCENT) && !has(draw, SOLID_ALPHA))

Texture texture_of(Sampler stored) {
    return texture_from(stored.size, stored.start, ivec2(stored.modes & 3, stored.modes >> 2 & 3));
}

bool is_pixelated(Draw draw, Sampler stored) {
    return has(draw, PIXELATED) && (stored.modes & 16) != 0;
}

int filter_of(Sampler stored) {
    return stored.modes >> 5;
}

vec3 in_ray_space(Draw draw, int vertex) {
    precise vec3 point = vec4(geometry_floats(draw.positions + vertex).xyz, 1) * transform_of(draw).to_rays;
    return pinned(point);
}
