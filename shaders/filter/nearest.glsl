// The one texel under the point.
#include "filter/texture.glsl"

vec4 filter_nearest(Texture image, vec2 p, mat2 jacobian) {
    return texel(image, wrapped(image, floor(p)));
}
