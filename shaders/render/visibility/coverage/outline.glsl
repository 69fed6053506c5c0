// A box around the picture of a triangle under a non-linear projection.
#include "lens/optics.glsl"
#include "render/primitives/primitive.glsl"

// A direction outside the lens's field is moved onto the field's rim, so that every point of an outline has a pixel.
vec2 pixel_or_rim(Lens lens, vec3 d, vec2 beside) {
    float rim = cosine(lens.field);
    if (lens.period == 0.0 && d.z < rim) d = vec3(d.xy * (sine(lens.field) / max(length(d.xy), 1e-20)), rim);
    vec2 pixel = pixel_of(LENS, lens, d).point;
    if (PANORAMIC) pixel.x -= lens.period * round((pixel.x - beside.x) / lens.period);
    return pixel;
}

const int MOST_PIECES = 16;  // of an edge

// Follows the outline in short pieces. A piece strays from its chord by less than twice what its middle does.
vec4 box_around_outline(Lens lens, Triangle t, float longest) {
    int pieces = clamp(int(ceil(8.0 * longest)), 1, MOST_PIECES), piece = 0;
    vec2 last = pixel_or_rim(lens, t.a.xyz, lens.center);
    vec4 box = last.xyxy;
    vec3 start = t.a.xyz;
    do {
        int edge = int(piece >= pieces) + int(piece >= 2 * pieces);
        vec3 corner = edge == 0 ? t.b.xyz : edge == 1 ? t.c.xyz : t.a.xyz;
        // Towards the corner, by an even share of the angle that is left.
        float left = float(pieces * (edge + 1) - piece), angle = 2.0 * asin(min(0.5 * distance(start, corner), 1.0));
        vec3 end = normalize(start * sine(angle - angle / left) + corner * (sine(angle / left) + 1e-9));
        vec2 middle = pixel_or_rim(lens, normalize(start + end), last), next = pixel_or_rim(lens, end, middle);
        vec2 margin = 2.0 * abs(middle - 0.5 * (last + next)) + 0.1 * distance(start, end) * distance(last, next);
        margin += 0.02;  // for rounding
        box = vec4(min(box.xy, min(last, next) - margin), max(box.zw, max(last, next) + margin));
        last = next;
        start = end;
    } while (++piece < 3 * pieces);
    return box;
}

// The pixels that a triangle can touch. If it lies across a panorama's seam, `gap` has columns between its two parts.
ivec4 pixels_of_cone(Triangle t, mat3 cone, float radius, out ivec2 gap) {
    Lens lens = load_lens(0);
    float longest = max(max(distance(t.a.xyz, t.b.xyz), distance(t.b.xyz, t.c.xyz)), distance(t.c.xyz, t.a.xyz));
    vec4 box = box_around_outline(lens, t, longest);
    gap = ivec2(0);

    // The outline tells nothing of a pole within it: a panorama's top or bottom, or the point behind any other lens.
    mat3 by_axis = transpose(cone);
    bool is_face = radius == 0.0;
    if (PANORAMIC) {
        if (is_face && all(greaterThan(by_axis[1], vec3(-1e-6))) && t.a.y > 1.0 - longest) {
            box = vec4(0, box.y, lens.size);
        }
        if (is_face && all(lessThan(by_axis[1], vec3(1e-6))) && t.a.y < longest - 1.0) {
            box = vec4(0, 0, lens.size.x, box.w);
        }
    } else {
        if (is_face && all(lessThan(by_axis[2], vec3(1e-6))) && t.a.z < longest - 1.0) box = vec4(0, 0, lens.size);
        float turn = acos(clamp(t.a.z, -1.0, 1.0)) - lens.field;
        if (turn > 1.6 * longest + 1e-3) box = vec4(-1e9);  // wholly out of view
    }
    box += 1.1 * radius * vec4(-1, -1, 1, 1);
    if (PANORAMIC) {
        box.xz -= lens.period * floor(box.x / lens.period);
        if (box.z > lens.period) {
            gap = ivec2(ceil(box.z - lens.period), floor(box.x));
            box.xz = vec2(0, lens.period);
        }
    }
    return pixels_of(clamp(box, vec4(drawn_part().xyxy), vec4(drawn_part().zwzw)));
}
