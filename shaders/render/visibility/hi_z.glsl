// When triangles come in several batches, each leaves a summary of every cell of pixels that it has been to. A later
// batch can then drop, before it covers them, the triangles that would change nothing.
#include "render/visibility/planes.glsl"

layout(r32ui) uniform uimage2D summaries;
uniform int this_round;  // from 1; faces are a round, and so are the strokes of each width

struct Summary {
    int round;        // of the last batch that was here, or 0
    int farthest;     // the least key that a triangle of that round has to beat, rounded down to leave a byte free
    bool close_call;  // whether some sample here may hold a tie
};

ivec2 cell_of(ivec2 pixel) {
    return pixel >> ivec2(findMSB(CELL_PIXELS), 0);
}

ivec2 summary_xy(ivec2 cell) {
    return heap_xy(cell.y * (strips_across() * (64 / CELL_PIXELS)) + cell.x);
}

Summary load_summary(ivec2 cell) {
    int word = int(imageLoad(summaries, summary_xy(cell)).x);
    return Summary(word & 0x7F, word & ~0xFF, (word & 0x80) != 0);
}

void store_summary(ivec2 cell, Summary summary) {
    int word = summary.farthest & ~0xFF | int(summary.close_call) << 7 | min(summary.round, 0x7F);
    imageStore(summaries, summary_xy(cell), uvec4(word));
}

const int MOST_CELLS = 64;  // a triangle that touches more is too dear to test

// Whether a triangle in those pixels, which is nowhere nearer than that, may win a sample; or may win a tie.
bool may_matter(ivec4 pixels, float nearest, bool in_ties) {
    ivec4 cells = (pixels - tile.xyxy - ivec4(0, 0, 1, 1)) >> ivec2(findMSB(CELL_PIXELS), 0).xyxy;
    ivec2 cell = cells.xy;
    bool matters = (cells.z - cells.x + 1) * (cells.w - cells.y + 1) > MOST_CELLS;
    if (!matters) do {
        Summary there = load_summary(cell);
        bool is_hidden = there.round == this_round && there.farthest - 2 * TIE_IN_KEYS > key_of(nearest);
        matters = in_ties ? there.close_call : !is_hidden;
        cell = cell.x < cells.z ? ivec2(cell.x + 1, cell.y) : ivec2(cells.x, cell.y + 1);
    } while (!matters && cell.y <= cells.w);
    return matters;
}
