// The one texel under the point.
#include "filter/texture.glsl"

vec4 filter_nearest(Texture image, vec2 p, mat2 slope) {
    return texel(image, wrapped(image, floor(p)));
}
