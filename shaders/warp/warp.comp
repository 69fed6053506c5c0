// Warps an image: each pixel finds its point in the source, filters there, and is laid over what lies beneath.
// Exact coverage is dear and few pixels need it, so a first pass marks those, and a second (EDGES) redoes them.
// The source's mip levels are made only once a pixel has wanted them, and such pixels are then redone in the same way.
//
// Switches:
//   STEPS: the pixels that one invocation takes.
//   EDGES: whether this is a pass over marked pixels.
//   GEOMETRY: how a pixel finds its point.
//   COORDINATES: whether the result is that point itself.
//   ALPHA, PACKED, SPLIT, LINEAR_LIGHT, FINITE_TEXELS: how the source is stored, as source.glsl takes it.
//   MIPS: whether its smaller levels have been made.
//   WRAPS, WRAP_ACROSS, WRAP_DOWN: what lies beyond its edges.
//   FILTERS, AREA_BUDGET: the filter, and the texels that the area filter may add up.
//   BLENDS, FADES_OVER_A_TEXEL, WHOLE: whether an edge is blended, how widely, and what share counts as whole.
//   CUT_BY_SOURCE, CUT_BY_QUAD: what can leave a pixel uncovered.
//   ONTO, FORMAT: whether an image lies beneath, and the format of the result.
#include "filter/ellipse.glsl"
#include "filter/overlap.glsl"
#include "mapping/bilinear.glsl"
#include "mapping/projective.glsl"
#include "stages/dispatch.glsl"
#include "warp/source.glsl"
#include "stages/marks.glsl"
#include "stages/worklist.glsl"
#include "filter/*"

const int HOMOGRAPHY = 0, ONE_CELL = 1, MANY_CELLS = 2, TABLE = 3;  // the kinds of GEOMETRY

uniform mat3 to_source, to_quad;  // rows of homographies

// For each cell, its corners in the output and in the source. Then the cells near each block of 8×8 pixels.
READ_WORDS(rgba32ui) grid;
uniform ivec2 grid_shape;
uniform int table_at;  // in place of a grid, the table that locate.comp made

layout(FORMAT) writeonly uniform image2D result;
uniform sampler2D onto;
uniform vec4 fill;
layout(std430) buffer Wishes { uint mips_wanted; };

int grid_int(int address) {
    return int(fetch(grid, element_xy(address)).x);
}

mat4x2 grid_corners(int address) {
    vec4 top = uintBitsToFloat(fetch(grid, element_xy(address)));
    vec4 bottom = uintBitsToFloat(fetch(grid, element_xy(address + 1)));
    return mat4x2(top.xy, top.zw, bottom.xy, bottom.zw);
}

// The cell that holds the pixel, or else the one that it is nearest to; −1 if none is near. Every pixel is given to
// just one cell, so no seam can show. `area` is how much of the pixel the cells cover together.
int cell_at(vec2 p, out float area) {
    int entry = 0, end = 1, best = -1;
    if (GEOMETRY == MANY_CELLS) {
        int list = 4 * grid_shape.x * grid_shape.y + (int(p.y) >> 3) * ((tile.z + 7) >> 3) + (int(p.x) >> 3);
        entry = grid_int(list);
        end = min(grid_int(list + 1), entry + CELLS_PER_BLOCK);
    }
    float least = 2.0 * FAR_OUTSIDE;
    area = 0.0;
    if (entry < end) do {
        int cell = GEOMETRY == MANY_CELLS ? grid_int(entry) : 0;
        mat4x2 corners = grid_corners(4 * cell);
        area += area_in_pixel(transpose(corners - mat4x2(p, p, p, p)));
        float beyond = GEOMETRY == MANY_CELLS ? outside(bilinear(patch_of(corners), p).uv) : 0.0;
        if (beyond < least) best = cell;
        least = min(least, beyond);
    } while (++entry < end);
    return best;
}

float rounded(float share) {
    return !is_above(share, WHOLE) ? 0.0 : share > 1.0 - WHOLE ? 1.0 : share;
}

bool on_edge = false;

// The share of the pixel that lies in the box from (0, 0) to `extent`. Without blending, its centre decides.
float coverage(Hit hit, vec2 extent) {
    if (!BLENDS) return float(all(greaterThanEqual(hit.uv, vec2(0))) && all(lessThan(hit.uv, extent)));
    vec2 inset = min(hit.uv, extent - hit.uv), reach = reach_of(hit.jacobian);
    bool within = all(greaterThanEqual(inset, reach));
    if (EDGES && !within) return rounded(share_inside(hit.jacobian, -hit.uv, extent - hit.uv));
    on_edge = on_edge || !within && all(greaterThan(inset, -reach));
    return float(within);
}

// The box's sides are straight in the output. Taking the slope of u on the nearest side, and likewise of v,
// makes the homography's linear form cut the pixel along those very lines.
float coverage(mat3 rows, vec2 p, vec2 extent) {
    Hit hit = projective(Projective(rows[0], rows[1], rows[2], 1.0), vec3(p, 1));
    hit.jacobian += outerProduct(hit.uv - step(0.5 * extent, hit.uv) * extent, rows[2].xy) * hit.z;
    return coverage(hit, extent);
}

