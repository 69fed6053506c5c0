// The parts of a triangle that are not drawn: clear texels, what is cut away, and what lies outside its primitive's own
// outline.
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

// Those of a run's samples at which the triangle shows. Working through the bits that are set keeps all of llvmpipe's
// lanes busy, where a loop over pixels and samples would leave most idle.
uvec2 alpha_tested(Draw draw, int triangle, Triangle t, DepthPlane plane, ivec2 first, uvec2 samples) {
    bool has_outline = has_own_outline(draw);
    Corners corners = load_corners(draw, t);
    Heights heights = heights_of(draw, t);
    bool is_cut = CUTS > 0 && !has(draw, CAPSULES) && is_partly_cut(heights);
    uvec2 untested = samples;
    if ((has_outline || is_cut || has(draw, ALPHA_TEST)) && untested != uvec2(0)) do {
        int bit = untested.x != 0u ? findLSB(int(untested.x)) : 32 + findLSB(int(untested.y));
        int x = bit & RUN_PIXELS - 1, i = bit >> findMSB(RUN_PIXELS);
        Ray ray = ray_at(first + ivec2(x, 0), sample_offset(i));
        bool gone = has_outline && is_outside_outline(draw, triangle, plane.nonlinear, ray)
                 || CUTS > 0 && is_cut && is_cut_at(heights, surface_at(draw, t, corners, ray).weights)
                 || has(draw, ALPHA_TEST) && fails_alpha_test(draw, surface_at(draw, t, corners, ray));
        untested ^= as_samples(1u << x, i);
        if (gone) samples ^= as_samples(1u << x, i);
    } while (untested != uvec2(0));
    return samples;
}
