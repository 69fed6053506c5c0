#version 330 core
// Shows an image in a rectangle of the window, texel for pixel or enlarged in blocks. The window blends it.

uniform sampler2D image;
uniform vec4 place;  // x, y, width and height in the window, from its top-left corner
uniform ivec2 size;  // the part of the image that is in use
uniform float window_height;

out vec4 color;

void main() {
    vec2 pixel = vec2(gl_FragCoord.x, window_height - gl_FragCoord.y);
    ivec2 xy = ivec2(floor((pixel - place.xy) * vec2(size) / place.zw));
    if (any(lessThan(xy, ivec2(0))) || any(greaterThanEqual(xy, size))) discard;
    color = texelFetch(image, xy, 0);
}
