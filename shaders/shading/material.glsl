// The colour of a surface: its textures, its tint, and the light on it.
#include "light/diffuse.glsl"
#include "light/normal.glsl"

// What the texture in a slot shows; white if the slot is empty.
vec4 texture_at(Draw draw, Triangle t, Surface s, int slot) {
    if (!has(draw, TEXTURED, slot)) return vec4(1);
    Hit hit = s.hit;
    if (has(draw, OWN_UV, slot)) {
        mat3x2 corners = mat3x2(corner_values(draw.own_uv[slot], t));
        hit.uv = corners * s.weights;
        hit.slope = mat2(corners[1] - corners[0], corners[2] - corners[0]) * s.inside.slope;
    }
    return look_up(draw, slot, draw.filtering, hit.uv, hit.slope);
}

// Premultiplied and linear.
vec4 color_at(Draw draw, Triangle t, Surface s, Ray ray) {
    vec4 tint = tint_at(draw, t, s), base = texture_at(draw, t, s, SLOT_BASE);
    if (has(draw, TRANSLUCENT)) base *= premultiplied(tint);
    else base = vec4((has(draw, HOLES) ? straight(base).rgb : base.rgb) * tint.rgb, 1);
    if (has(draw, LIT)) base.rgb *= light_on(normal_at(draw, t, s, ray));
    if (has(draw, EMISSIVE)) base.rgb += draw.emissive * texture_at(draw, t, s, SLOT_EMISSIVE).rgb * base.a;
    return has(draw, HOLDOUT) ? vec4(0) : vec4(min(base.rgb, base.a), base.a);
}
