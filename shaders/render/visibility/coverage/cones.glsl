// A triangle under a non-linear projection: the cone of directions in which it lies.
#include "render/primitives/primitive.glsl"

// The plane through the eye and an edge. It is worked out from the same end whichever way round the edge runs, so
// two faces that share the edge get exactly opposite planes.
vec3 edge_plane(vec3 a, vec3 b) {
    bool turned = a.x != b.x ? a.x > b.x : a.y != b.y ? a.y > b.y : a.z > b.z;
    vec3 from = turned ? b : a, to = turned ? a : b;
    precise vec3 along = pinned(to - from);  // far more exact than from × to
    precise vec3 normal = pinned(pinned(from.yzx * along.zxy) - pinned(from.zxy * along.yzx));
    precise float size = pinned(abs(normal.x) + abs(normal.y)) + abs(normal.z);
    precise vec3 scaled = pinned(normal * pinned(1.0 / max(size, 1e-30)));
    return turned ? -scaled : scaled;
}

// Its sign tells the winding.
float volume_of(Triangle t) {
    return dot(t.a.xyz, cross(t.b.xyz - t.a.xyz, t.c.xyz - t.a.xyz));
}

// Columns: the three planes, facing inwards, none longer than 1.
mat3 cone_of(Triangle t) {
    mat3 sides = mat3(edge_plane(t.a.xyz, t.b.xyz), edge_plane(t.b.xyz, t.c.xyz), edge_plane(t.c.xyz, t.a.xyz));
    return volume_of(t) < 0.0 ? -sides : sides;
}
