// Stage 1, for faces: each vertex goes from its mesh to the screen.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   ONE_DRAW, CUTS: whether the draw comes as uniforms, and how many planes cut each.
#include "stages/dispatch.glsl"
#include "render/screen.glsl"

void main() {
    int vertex = this_item();
    if (vertex >= end_item) return;
    Draw draw = draw_of_vertex(vertex);
    int local = vertex - draw.first_vertex;
    if (local >= draw.vertex_count) return;
    store_screen_vertex(vertex, on_screen(in_ray_space(draw, local)));
}
