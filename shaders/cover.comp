// Stage 3: finds the samples that lie inside each triangle. A job walks its rows, and adds the triangle to the list of
// each run of pixels in which it holds any.
#include "visibility/holes.glsl"
#include "visibility/jobs.glsl"
#include "visibility/lists.glsl"
#include "visibility/report.glsl"
#include OUTLINES  // visibility/spans.glsl, or visibility/arcs.glsl under a lens that bends straight lines

int free_entry, end_entry;  // those that this invocation may fill

// Returns whether there is room for one more entry. It takes several at a time, since all jobs share one counter.
bool make_room(int job_count, int runs_left) {
    if (free_entry == end_entry) {
        int count = clamp(runs_left, OWN_ENTRIES, 16);
        free_entry = 1 + OWN_ENTRIES * job_count + int(min(atomicAdd(extra_entries, uint(count)), uint(entry_capacity)));
        end_entry = free_entry + count;
    }
    return end_entry <= entry_capacity;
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

    free_entry = 1 + OWN_ENTRIES * item;
    end_entry = free_entry + OWN_ENTRIES;
    bool has_room = true;
    do {
        Row row = row_of(edges, y);
        int x = run_start(row.first), next;
        if (row.first < row.end) do {
            ivec2 pixel = ivec2(x, y) - tile.xy;
            uvec2 samples = samples_inside(edges, row, x, next);
            if (samples != uvec2(0)) {  // a run of nothing but holes takes an entry too, so that the room bounds the work
                has_room = make_room(job_count, (row.end - x >> findMSB(RUN_PIXELS)) + 1);
                samples = without_holes(draw, triangle, t, plane, pixel, samples);
                if (has_room && samples != uvec2(0)) push_entry(pixel, free_entry, triangle, samples);
                free_entry++;
            }
        } while (has_room && (x = next) < row.end);
    } while (has_room && ++y < job.pixels.w);
    if (!has_room || covering.count > uint(job_count)) report(OUT_OF_ROOM);
}
