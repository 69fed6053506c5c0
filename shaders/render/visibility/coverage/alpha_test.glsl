// The parts of a triangle that are not drawn: clear texels, and the corners of a line's round ends.
#include "render/shading/surface.glsl"
#include "render/visibility/planes.glsl"
#include "render/visibility/coverage/runs.glsl"

bool fails_alpha_test(Draw draw, Surface s) {
    float alpha = has(draw, ALPHA_TEST_BY_TEXTURE) ? 1.0 : tint_at(draw, s).a;
    if (slot_has(draw, SLOT_BASE, TEXTURED)) {
        // A cut-out has a sharp edge. A blended face must stay wherever its filter could still find some alpha.
        int filtering = filter_of(draw.samplers[SLOT_BASE]) == FILTER_NEAREST ? FILTER_NEAREST : FILTER_TRILINEAR;
        mat2 jacobian = blends(draw) ? s.hit.jacobian : mat2(0);
        alpha *= look_up(draw, draw.samplers[SLOT_BASE], filtering, s.hit.uv, jacobian).a;
    }
    return alpha < draw.cutoff;
}

// A wide line has round ends, so that lines join smoothly.
bool is_beyond_cap(Draw draw, int triangle, DepthPlane plane, Ray ray) {
    if (NONLINEAR) {  // there is no rectangle, so this is the whole test
        vec3 point = nearest_on_segment(ray, plane.nonlinear[0], plane.nonlinear[1]).xyz;
        vec2 off = abs(point.xy / point.z + NUDGE);
        bool is_speck = draw.radius <= 1.0 && plane.nonlinear[0] == plane.nonlinear[1];
        return !is_above(point.z, 0.0) || !is_finite(off.xyxy) || (is_speck ? max(off.x, off.y) : length(off)) > draw.radius;
    }
    int corners = draw.first_vertex + 4 * ((triangle - draw.first_triangle) >> 1);
    vec2 first = screen_vertex(corners).xy, across = screen_vertex(corners + 1).xy - first;
    vec2 along = screen_vertex(corners + 3).xy - first, offset = ray.p - (first + 0.5 * (along + across));
    vec2 beyond = vec2(max(abs(dot(offset, normalize(along))) - (0.5 * length(along) - draw.radius), 0.0),
                       dot(offset, normalize(across)));
    return beyond.x > 0.0 && length(beyond) > draw.radius;
}

// Those of a run's samples at which the triangle shows. Working through the bits that are set keeps all of llvmpipe's
// lanes busy, where a loop over pixels and samples would leave most idle.
uvec2 alpha_tested(Draw draw, int triangle, Triangle t, DepthPlane plane, ivec2 first, uvec2 samples) {
    bool has_caps = NONLINEAR ? has(draw, LINE_OR_POINT) : has(draw, LINES) && draw.radius > 1.0;
    Corners corners = load_corners(draw, t);
    uvec2 untested = samples;
    if ((has_caps || has(draw, ALPHA_TEST)) && untested != uvec2(0)) do {
        int bit = untested.x != 0u ? findLSB(int(untested.x)) : 32 + findLSB(int(untested.y));
        int x = bit & RUN_PIXELS - 1, i = bit >> findMSB(RUN_PIXELS);
        Ray ray = ray_at(first + ivec2(x, 0), sample_offset(i));
        bool gone = has_caps && is_beyond_cap(draw, triangle, plane, ray)
                 || has(draw, ALPHA_TEST) && fails_alpha_test(draw, surface_at(draw, t, corners, ray));
        untested ^= as_samples(1u << x, i);
        if (gone) samples ^= as_samples(1u << x, i);
    } while (untested != uvec2(0));
    return samples;
}
