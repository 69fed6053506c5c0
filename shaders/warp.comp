// Warps an image: each pixel finds its point in the source, filters there, and is laid over what lies beneath.
// Exact coverage is dear and few pixels need it, so a first pass only marks those, and a second, with EDGES, redoes them.
#include "filter/overlap.glsl"
#include "mapping/bilinear.glsl"
#include "mapping/projective.glsl"
#include "shared/dispatch.glsl"
#include "shared/source.glsl"
#include "shared/worklist.glsl"
#include "filter/*"

const int HOMOGRAPHY = 0, ONE_CELL = 1, MANY_CELLS = 2;  // the kinds of GEOMETRY

uniform mat3 to_source, to_quad;  // rows of homographies

// For each cell, its corners in the output and in the source. Then, for each block of 8×8 pixels, the cells that come near it.
layout(rgba32ui, binding = 0) readonly uniform uimage2D grid;
uniform ivec2 grid_shape;

layout(FORMAT, binding = 5) writeonly uniform image2D result;
layout(binding = 1) uniform sampler2D onto;
uniform vec4 fill;
layout(std430, binding = 0) writeonly buffer Report { uint mips_wanted; };

int grid_int(int address) {
    return int(imageLoad(grid, heap_xy(address)).x);
}

Patch grid_patch(int address) {
    vec4 top = uintBitsToFloat(imageLoad(grid, heap_xy(address)));
    vec4 bottom = uintBitsToFloat(imageLoad(grid, heap_xy(address + 1)));
    return patch_of(mat4x2(top.xy, top.zw, bottom.xy, bottom.zw));
}

// The cell that holds the pixel, or else the one that it is nearest to; −1 if none is near. Every pixel is
// given to just one cell, so no seam can show.
int cell_at(vec2 p) {
    if (GEOMETRY == ONE_CELL) return 0;
    int block = (int(p.y) >> 3) * ((tile.z + 7) >> 3) + (int(p.x) >> 3);
    int lists = 4 * grid_shape.x * grid_shape.y, entry = grid_int(lists + block), end = grid_int(lists + block + 1);
    int best = -1;
    float least = FAR_OUTSIDE;
    if (entry < end) do {
        int cell = grid_int(entry);
        Hit hit = bilinear(grid_patch(4 * cell), p);
        if (hit.found && outside(hit.uv) < least) {
            least = outside(hit.uv);
            best = cell;
        }
    } while (++entry < end);
    return best;
}

bool on_edge;

// The share of the pixel that lies in the box from (0, 0) to `extent`. Without blending, its centre decides.
float coverage(Hit hit, vec2 extent) {
    if (!BLENDS) return float(all(greaterThanEqual(hit.uv, vec2(0))) && all(lessThan(hit.uv, extent)));
    if (!EDGES) {
        vec2 inset = min(hit.uv, extent - hit.uv), reach = reach_of(hit.slope);
        bool within = all(greaterThanEqual(inset, reach));
        on_edge = on_edge || !within && all(greaterThan(inset, -reach));
        return float(within);
    }
    float share = share_inside(hit.slope, -hit.uv, extent - hit.uv);
    return share > 1.0 - WHOLE ? 1.0 : share > WHOLE ? share : 0.0;
}

// The pixel's point in the source, and how much of the pixel the source covers.
Hit locate(vec2 p, out float covered) {
    Hit hit, in_quad;
    vec2 quad_extent = vec2(1);
    if (GEOMETRY == HOMOGRAPHY) {
        hit = projective(Projective(to_source[0], to_source[1], to_source[2], 1.0), vec3(p, 1));
        in_quad = projective(Projective(to_quad[0], to_quad[1], to_quad[2], 1.0), vec3(p, 1));
    } else {
        int cell = cell_at(p), address = 4 * max(cell, 0);
        in_quad = bilinear(grid_patch(address), p);
        Patch from = grid_patch(address + 2);
        hit = Hit(patch_point(from, in_quad.uv), patch_slope(from, in_quad.uv) * in_quad.slope, 0.0,
                  in_quad.found && cell >= 0);
        if (GEOMETRY == MANY_CELLS) in_quad.uv += vec2(max(cell, 0) % grid_shape.x, max(cell, 0) / grid_shape.x);
        quad_extent = vec2(grid_shape);
    }
    covered = 1.0;
    if (WRAPS == 1 << WRAP_FILL) covered = coverage(hit, vec2(source_size));
    if (BOUNDED) covered = min(covered, coverage(in_quad, quad_extent));
    if (!hit.found) covered = 0.0;
    return hit;
}

vec4 warped(ivec2 pixel) {
    float covered;
    Hit hit = locate(vec2(pixel) + 0.5, covered);
    if (COORDINATES) return covered > 0.0 ? hit.uv.xyxy : fill;
    vec4 beneath = ONTO ? texelFetch(onto, pixel, 0) : fill;
    if (covered == 0.0) return beneath;

    vec4 value = filter_with(0, source_texture(), hit.uv, hit.slope);
    if (!EDGES && !ONTO) return to_stored(value);
    // The source takes the place of the fill, but lets an image show through where it is clear.
    float hidden = ONTO ? covered * clamp(alpha_of(value), 0.0, 1.0) : covered;
    if (ONTO && hidden == 0.0) return beneath;
    vec4 blend = covered * value + weighted(1.0 - hidden, from_stored(beneath));
    // NaN cannot be mixed in by degrees, so the larger share of the pixel wins.
    if (!FINITE_TEXELS && covered >= 0.5) blend = mix(blend, value, isnan(beneath));
    return to_stored(blend);
}

void main() {
    int item = this_item(), groups = (1 << STEPS) - 1;
    if (item >= end_item) return;
    ivec2 first = strip_start(item / ITEMS_PER_STRIP) + ivec2(item % ITEMS_PER_STRIP, 0);
    if (EDGES) groups = listed_pixels(item, first);
    uint edges = 0u;
    if (groups != 0) do {
        ivec2 pixel = first + ivec2(8 * findLSB(groups), 0);
        on_edge = false;
        if (pixel.x < tile.z) imageStore(result, pixel, warped(pixel));
        if (on_edge) edges |= 1u << ((pixel.x & 63) >> 3);
    } while ((groups &= groups - 1) != 0);
    if (!EDGES && edges != 0u) atomicOr(marks[item / ITEMS_PER_STRIP], edges);
    if (wanted_mips && !MIPS) mips_wanted = 1u;
}
