// The four texels around the point, each weighted by how near its centre is.
#include "filter/texture.glsl"

vec4 filter_bilinear(Texture image, vec2 p, mat2 jacobian) {
    vec2 corner = floor(p - 0.5), t = p - 0.5 - corner, s = 1.0 - t;
    ivec2 low = wrapped(image, corner), high = wrapped_after(image, corner, low);
    return weighted(s.x * s.y, texel(image, low)) + weighted(t.x * s.y, texel(image, ivec2(high.x, low.y)))
         + weighted(s.x * t.y, texel(image, ivec2(low.x, high.y))) + weighted(t.x * t.y, texel(image, high));
}
