// Bilinear in the two mip levels whose texels are nearest in size to the pixel's longer side.
#include "filter/bilinear.glsl"

vec4 in_level(Texture image, int n, vec2 p) {
    Texture level = mip(image, n);
    return filter_bilinear(level, p * scale_to(level, image), mat2(0));
}

// The level, or the place between two, whose texels are `width` of those of level 0 across.
float lod_for(Texture image, float width) {
    return min(log2(max(width, 1.0)), float(last_level(image)));
}

// The texture blurred over `width` texels of level 0.
vec4 blurred(Texture image, vec2 p, float width) {
    float lod = lod_for(image, width);
    int level = clamp(int(lod), 0, last_level(image)), first = level;
    vec4 sum = vec4(0);
    do {  // twice between two levels, and once on a level
        sum += (1.0 - abs(lod - float(level))) * in_level(image, level, p);
    } while (level++ == first && float(first) < lod);
    return sum;
}

vec4 filter_trilinear(Texture image, vec2 p, mat2 jacobian) {
    return blurred(image, p, sqrt(max(dot(jacobian[0], jacobian[0]), dot(jacobian[1], jacobian[1]))));
}
