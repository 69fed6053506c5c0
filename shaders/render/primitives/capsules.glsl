// Spheres and tubes are capsules: the hull of two balls, which for a sphere are one and the same. Each ray meets that
// exact shape. It does so in the capsule's own space, which is the mesh's with the first ball at the origin and the
// larger radius at 1, so a node may stretch it.
#include "render/primitives/cuts.glsl"

#if WITH_CAPSULES
struct Capsule {
    vec3 start;      // in ray space
    mat3 to_rays;    // rows, so a vector goes on the left
    mat3 from_rays;  // columns
    vec3 axis;
    float spine;     // the distance between the balls
    vec2 radii;
    float taper;     // the sine of the angle between its side and its axis
    vec2 ring;       // of a SILHOUETTE: by how much the radii have grown. Only that margin shows.
    vec4 cuts[max(CUTS, 1)];
};

// It passes for a triangle that has the first ball's vertex twice.
Triangle load_ends(Draw draw, int local) {
    ivec2 ends = has(draw, EVERY_VERTEX) ? ivec2(local) : geometry_ints(draw.indices + local).xy;
    return Triangle(ends.xxy, -1, vec4(0), vec4(0), vec4(0));
}

// Scaling it first keeps the determinant in range.
mat3 inverse_of_rows(mat3 rows) {
    vec3 sizes = max(max(abs(rows[0]), abs(rows[1])), abs(rows[2]));
    float scale = 1.0 / max(max(sizes.x, sizes.y), sizes.z);
    mat3 m = rows * scale;
    mat3 cofactors = mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
    return cofactors * (scale / dot(m[0], cofactors[0]));
}

float taper_of(Capsule capsule) {
    float narrowing = (capsule.radii.x - capsule.radii.y) / max(capsule.spine, 1e-30);
    return clamp(narrowing, -STEEPEST_TAPER, STEEPEST_TAPER);
}

// By so much at each of its balls. Its planes stay.
Capsule grown(Capsule capsule, vec2 amounts) {
    capsule.radii = max(capsule.radii + amounts, 0.0);
    capsule.taper = taper_of(capsule);
    return capsule;
}

// With its planes moved out by the ring too. But that would widen a thin slice of a sphere far more, so there they
// move in.
Capsule with_ring_around_cuts(Capsule capsule) {
    UNROLLED for (int i = 0; i < CUTS; i++) {
        float thinness = capsule.spine == 0.0 ? clamp(capsule.cuts[i].w, 0.0, 1.0) : 0.0;
        capsule.cuts[i].w -= capsule.ring.x * (1.0 - 2.0 * thinness) * length(capsule.cuts[i].xyz);
    }
    return capsule;
}

// How wide a pixel is at a point of ray space, in the mesh's units.
float pixel_width_at(vec3 point, mat3 from_rays) {
    float depth = PARALLEL ? 1.0 : NONLINEAR ? length(point) * pixel_angle : max(point.z, 0.0);
    return depth * length(from_rays[0]);
}

Capsule load_capsule(Draw draw, Triangle t) {
    ivec2 ends = any_has(TUBES) ? t.vertices.xz : t.vertices.xx;
    vec2 radii = vec2(geometry_floats(draw.radii + ends.x).x, geometry_floats(draw.radii + ends.y).x);
    vec3 first = geometry_floats(draw.positions + ends.x).xyz;
    vec3 along = geometry_floats(draw.positions + ends.y).xyz - first;
    mat3 to_rays = mat3(transform_of(draw).to_rays);
    mat3 from_rays = inverse_of_rows(to_rays);
    vec3 start = in_ray_space(draw, ends.x);
    vec2 pixel = vec2(pixel_width_at(start, from_rays), pixel_width_at(start + along * to_rays, from_rays));
    vec2 ring = has(draw, SILHOUETTE) && radii != vec2(0) ? draw.radius * pixel : vec2(0);
    float unit = max(radii.x + ring.x, radii.y + ring.y);

    Capsule capsule;
    capsule.cuts[0] = vec4(0);
    capsule.start = start;
    capsule.to_rays = to_rays * unit;
    capsule.from_rays = from_rays / unit;
    capsule.radii = any_has(TUBES) || any_has(SILHOUETTE) ? radii / unit : vec2(1);
    capsule.ring = ring / unit;
    capsule.spine = any_has(TUBES) ? length(along / unit) : 0.0;
    capsule.axis = capsule.spine > 0.0 ? along / (unit * capsule.spine) : vec3(1, 0, 0);
    capsule.taper = taper_of(capsule);
    UNROLLED for (int i = 0; i < CUTS; i++) {
        vec4 cut = cut_of(draw, i);
        capsule.cuts[i] = vec4(cut.xyz, dot(cut, vec4(first, 1)) / unit);
    }
    return any_has(SILHOUETTE) ? grown(capsule, capsule.ring) : capsule;
}

