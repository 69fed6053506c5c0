// Ends a pass from the point of view of a light, or of a photograph: keeps the nearness of what it meets at each texel.
#include "shared/dispatch.glsl"
#include "shared/marks.glsl"
#include "shared/nearest.glsl"
#include "visibility/planes.glsl"

layout(r32f) writeonly uniform image2D new_shadows;
uniform int map_at, map_width;

void main() {
    int index = this_item();
    if (index >= end_item) return;
    ivec2 pixel = ivec2(index % tile.z, index / tile.z), texel = tile.xy + pixel;
    bool shown = (marks[marks_at(MARK_SHOWN, pixel)] & groups_of(pixel, 1)) != 0u;
    int triangle = shown ? triangle_in(imageLoad(nearest, pixel).x) : 0;
    float nearness = nearness_at(triangle, load_plane(triangle), ray_at(pixel, vec2(0.5)));
    imageStore(new_shadows, heap_xy(map_at + texel.y * map_width + texel.x), vec4(triangle == 0 ? -3e38 : nearness));
}
