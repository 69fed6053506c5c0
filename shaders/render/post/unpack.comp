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
    ivec2 pixel = pixel_of_item(item);
    vec4 stored = color_put(pixel);
    imageStore(new_picture, pixel, vec4(to_linear(stored).rgb, stored.a));
}
