// Stage 5: maps, filters and lights what each pixel shows, and writes the outputs.
#include "shared/dispatch.glsl"
#include "shared/lighting.glsl"
#include "shared/worklist.glsl"

layout(rgba8, binding = 5) writeonly uniform image2D color;
layout(binding = 0) uniform sampler2D backdrop;
uniform vec4 background;  // used without a backdrop; premultiplied and linear

// Blending runs from front to back, and keeps how much light still gets through to each sample.
const bool LAYERED = (ANY_FLAGS & TRANSLUCENT) != 0;
layout(r32f, binding = 6) uniform image2D light_left;
layout(rgba32f, binding = 7) uniform image2D gathered;
uniform bool first_layer;

// The data outputs, one after another. Each has a bit in OUTPUTS, and its first word in output_at.
layout(std430, binding = 2) writeonly buffer Data { uint data[]; };
uniform int output_at[OUTPUT_COUNT];

bool wants(int name) {
    return (OUTPUTS & 1 << name) != 0;
}

void put(int name, int index, int channels, uvec3 value) {
    if (wants(name))
        for (int i = 0; i < channels; i++) data[output_at[name] + channels * index + i] = value[i];
}

void put_data(ivec2 pixel, Draw draw, int triangle, Triangle t, Surface s, vec2 p) {
    int index = pixel.y * tile.z + pixel.x;
    vec4 position = rays_to_world * vec4(PARALLEL ? p : p * s.z, s.z, 1);
    put(OUTPUT_DEPTH, index, 1, floatBitsToUint(vec3(s.z)));
    put(OUTPUT_UV, index, 2, floatBitsToUint(s.hit.uv.xyy));
    put(OUTPUT_NORMAL, index, 3, floatBitsToUint(normal_at(draw, t, s, p)));
    put(OUTPUT_POSITION, index, 3, floatBitsToUint(position.xyz));
    put(OUTPUT_BARYCENTRICS, index, 3, floatBitsToUint(s.weights));
    put(OUTPUT_FACE_ID, index, 1, uvec3(t.face));
    put(OUTPUT_TRIANGLE_ID, index, 1, uvec3(t.face < 0 ? -1 : triangle - draw.first_triangle));
    put(OUTPUT_OBJECT_ID, index, 1, uvec3(draw.object_id));
}

// What the texture in a slot shows; white if the slot is empty.
vec4 texture_at(Draw draw, Triangle t, Surface s, int slot) {
    if (!has(draw, TEXTURED, slot)) return vec4(1);
    Hit hit = s.hit;
    if (has(draw, OWN_UV, slot)) {
        mat3x2 corners = mat3x2(corner_values(draw.own_uv[slot], t));
        hit.uv = corners * s.weights;
        hit.slope = mat2(corners[1] - corners[0], corners[2] - corners[0]) * s.inside.slope;
    }
    return look_up(draw.filtering, texture_of(draw, slot), hit.uv, hit.slope);
}

// Premultiplied and linear.
vec4 color_at(Draw draw, Triangle t, Surface s, vec2 p) {
    vec4 tint = tint_at(draw, t, s), base = texture_at(draw, t, s, SLOT_BASE);
    if (has(draw, TRANSLUCENT)) base *= premultiplied(tint);
    else base = vec4((has(draw, HOLES) ? straight(base).rgb : base.rgb) * tint.rgb, 1);
    if (has(draw, LIT)) base.rgb *= light_on(normal_at(draw, t, s, p));
    if (has(draw, EMISSIVE)) base.rgb += draw.emissive * texture_at(draw, t, s, SLOT_EMISSIVE).rgb * base.a;
    return has(draw, HOLDOUT) ? vec4(0) : vec4(min(base.rgb, base.a), base.a);
}

// A fine mesh has several faces in most pixels. Neighbours on a smooth surface look alike, and one lookup
// filters over the whole pixel anyway, so a small face also stands for those that share a vertex with it.
bool stands_for(Draw draw, Triangle t, int other) {
    vec2 extent = max(max(t.a.xy, t.b.xy), t.c.xy) - min(min(t.a.xy, t.b.xy), t.c.xy);
    if (!has(draw, SEAMLESS) || max(extent.x, extent.y) > SMALL_FACE || !owns(draw, other)) return false;
    ivec3 theirs = geometry_ints(draw.indices + other - draw.first_triangle).xyz;
    return any(equal(t.vertices, theirs)) || any(equal(t.vertices, theirs.yzx)) || any(equal(t.vertices, theirs.zxy));
}

