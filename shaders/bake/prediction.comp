// Keeps a tile's colour as a part of the render that trust.comp takes away from a photograph.
//
// Switches:
//   OUTPUTS: just the colour.
#include "render/shading/results.glsl"
#include "stages/dispatch.glsl"
#include "stages/texel_buffer.glsl"

layout(r32ui) writeonly uniform uimage2D new_predicted;
uniform int photo_width;

void main() {
    int item = this_item();
    if (item >= end_item) return;
    ivec2 pixel = tile.xy + ivec2(item % tile.z, item / tile.z);
    uint color = data[output_at[OUTPUT_COLOR].x + item];
    imageStore(new_predicted, element_xy(pixel.y * photo_width + pixel.x), uvec4(color));
}
