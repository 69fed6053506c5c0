// What a triangle shows at one point of the screen: inverse map, then filter.
#include "mapping/parallel.glsl"
#include "mapping/projective.glsl"
#include "texture/color.glsl"
#include "render/primitives/corners.glsl"
#include "render/shading/colormap.glsl"
#include "texture/texels.glsl"
#include "mapping/*"  // those in use, and `map_with` to choose among them
#include "filter/*"   // likewise, with `filter_with`

struct Surface {
    vec3 weights;  // of the triangle's three corners
    float z;       // under a non-linear projection, the distance along the ray
    float extent;  // of the triangle on the screen, in pixels
    float winding;  // on the screen, with y down: +1 for clockwise
    Hit inside;     // the triangle's own u and v
    Hit hit;        // the texture coordinates
    Corners corners;
};

// In ray space.
vec3 point_at(Ray ray, Surface s) {
    return PARALLEL ? vec3(ray.p, s.z) : ray.direction * s.z;
}

// Upright axes in the face's plane, turned so that the texture is not mirrored from where it is seen.
mat2x4 axes_for_face(Draw draw, vec3 N) {
    vec3 size = abs(N);
    if (has(draw, CURVED))
        N = sign(N) * (size.y > max(size.x, size.z) ? vec3(0, 1, 0) : size.x > size.z ? vec3(1, 0, 0) : vec3(0, 0, 1));
    vec3 U = normalize(abs(N.y) > 0.999 ? vec3(1, 0, 0) - N * N.x : cross(vec3(0, 1, 0), N)), V = cross(U, N);
    vec3 offset = draw.axes[1].xyz;
    return mat2x4(U, dot(U, offset), V, dot(V, offset)) * draw.axes[0].x;
}

mat3x2 corner_uv(Draw draw, Triangle t, Surface s) {
    if (has(draw, UV_FROM_MESH)) return s.corners.uv;
    if (!has(draw, UV_FROM_AXES) && !has(draw, UV_FROM_FACE)) return mat3x2(0);
    mat3x4 positions = corner_values(draw.positions, t);  // each has w = 1
    mat2x4 axes = has(draw, UV_FROM_AXES) ? draw.axes : axes_for_face(draw, -s.winding * s.corners.face_normal);
    return transpose(axes) * positions;
}

// Moving the pixel to the origin first keeps tiny triangles exact, and scaling z to about 1 keeps any scene in range.
vec3 seen_from(Ray ray, vec4 vertex, float per_z) {
    vec2 p = ray.p;
    if (NONLINEAR) return seen_along(ray, vertex.xyz * (vertex.w * per_z));
    return PARALLEL ? vec3(vertex.xy - p, vertex.w) : vec3(vertex.xy - p * vertex.z, vertex.z) * (vertex.w * per_z);
}

void add_screen_corners(inout Face face, Draw draw, Triangle t, vec2 p) {
    face.on_screen = !NONLINEAR && min(min(t.a.z, t.b.z), t.c.z) == 1.0;
    face.corners = mat4x2(t.a.xy - p, t.b.xy - p, (t.b.xy - p) + (t.c.xy - t.a.xy), t.c.xy - p);
    face.corner_uv = mat4x2(face.Ta, face.Tb, face.Tb + (face.Tc - face.Ta), face.Tc);
    if (!has(draw, QUADS) || !has(draw, UV_FROM_MESH)) return;
    ivec4 quad = geometry_ints(draw.quads + t.face);
    if (quad.x < 0) return;
    UNROLLED for (int i = 0; i < 4; i++) {
        vec4 vertex = screen_vertex(draw.first_vertex + quad[i]);
        face.on_screen = face.on_screen && vertex.z == 1.0;
        face.corners[i] = vertex.xy - p;
        face.corner_uv[i] = geometry_floats(draw.uv + quad[i]).xy;
    }
}

float extent_of(Triangle t, Face face) {
    vec2 a = t.a.xy, b = t.b.xy, c = t.c.xy;
    if (NONLINEAR) a = face.A.xy / face.A.z, b = face.B.xy / face.B.z, c = face.C.xy / face.C.z;
    vec2 extent = max(max(a, b), c) - min(min(a, b), c);
    return max(extent.x, extent.y);
}

#if WITH_CAPSULES
// It passes for a face that touches the capsule there.
Surface surface_of_capsule(Draw draw, Triangle t, Corners corners, Ray ray) {
    CapsuleHit hit = meet_capsule(load_capsule(draw, t), ray, true);
    corners.face_normal = hit.normal / max(length(hit.normal), 1e-30);
    float winding = transform_of(draw).handedness * (hit.from_inside ? 1.0 : -1.0);
    Hit along = Hit(vec2(0, hit.share), mat2(0), hit.z, true);
    Hit no_texture = Hit(vec2(0), mat2(0), hit.z, false);
    return Surface(vec3(1.0 - hit.share, along.uv), hit.z, 0.0, winding, along, no_texture, corners);
}
#endif

