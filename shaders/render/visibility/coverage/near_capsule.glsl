// Which runs of a row pass near a capsule. It stands in for spans.glsl. Just which samples the capsule holds is left to
// the depth test, which has to meet it at each of them anyway.
#include "render/visibility/coverage/jobs.glsl"
#include "render/visibility/planes.glsl"
#include "render/visibility/coverage/runs.glsl"

struct Edges {
    Capsule capsule;
    float pace;  // the most that a ray moves past the capsule for each pixel; or for each radian, if it is NONLINEAR
    ivec4 pixels;
    ivec2 gap;
};

Edges edges_of(Job job, Draw draw, Triangle t, DepthPlane plane) {
    Capsule capsule = load_capsule(draw, t);
    mat3 from_rays = capsule.from_rays;
    float pace = NONLINEAR ? most_stretch(from_rays) : max(length(from_rays[0]), length(from_rays[1]));
    return Edges(capsule, pace * (PARALLEL ? 1.0 : depths_of(capsule).y), job.pixels, job.gap);
}

struct Row {
    int y, first, end;
};

Row row_of(Edges edges, int y) {
    return Row(y, edges.pixels.x, edges.pixels.z);
}

uvec2 samples_inside(Edges edges, Row row, int x, out int next) {
    ivec2 range = ivec2(max(row.first - x, 0), min(row.end - x, RUN_PIXELS));
    int middle = range.x + range.y >> 1;
    Ray ray = ray_at(ivec2(x + middle, row.y) - tile.xy, vec2(0.5));
    float gap = closest_approach(edges.capsule, local_ray(edges.capsule, ray)).y - 1.0;
    float clear_pixels = gap / (edges.pace * (NONLINEAR ? ray.speed : 1.0)) - 1.0;
    bool is_clear = is_above(clear_pixels, float(middle - range.x));

    int skipped = is_clear ? middle + int(min(clear_pixels, NONLINEAR ? float(STRIDE) : 1e4)) : 0;
    next = x + max(skipped, RUN_PIXELS);
    next = run_start(next >= edges.gap.x ? max(next, edges.gap.y) : next);
    uvec2 bits = uvec2(0);
    for (int i = 0; i < STORED_SAMPLES; i++) bits |= as_samples(bits_of_range(range), i);
    return is_clear ? uvec2(0) : bits;
}
