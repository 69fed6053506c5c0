// A batch is a range of triangles' numbers, not all of which are wanted.
#include "mapping/hit.glsl"
#include "render/draw.glsl"

uniform bool opaque_only;

// A batch takes either points or segments, although their numbers can be mixed. A point that is NaN has no place.
bool is_in_batch(Draw draw, int triangle) {
    if (!owns(draw, triangle) || opaque_only && has(draw, TRANSLUCENT)) return false;
    if (stored_flag(draw, POINTS) != all_have(POINTS)) return false;
    return !has(draw, EVERY_VERTEX) || is_finite(geometry_floats(draw.positions + triangle - draw.first_triangle));
}