// A ray in a capsule's own space. It starts beside the capsule, so that float32 loses nothing of a small, far one.
struct LocalRay {
    vec3 origin, way;
    float z;  // at its origin
};

LocalRay local_ray(Capsule capsule, Ray ray) {
    float z = NONLINEAR ? dot(capsule.start, ray.direction) : capsule.start.z;
    vec3 point = PARALLEL ? vec3(ray.p, z) : ray.direction * z;
    return LocalRay(capsule.from_rays * (point - capsule.start), capsule.from_rays * ray.direction, z);
}

// A chord says where along a ray it enters a shape, and where it leaves.
const vec2 NO_CHORD = vec2(3e38, -3e38);

vec2 joined(vec2 chord, vec2 other) {
    return vec2(min(chord.x, other.x), max(chord.y, other.y));
}

vec2 chord_of_ball(vec3 origin, vec3 way, float radius) {
    float per_square = 1.0 / dot(way, way);
    float middle = -dot(origin, way) * per_square;
    vec3 closest = origin + middle * way;
    float room = radius * radius - dot(closest, closest);
    return is_above(room, 0.0) ? middle + vec2(-1, 1) * sqrt(room * per_square) : NO_CHORD;
}

// The cone that touches both balls. The discriminant is written with cross products, which do not cancel on a long,
// thin tube as b² − a·c would.
vec2 chord_of_side(Capsule capsule, vec3 origin, vec3 way) {
    float squared_cosine = 1.0 - capsule.taper * capsule.taper;
    vec2 height = vec2(dot(origin, capsule.axis), dot(way, capsule.axis));
    vec2 radius = vec2(capsule.radii.x, 0) - capsule.taper * height;
    vec3 off = cross(origin, capsule.axis);
    vec3 drift = cross(way, capsule.axis);

    float a = squared_cosine * dot(drift, drift) - radius.y * radius.y;
    float b = squared_cosine * dot(off, drift) - radius.x * radius.y;
    float c = squared_cosine * dot(off, off) - radius.x * radius.x;
    vec3 widening = radius.x * drift - radius.y * off;
    float miss = dot(off, way);
    float discriminant = squared_cosine * (dot(widening, widening) - squared_cosine * miss * miss);

    float q = -b - (b < 0.0 ? -1.0 : 1.0) * sqrt(max(discriminant, 0.0));
    vec2 roots = vec2(q / (a == 0.0 ? 1e-30 : a), c / q);
    vec2 touched = (height.x + roots * height.y - capsule.taper * capsule.radii.x) / squared_cosine;
    vec2 chord = NO_CHORD;
    UNROLLED for (int i = 0; i < 2; i++) {
        bool counts = is_above(discriminant, 0.0) && touched[i] >= 0.0 && touched[i] <= capsule.spine;
        if (counts) chord = joined(chord, vec2(roots[i]));
    }
    return chord;
}

vec2 uncut_chord(Capsule capsule, LocalRay ray) {
    vec2 chord = chord_of_ball(ray.origin, ray.way, capsule.radii.x);
    if (!any_has(TUBES)) return chord;
    chord = joined(chord, chord_of_ball(ray.origin - capsule.spine * capsule.axis, ray.way, capsule.radii.y));
    return joined(chord, chord_of_side(capsule, ray.origin, ray.way));
}

