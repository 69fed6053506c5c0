// Textures and their mip levels. A filter takes a point p and its Jacobian, both in texels of level 0, where texel
// (i, j) covers [i, i + 1) × [j, j + 1). It reads through `texel`, which each stage defines for its own storage.

struct Texture {
    ivec2 size;
    int start;   // where its texels begin
    ivec2 wrap;
    vec2 per_size;
};

Texture texture_from(ivec2 size, int start, ivec2 wrap) {
    return Texture(size, start, wrap, 1.0 / vec2(size));
}

vec4 texel(Texture level, ivec2 xy);

int last_level(Texture image) {
    return findMSB(max(image.size.x, image.size.y));
}

// Level n has at most area / 4ⁿ texels, or side / 2ⁿ once it is one texel thin. Leaving room for both
// makes its start a geometric series, so no table has to be read.
Texture mip(Texture image, int n) {
    int area = image.size.x * image.size.y;
    int quarters = area + area / 3 + 4, halves = 2 * max(image.size.x, image.size.y) + 2;
    int start = quarters - (quarters >> min(2 * n, 31)) + halves - (halves >> n);
    return texture_from(max(image.size >> n, 1), image.start + start, image.wrap);
}

// From texels of level 0 to those of another level. On a GPU, n / n need not be 1.
vec2 scale_to(Texture level, Texture image) {
    return mix(vec2(level.size) / vec2(image.size), vec2(1), equal(level.size, image.size));
}

// WRAPS has a bit for each mode in use, so the others compile away.
bool wraps(int mode, int wanted) {
    return (WRAPS & 1 << wanted) != 0 && (WRAPS == 1 << wanted || mode == wanted);
}

// i is a whole number, held in a float because it may be far beyond the range of an int.
int wrapped(Texture level, int axis, float i) {
    float n = float(level.size[axis]), periods = (i + 0.5) * level.per_size[axis];
    if (wraps(level.wrap[axis], WRAP_REPEAT)) i -= n * floor(periods);
    if (wraps(level.wrap[axis], WRAP_MIRROR)) i = abs(i + 0.5 - 2.0 * n * floor(0.5 * periods + 0.5)) - 0.5;
    if (WRAPS != 1 << WRAP_REPEAT) i = clamp(i, 0.0, n);
    return int(min(uint(int(i)), uint(level.size[axis] - 1)));  // which also catches NaN
}

ivec2 wrapped(Texture level, vec2 xy) {
    return ivec2(wrapped(level, 0, xy.x), wrapped(level, 1, xy.y));
}

// The same as wrapped(xy + 1), given that `here` is wrapped(xy). Where all textures repeat, that is a short step.
ivec2 wrapped_after(Texture level, vec2 xy, ivec2 here) {
    if (WRAPS != 1 << WRAP_REPEAT) return wrapped(level, xy + 1.0);
    return ivec2(min(uvec2(here + 1), uvec2(here + 1 - level.size)));
}

// A weight of 0 gives 0 even for a texel that is NaN, so missing data spreads no further than it must.
vec4 weighted(float weight, vec4 value) {
    if (FINITE_TEXELS) return weight * value;
    return weight != 0.0 ? pinned(weight * value) : vec4(0);
}
