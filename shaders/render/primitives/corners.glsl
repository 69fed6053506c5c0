// What a triangle's corners carry. It is the same at every pixel, so a stage may load it once for many.
#include "render/primitives/primitive.glsl"

struct Corners {
    mat3x2 uv;
    mat3x4 colors;     // times the material's, with straight alpha; or values, as colormap.glsl takes them
    vec3 face_normal;  // in the mesh's space, as the normals are; zero for a line or point
    mat3 normals;
};

mat3x4 corner_values(int array, Triangle t) {
    ivec3 at = array + t.vertices;
    return mat3x4(geometry_floats(at.x), geometry_floats(at.y), geometry_floats(at.z));
}

vec3 face_normal(mat3x4 positions) {
    vec3 AB = positions[1].xyz - positions[0].xyz, AC = positions[2].xyz - positions[0].xyz;
    vec3 size = max(abs(AB), abs(AC));
    float scale = 1.0 / max(max(size.x, size.y), size.z);  // keeps a huge or tiny face's area in range
    return normalize(cross(AB * scale, AC * scale));
}

vec4 stored_color(Draw draw, int index) {
    vec4 stored = fetch(colors, element_xy(draw.colors + index));
    return has(draw, VALUES) ? stored : draw.color * stored;
}

// They are turned to the face's front if they disagree with its winding.
mat3 corner_normals(Draw draw, Triangle t, vec3 of_face) {
    mat3 normals = mat3(corner_values(draw.normals, t));
    if (dot(normals * vec3(1), of_face) < -0.1) normals = -normals;  // but not for rounding, where they lie in the face
    UNROLLED for (int i = 0; i < 3; i++)
        if (normals[i] == vec3(0)) normals[i] = of_face;  // a crease
    return normals;
}

Corners load_corners(Draw draw, Triangle t) {
    ivec3 tinted = has(draw, FACE_COLORS) ? ivec3(t.face) : t.vertices;
    vec3 of_face = is_of_faces(draw) ? face_normal(corner_values(draw.positions, t)) : vec3(0);
    mat3x4 tints = mat3x4(stored_color(draw, tinted.x), stored_color(draw, tinted.y), stored_color(draw, tinted.z));
    return Corners(mat3x2(corner_values(draw.uv, t)), tints, of_face, corner_normals(draw, t, of_face));
}