// Whether the mapping, followed for a stride, arrives at that uv. If it runs on unbroken to the pixel's centre,
// both faces look the texture up there, and the edge between them leaves no trace.
bool leads_to(Hit hit, vec2 stride, vec2 uv) {
    return all(lessThanEqual(abs(hit.uv + hit.slope * stride - uv), vec2(0.05 * length(vec4(hit.slope)))));
}

void shade(ivec2 pixel) {
    int holders[SAMPLES], waiting = 0;  // a bit for each sample that is covered and not yet shaded
    float light[SAMPLES];
    for (int i = 0; i < SAMPLES; i++) {
        holders[i] = int(imageLoad(nearest, slot_xy(pixel, i)).x);
        light[i] = LAYERED && !first_layer ? imageLoad(light_left, slot_xy(pixel, i)).x : 1.0;
        if (holders[i] != int(NOBODY)) waiting |= 1 << i;
    }
    int triangle = SAMPLES == 1 ? holders[0] : int(imageLoad(nearest, slot_xy(pixel, CENTRE)).x);
    if (waiting == 0 && triangle == int(NOBODY)) return;

    // The triangle at the centre goes first. Others are shaded amid their own samples, which is inside them.
    int central = triangle;
    vec2 central_uv = vec2(0);
    vec4 sum = vec4(0);
    do {
        bool at_centre = SAMPLES == 1 || triangle != int(NOBODY);
        vec3 own = vec3(0);
        for (int i = 0; i < SAMPLES; i++)
            if (triangle == int(NOBODY) && (waiting & 1 << i) != 0) triangle = holders[i];
        for (int i = 0; i < SAMPLES; i++)
            if (holders[i] == triangle) own += vec3(slot_offset(i), 1);
        vec2 p = vec2(tile.xy + pixel) + (at_centre ? vec2(0.5) : own.xy / own.z);

        Draw draw = draw_of_triangle(triangle);
        Triangle t = load_triangle(draw, triangle);
        Surface s = surface_at(draw, t, p);
        if (at_centre) put_data(pixel, draw, triangle, t, s, p);
        if (!wants(OUTPUT_COLOR)) return;
        if (at_centre) central_uv = s.hit.uv;
        else if (owns(draw, central) && leads_to(s.hit, 0.5 - own.xy / own.z, central_uv)) s.hit.uv = central_uv;

        vec4 shown = color_at(draw, t, s, p);
        float share = 0.0;
        for (int i = 0; i < SAMPLES; i++) {
            bool served = holders[i] == triangle || stands_for(draw, t, holders[i]);
            if (SAMPLES == 1 || (waiting & 1 << i) != 0 && served) {
                share += light[i];
                light[i] *= has(draw, TRANSLUCENT) ? 1.0 - shown.a : 0.0;
                waiting &= ~(1 << i);
            }
        }
        sum += shown * (share / float(SAMPLES));
        triangle = int(NOBODY);
    } while (SAMPLES > 1 && waiting != 0);

    if (LAYERED) {
        if (!first_layer) sum += imageLoad(gathered, pixel);
        imageStore(gathered, pixel, sum);
        for (int i = 0; i < SAMPLES; i++) {
            imageStore(light_left, slot_xy(pixel, i), vec4(light[i]));
            // A slot that holds nobody takes no part in later layers.
            if (light[i] < SPENT_LIGHT) imageStore(nearest, slot_xy(pixel, i), uvec4(NOBODY));
        }
        if (SAMPLES > 1) imageStore(nearest, slot_xy(pixel, CENTRE), uvec4(NOBODY));
    }
    vec4 behind = BACKDROP ? decoded(texelFetch(backdrop, pixel, 0)) : background;
    imageStore(color, pixel, encoded(sum + behind * (1.0 - sum.a)));
}

void main() {
    int item = this_item();
    if (item >= end_item) return;
    ivec2 pixel;
    int groups = listed_pixels(item, pixel);
    if (groups != 0) do {
        shade(pixel + ivec2(8 * findLSB(groups), 0));  // beyond the tile's edge, every slot holds nobody
    } while ((groups &= groups - 1) != 0);
}