// A capsule is solid, so a plane that cuts it becomes a part of its surface. `caps` has that plane's normal at each end
// of the chord, or else 0.
vec2 chord_of(Capsule capsule, LocalRay ray, out mat2x3 caps) {
    vec2 chord = uncut_chord(capsule, ray);
    caps = mat2x3(0);
    UNROLLED for (int i = 0; i < CUTS; i++) {
        vec4 cut = capsule.cuts[i];
        float height = dot(cut, vec4(ray.origin, 1));
        float climb = dot(cut.xyz, ray.way);
        float crossing = -height / (climb == 0.0 ? 1.0 : climb);
        if (climb < 0.0 && crossing > chord.x) chord.x = crossing, caps[0] = cut.xyz;
        if (climb > 0.0 && crossing < chord.y) chord.y = crossing, caps[1] = cut.xyz;
        if (climb == 0.0 && height > 0.0) chord = NO_CHORD;
    }
    return chord;
}

// Where along the ray it comes closest to the line between the balls' centres, and how close.
vec2 closest_approach(Capsule capsule, LocalRay ray) {
    vec3 way = normalize(ray.way);
    vec3 across = capsule.axis - way * dot(capsule.axis, way);
    float height = clamp(dot(ray.origin, across) / max(dot(across, across), 1e-12), 0.0, capsule.spine);
    vec3 offset = ray.origin - height * capsule.axis;
    return vec2(-dot(offset, way) / length(ray.way), length(cross(offset, way)));
}

struct CapsuleHit {
    float z;      // under a non-linear projection, the distance along the ray
    float share;  // of the way from the first ball to the second
    vec3 normal;  // in the mesh's space, outwards, and of any length
    bool found, from_inside;
};

// Rounding may let shading miss what the depth test has met. It then gets the point where the ray comes closest.
CapsuleHit meet_capsule(Capsule capsule, Ray ray, bool must_meet) {
    LocalRay local = local_ray(capsule, ray);
    mat2x3 caps;
    vec2 chord = chord_of(any_has(SILHOUETTE) ? with_ring_around_cuts(capsule) : capsule, local, caps);
    bool found = chord.x <= chord.y && local.z + chord.y >= near;
    bool from_inside = found && local.z + chord.x < near;
    if (any_has(SILHOUETTE) && capsule.ring != vec2(0)) {  // it takes the far side, which a tube's next segment hides
        mat2x3 unused;
        vec2 inner = chord_of(grown(capsule, -capsule.ring), local, unused);
        found = from_inside = found && inner.x > inner.y;
    }
    float travel = from_inside ? chord.y : chord.x;
    if (!found) travel = must_meet ? closest_approach(capsule, local).x : 0.0;

    vec3 point = local.origin + travel * local.way;
    float slope = capsule.taper * inversesqrt(1.0 - capsule.taper * capsule.taper);
    float height = clamp(dot(point, capsule.axis) - slope * length(cross(point, capsule.axis)), 0.0, capsule.spine);
    float share = height / max(capsule.spine, 1e-30);
    vec3 cap = from_inside ? caps[1] : caps[0];
    vec3 normal = cap == vec3(0) ? point - height * capsule.axis : cap;
    return CapsuleHit(local.z + travel, share, normal, found, from_inside);
}

// Of the plane that touches it there, as gradient_at gives a face's.
vec2 gradient_of_hit(Capsule capsule, CapsuleHit hit, Ray ray) {
    vec3 normal = hit.normal * capsule.from_rays;
    float facing = dot(normal, ray.direction) * (PARALLEL ? 1.0 : hit.z);
    return normal * ray.jacobian / (facing == 0.0 ? 1e-30 : facing);
}

// The most by which a matrix can lengthen a vector. It is exact for one that only turns and scales.
float most_stretch(mat3 matrix) {
    mat3 squares = transpose(matrix) * matrix;
    vec3 sums = abs(squares[0]) + abs(squares[1]) + abs(squares[2]);
    return sqrt(max(max(sums.x, sums.y), sums.z));
}

// In ray space.
vec3 end_of(Capsule capsule) {
    return capsule.start + capsule.spine * capsule.axis * capsule.to_rays;
}

// The least and the greatest depth that any of its points may have.
vec2 depths_of(Capsule capsule) {
    vec3 end = end_of(capsule);
    vec2 centres = NONLINEAR ? vec2(length(capsule.start), length(end)) : vec2(capsule.start.z, end.z);
    float reach = NONLINEAR ? most_stretch(capsule.to_rays) : length(capsule.to_rays[2]);
    float sag = NONLINEAR ? 0.5 * distance(capsule.start, end) : 0.0;
    return vec2(min(centres.x, centres.y) - sag - reach, max(centres.x, centres.y) + reach);
}
#endif
