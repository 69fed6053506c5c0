// After shading: applies one effect to the picture.
//
// Switches:
//   EFFECT: the file that has `vec4 effect(ivec2 pixel, vec4 settings)`.
#include "render/post/picture.glsl"
#include EFFECT

uniform vec4 settings;  // the numbers that its option was given

void main() {
    int item = this_item();
    if (item >= end_item) return;
    ivec2 pixel = pixel_of_item(item);
    imageStore(new_picture, pixel, effect(pixel, settings));
}
