// Where a triangle lies along a row of samples under a non-linear projection, which makes arcs of its edges. It stands
// in for spans.glsl. A sample is inside if its own ray is inside the triangle's cone.
#include "render/visibility/coverage/cones.glsl"
#include "render/visibility/coverage/jobs.glsl"
#include "render/visibility/planes.glsl"
#include "render/visibility/coverage/runs.glsl"

struct Edges {
    mat3 cone;
    float radius;  // of a line or point, whose cone is flat
    ivec4 pixels;
    ivec2 gap;
};

Edges edges_of(Job job, Draw draw, Triangle t, DepthPlane plane) {
    return Edges(cone_of(t), has(draw, LINE_OR_POINT) ? draw.radius : 0.0, job.pixels, job.gap);
}

struct Row {
    int y, first, end;
};

Row row_of(Edges edges, int y) {
    return Row(y, edges.pixels.x, edges.pixels.z);
}

// Rays are moved by this much of a pixel, so that even in a symmetric scene none goes exactly through a corner.
const vec2 ASIDE = vec2(1.0 / 512.0, 1.0 / 811.0);

// The product with each plane, spelled out, so that opposite planes give exactly opposite numbers.
vec3 sides_of(mat3 by_axis, vec3 v) {
    precise vec3 sides = pinned(pinned(by_axis[0] * v.x) + pinned(by_axis[1] * v.y)) + pinned(by_axis[2] * v.z);
    return pinned(sides);
}

// The bits of one pixel's samples.
uvec2 samples_in_cone(mat3 cone, Ray ray) {
    mat3 m = transpose(cone);
    vec3 centre = sides_of(m, ray.direction), by_x = sides_of(m, ray.jacobian[0]), by_y = sides_of(m, ray.jacobian[1]);
    // A ray that is exactly in a plane goes to the face to its right, or below it.
    vec3 least = mix(vec3(1e-30), vec3(0), greaterThan(mix(by_x, by_y, equal(by_x, vec3(0))), vec3(0)));
    uvec2 bits = uvec2(0);
    for (int i = 0; i < STORED_SAMPLES; i++) {
        vec2 offset = sample_offset(i) - 0.5 + ASIDE;
        precise vec3 sides = pinned(centre + pinned(pinned(by_x * offset.x) + pinned(by_y * offset.y)));
        if (all(greaterThanEqual(sides, least))) bits |= as_samples(1u, i);
    }
    return bits;
}

// A ray's angle from the nearest edge tells how many pixels in a row are sure to lie on the same side of it. So only
// the pixels at an edge are tested sample by sample.
uvec2 samples_inside(Edges edges, Row row, int x, out int next) {
    uvec2 bits = uvec2(0), whole_pixel = uvec2(0);
    for (int i = 0; i < STORED_SAMPLES; i++) whole_pixel |= as_samples(1u, i);
    bool line_or_point = any_has(LINE_OR_POINT) && edges.radius > 0.0;
    int at = 0, count = min(RUN_PIXELS, row.end - x);
    float clear;  // pixels; negative outside
    do {
        Ray ray = ray_at(ivec2(x + at, row.y) - tile.xy, vec2(0.5));
        vec3 sides = ray.direction * edges.cone;
        clear = min(min(sides.x, sides.y), sides.z) / ray.speed;
        if (line_or_point) clear = min(1.5 * edges.radius - abs(sides.y) / ray.speed, 0.0);
        int sure = clamp(int(min(abs(clear), float(STRIDE))), 0, STRIDE);
        uvec2 tested = line_or_point ? whole_pixel * uint(ray.direction != vec3(0)) : samples_in_cone(edges.cone, ray);
        if (sure == 0) bits |= tested << at;
        else if (clear > 0.0) bits |= whole_pixel * bits_of_range(ivec2(at, min(at + sure, count)));
        at += max(sure, 1);
    } while (at < count);
    next = x + max(clear < 0.0 ? at : 0, RUN_PIXELS);
    next = run_start(next >= edges.gap.x ? max(next, edges.gap.y) : next);
    return bits;
}
