// Blurs the bands of ground_rows.comp down their columns, and paints the shadow into the ground's texture.
#include "light/ground.glsl"
#include "texture/texels.glsl"

READ_FLOATS(rgba32f) rows;
uniform int start;
uniform vec2 darkness;  // of each shadow

vec4 softened(int shadow, int quad, int y) {
    vec4 sum = vec4(0);
    for (int blur = shadow * HEIGHT_BANDS; blur < (shadow + 1) * HEIGHT_BANDS; blur++) {
        vec2 own = gaussians[blur].xy;
        ivec2 range = within_reach(y, y, own.x);
        do {
            vec4 along = fetch(rows, element_xy(blur * QUADS_IN_ALL + range.x * QUADS_ACROSS + quad));
            sum += own.y * gaussian(range.x - y, own.x) * along;
        } while (++range.x <= range.y);
    }
    return min(sum, 1.0);
}

float inside_rim(int index) {
    return clamp((1.0 - abs(2.0 * float(index) / float(GROUND_SIDE - 1) - 1.0)) / GROUND_RIM, 0.0, 1.0);
}

void main() {
    int item = this_item();
    if (item >= end_item) return;
    int quad = item % QUADS_ACROSS, y = item / QUADS_ACROSS;
    vec4 clear = (1.0 - darkness.x * softened(0, quad, y)) * (1.0 - darkness.y * softened(1, quad, y));
    Texture ground = texture_from(ivec2(GROUND_SIDE), start, ivec2(0));
    UNROLLED for (int i = 0; i < 4; i++) {
        float alpha = (1.0 - clear[i]) * inside_rim(4 * quad + i) * inside_rim(y);
        store_texel(ground, ivec2(4 * quad + i, y), vec4(0, 0, 0, alpha * TEXEL_GAIN));
    }
}
