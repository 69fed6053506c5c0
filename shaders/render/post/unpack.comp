// Before shading, if there are effects: begins the picture with the background, for the pixels that nothing covers.
//
// Switches:
//   OUTPUTS: just the colour.
#include "render/post/picture.glsl"
#include "render/shading/results.glsl"
#include "texture/color.glsl"

void main() {
    int item = this_item();
    if (item >= end_item) return;
    vec4 stored = unpackUnorm4x8(data[output_at[OUTPUT_COLOR].x + item]);
    imageStore(new_picture, pixel_of_item(item), vec4(to_linear(stored).rgb, stored.a));
}
