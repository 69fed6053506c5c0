// After the last effect: encodes the picture as the colour of the results.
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
    vec4 light = picture_at(pixel);
    put_color(pixel, vec4(to_srgb(light).rgb, light.a));
}