Hit from_table(ivec2 pixel) {
    uvec4 cell = fetch(grid, element_xy(table_at + pixel.y * tile.z + pixel.x));
    bool found = cell.x != ~0u;
    mat2 jacobian = mat2(unpackHalf2x16(cell.z), unpackHalf2x16(cell.w));
    return Hit(found ? uintBitsToFloat(cell.xy) : vec2(0), jacobian, 0.0, found);
}

// The footprint that decides coverage. It needs some area, which a free map's may lack.
Hit with_area(Hit hit) {
    vec2 box = max(2.0 * reach_of(hit.jacobian), 1e-3);
    if (abs(determinant(hit.jacobian)) < 1e-6) hit.jacobian = mat2(box.x, 0, 0, box.y);
    if (FADES_OVER_A_TEXEL) hit.jacobian = mat2(1);
    return hit;
}

// The pixel's point in the source, and how much of the pixel the source covers.
Hit locate(vec2 p, out float covered) {
    Hit hit;
    float by_source = 1.0, by_quad = 1.0;
    if (GEOMETRY == HOMOGRAPHY) {
        hit = projective(Projective(to_source[0], to_source[1], to_source[2], 1.0), vec3(p, 1));
        if (CUT_BY_SOURCE) by_source = coverage(to_source, p, vec2(source_size));
        if (CUT_BY_QUAD) by_quad = coverage(to_quad, p, vec2(1));
    } else if (GEOMETRY == TABLE) {
        hit = from_table(ivec2(p));
        Hit footprint = with_area(hit);
        // A band has no left or right edge.
        if (WRAP_ACROSS == WRAP_REPEAT) footprint.uv.x = 0.5 * float(source_size.x);
        if (CUT_BY_SOURCE) by_source = coverage(footprint, vec2(source_size));
    } else {
        float area;
        int cell = cell_at(p, area), address = 4 * max(cell, 0);
        Hit own = bilinear(patch_of(grid_corners(address)), p);
        Patch from = patch_of(grid_corners(address + 2));
        // Beside a corner that has gone flat, a pixel can be partly covered although its centre has no root.
        bool rooted = outside(own.uv) < FAR_OUTSIDE;
        mat2 jacobian = own.found ? bounded(patch_jacobian(from, own.uv) * own.jacobian) : mat2(0);
        bool found = cell >= 0 && (own.found || CUT_BY_QUAD);
        hit = Hit(patch_point(from, rooted ? own.uv : vec2(0.5)), jacobian, 0.0, found);
        if (CUT_BY_SOURCE) by_source = coverage(hit, vec2(source_size));
        if (CUT_BY_QUAD) by_quad = BLENDS ? rounded(abs(area)) : float(abs(area) >= 0.5);
        on_edge = on_edge || by_quad > 0.0 && by_quad < 1.0;
    }
    covered = hit.found ? min(by_source, by_quad) : 0.0;
    return hit;
}

vec4 warped(ivec2 pixel) {
    float covered;
    Hit hit = locate(vec2(pixel) + 0.5, covered);
    if (COORDINATES) return covered > 0.0 ? hit.uv.xyxy : fill;
    vec4 beneath = ONTO ? texelFetch(onto, pixel, 0) : fill;
    if (covered == 0.0) return beneath;

    vec4 value = filter_with(0, source_texture(), hit.uv, hit.jacobian);
    if (!EDGES && !ONTO) return to_stored(value);
    // The source takes the place of the fill, but lets an image show through where it is clear.
    float hidden = ONTO ? covered * clamp(alpha_of(value), 0.0, 1.0) : covered;
    if (ONTO && hidden == 0.0) return beneath;
    vec4 blend = covered * value + weighted(1.0 - hidden, from_stored(beneath));
    // NaN cannot be mixed in by degrees, so the larger share of the pixel wins.
    if (!FINITE_TEXELS && covered >= 0.5) blend = mix(blend, value, is_nan(beneath));
    return to_stored(blend);
}

void main() {
    int item = this_item();
    if (item >= end_item) return;
    ivec2 first;
    int steps = EDGES ? listed_pixels(item, first) : (1 << pixels_in_band(item, first)) - 1;
    if (steps != 0) do {
        ivec2 pixel = first + ivec2((EDGES ? 8 : 1) * findLSB(steps), 0);
        if (pixel.x < tile.z) imageStore(result, pixel, warped(pixel));
    } while (!missed_mips && (steps &= steps - 1) != 0);
    if (!EDGES && on_edge) mark(MARK_SHOWN, first, groups_of(first, 1));
    if (!missed_mips) return;
    mark(MARK_WANTS_MIPS, first, groups_of(first, 1) * uint(EDGES ? steps : 1));  // all the pixels that it has left
    mips_wanted = 1u;
}
