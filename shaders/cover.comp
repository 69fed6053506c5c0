// Stage 3: finds the nearest triangle at every sample. Each triangle walks its rows, finds the samples that lie
// inside it, claims those at which it is nearest, and marks the pixels for shading.
#include "shared/dispatch.glsl"
#include "shared/marks.glsl"
#include "visibility/jobs.glsl"
#include "visibility/ties.glsl"
#include OUTLINES  // visibility/spans.glsl, or visibility/arcs.glsl under a lens that bends straight lines

uniform int first_job, lane_bits;  // 2^lane_bits invocations share each triangle, and take its rows in turn
uniform bool opaque_only;
uniform bool likely_hidden;  // these faces are seen from behind, and those seen from the front have been covered

void cover_row(Claimant me, Edges edges, int y) {
    Row row = row_of(edges, y);
    int x = row.first, next;
    if (x < row.end) do {
        uint inside = samples_inside(edges, row, x, next);
        if (!SETTLING && !LAYERED && likely_hidden) inside = unhidden(me, ivec2(x, y), inside);
        if (SETTLING) settle(me, ivec2(x, y), inside);
        else if (claim(me, ivec2(x, y), inside)) mark(ivec2(x, y) - tile.xy, min(row.end - x, RUN_PIXELS));
    } while ((x = next) < row.end);
}

void main() {
    int item = this_item(), lanes = 1 << lane_bits;
    if (item >= end_item) return;
    Claimant me = load_claimant(jobs[first_job + (item >> lane_bits)]);
    Edges edges = edges_of(me.draw, me.t, me.plane);

    int y = edges.pixels.y + (item & (lanes - 1)), bottom = edges.pixels.w;
    if (y >= bottom || opaque_only && has(me.draw, TRANSLUCENT)) return;
    do {
        cover_row(me, edges, y);
    } while ((y += lanes) < bottom);
}
