// Sixteen texels under the Catmull-Rom spline, which passes through each texel and so keeps edges sharp.
#include "filter/texture.glsl"

vec4 catmull_rom(float t) {
    float s = 1.0 - t;
    return 0.5 * vec4(-t * s * s, s * (2.0 + t * (2.0 - 3.0 * t)), t * (2.0 + s * (2.0 - 3.0 * s)), -s * t * t);
}

vec4 filter_bicubic(Texture image, vec2 p, mat2 jacobian) {
    vec2 corner = floor(p - 0.5), t = p - 0.5 - corner;
    vec4 across = catmull_rom(t.x), down = catmull_rom(t.y), sum = vec4(0);
    UNROLLED for (int j = 0; j < 4; j++)
        UNROLLED for (int i = 0; i < 4; i++)
            sum += weighted(across[i] * down[j], texel(image, wrapped(image, corner + vec2(i - 1, j - 1))));
    return sum;
}
