// Stage 3: finds the samples that lie inside each triangle. A job walks its rows, and adds the triangle to the list of
// each run of pixels in which it holds any.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   SAMPLES: in each pixel.
//   STACKED: whether the tile holds several images.
//   ONE_DRAW, CUTS: whether the draw comes as uniforms, and how many planes cut each.
//   ANY_FLAGS, ALL_FLAGS, WITH_CAPSULES: what some draws have, what all do, and whether any is of those.
//   MAPPINGS, FILTERS, WRAPS: those that the alpha test needs.
//   JOB_FORMAT, OWN_LINKS: how a job is stored, and how many links it owns.
//   OUTLINES: the file that finds where a triangle lies along a row.
#include "render/visibility/coverage/alpha_test.glsl"
#include "render/visibility/coverage/jobs.glsl"
#include "render/visibility/coverage/lists.glsl"
#include "render/visibility/report.glsl"
#include OUTLINES  // in coverage/: spans.glsl, arcs.glsl under a lens that bends straight lines, or near_capsule.glsl

int free_link, end_link;  // those that this invocation may fill

// Returns whether there is room for one more link. Past those that a job owns, it takes several at a time, since all
// jobs share one counter.
bool make_room(int job_count, int runs_left) {
    if (free_link == end_link) {
        int count = clamp(runs_left, OWN_LINKS, 16);
        uint taken = min(take_links(count), uint(link_capacity));
        free_link = 1 + OWN_LINKS * job_count + int(taken);
        end_link = free_link + count;
    }
    return end_link <= link_capacity;
}

// A job that stops short counts the links that it would still have taken. The last to do so knows what all need.
void ask_for_room(int job_count, int links_left) {
    uint extra = take_links(links_left) + uint(links_left);
    report_need((float(OWN_LINKS * job_count) + float(extra)) * float(covering.count) / float(job_count));
}

void main() {
    int item = this_item(), job_count = int(min(covering.count, uint(job_capacity())));
    if (item >= job_count) return;
    Job job = load_job(item);
    int triangle = job.triangle, y = job.pixels.y;
    Draw draw = draw_of_triangle(triangle);
    Triangle t = load_triangle(draw, triangle);
    DepthPlane plane = load_plane(triangle);
    Edges edges = edges_of(job, draw, t, plane);

    free_link = 1 + OWN_LINKS * item;
    end_link = free_link + OWN_LINKS;
    bool has_room = true;
    int row_runs = 0;
    do {
        Row row = row_of(edges, y);
        int x = run_start(row.first), next;
        row_runs = max(row.end - x >> findMSB(RUN_PIXELS), 0) + 1;
        if (row.first < row.end) do {
            ivec2 pixel = ivec2(x, y + top_of_image(draw.object_id)) - tile.xy;
            uvec2 samples = samples_inside(edges, row, x, next);
            if (samples != uvec2(0)) {  // even if all fail the alpha test it takes a link, so the room bounds the work
                has_room = make_room(job_count, (row.end - x >> findMSB(RUN_PIXELS)) + 1);
                samples = alpha_tested(draw, triangle, t, plane, pixel, samples);
                if (has_room && samples != uvec2(0)) push_link(pixel, free_link, triangle, samples);
                free_link++;
            }
        } while (has_room && (x = next) < row.end);
    } while (has_room && ++y < job.pixels.w);
    if (!has_room || covering.count > uint(job_count)) ask_for_room(job_count, (job.pixels.w - y) * row_runs);
}