Surface surface_at(Draw draw, Triangle t, Corners corners, Ray ray) {
#if WITH_CAPSULES
    if (has(draw, CAPSULES)) return surface_of_capsule(draw, t, corners, ray);
#endif
    if (has(draw, POINTS)) {
        Hit nothing = Hit(vec2(0), mat2(0), 0.0, false);
        return Surface(vec3(1, 0, 0), depth_of_point(t, ray), 0.0, 1.0, nothing, nothing, corners);
    }
    float farthest = max(max(t.a.w, t.b.w), t.c.w), per_z = 1.0 / farthest;
    Face face;
    face.A = seen_from(ray, t.a, per_z);
    face.B = seen_from(ray, t.b, per_z);
    face.C = seen_from(ray, t.c, per_z);
    face.parallel = PARALLEL;

    Surface s;
    s.corners = corners;
    if (PARALLEL) {
        Frame own = frame_through(face.A, face.B, face.C, vec2(0, 0), vec2(1, 0), vec2(0, 1));
        s.inside = parallel(own, vec2(0));
        s.winding = own.N.z < 0.0 ? -1.0 : 1.0;
    } else {
        Projective own = projective_face(face.A, face.B, face.C);
        s.inside = projective(own, CENTRAL_RAY);
        s.winding = own.volume < 0.0 ? -1.0 : 1.0;
    }
    // Rounding can leave a sliver edge on, or put the answer far outside it. Any point of it will do then.
    if (!s.inside.found || !is_above(2.0 - abs(s.inside.uv.x) - abs(s.inside.uv.y), 0.0))
        s.inside = Hit(vec2(1.0 / 3.0), mat2(0), (face.A.z + face.B.z + face.C.z) / 3.0, false);
    s.z = s.inside.z * (PARALLEL ? 1.0 : farthest);
    if (has(draw, LINES)) {
        vec2 place = along_line(draw, t, ray);
        s.inside.uv = vec2(0, place.x);
        s.z = place.y;
    }
    s.weights = vec3(1.0 - s.inside.uv.x - s.inside.uv.y, s.inside.uv);
    vec3 depths = vec3(t.a.z * t.a.w, t.b.z * t.b.w, t.c.z * t.c.w);
    if (NONLINEAR) depths = vec3(face.A.z, face.B.z, face.C.z) * farthest;
    s.extent = extent_of(t, face);
    s.z = clamp(s.z, min(min(depths.x, depths.y), depths.z), max(max(depths.x, depths.y), depths.z));

    mat3x2 T = corner_uv(draw, t, s);
    face.Ta = T[0];
    face.Tb = T[1];
    face.Tc = T[2];
    add_screen_corners(face, draw, t, ray.p);
    s.hit = map_with(s.inside.found ? draw.mapping : MAPPING_PROJECTIVE, face, s.inside);
    return s;
}

// A point within this many texels of a texel's centre counts as on it, and footprints shrink by the same share.
// Otherwise rounding would leak a trace of the neighbours into a texture that is drawn 1:1.
const float DEAD_ZONE = 1.0 / 512.0;

vec2 in_texels(Texture image, vec2 uv) {
    vec2 p = uv * vec2(image.size), centre = floor(p) + 0.5, off = p - centre;
    return centre + (off - clamp(off, -DEAD_ZONE, DEAD_ZONE)) / (1.0 - 2.0 * DEAD_ZONE);
}

vec4 look_up(Draw draw, Sampler stored, int filtering, vec2 uv, mat2 jacobian) {
    Texture image = texture_of(stored);
    vec2 p = in_texels(image, uv), size = vec2(image.size) * (1.0 - DEAD_ZONE);
    jacobian = mat2(jacobian[0] * size, jacobian[1] * size);
    if (is_pixelated(draw, stored) && max(length(jacobian[0]), length(jacobian[1])) <= 1.0) {
        p = floor(p) + 0.5;  // at a texel's centre, every filter gives that texel
        jacobian = mat2(0);
    }
    vec4 value = without_gain(filter_with(filtering, image, p, jacobian));
    // Only those draws keep their textures' alpha. It is clamped because bicubic overshoots.
    float alpha = any_has(TRANSLUCENT) || any_has(ALPHA_TEST) ? min(value.a, 1.0) : 1.0;
    return vec4(min(value.rgb, alpha), alpha);
}

// The material's colour times that of the vertices, the face or the values, with straight alpha.
vec4 tint_at(Draw draw, Surface s) {
    if (has(draw, VALUES)) {
        mat2 footprint = SAMPLES > 1 && !has(draw, LINE_OR_POINT) ? s.inside.jacobian : mat2(0);
        return draw.color * mapped_color(draw, s.corners.colors, has(draw, POINTS) ? vec2(0) : s.inside.uv, footprint);
    }
    if (!has(draw, COLORS) && !has(draw, FACE_COLORS)) return draw.color;
    return has(draw, FACE_COLORS) || has(draw, POINTS) ? s.corners.colors[0] : s.corners.colors * s.weights;
}
