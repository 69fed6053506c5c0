// Asks, for each sample of a surface, which pixel of a photograph lands there, and adds what it shows to the sample's
// sum.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   LENS, LENSES, DISTORTED, PANORAMIC, SEES_EVERY_PIXEL: the lens, as optics.glsl takes it.
//   CLIPS_BY_Z: whether a non-linear projection's near and far are planes.
//   WRAPS, WRAP_ACROSS: whether the photograph goes all the way round.
//   IS_COLOR: whether it holds sRGB.
//   WEIGHTED: whether it has a weight map.
//   PREDICTED: whether a render of the texture so far is taken away from it.
//   VOTING: whether it holds labels.
//   AREA_BUDGET: the pixels that the area filter may add up.
//   OUTWEIGHED: the share of a sample's weight below which a view is passed over.
#include "bake/photo.glsl"
#include "filter/area.glsl"
#include "filter/bicubic.glsl"
#include "filter/trilinear.glsl"
#include "lens/optics.glsl"
#include "stages/dispatch.glsl"

// For each sample, its place and its patch. Then for each patch, the steps along the surface to the next texel across,
// with the side that is the front, and to the next one down.
READ_WORDS(rgba32ui) samples;

// For the samples from first_sample on: weighted values, and the weight; or four labels, and then their votes.
layout(std430) buffer Sums { vec4 sums[]; };
// If there is a weight map, and weighted too: the blur across and down, the squared grey, and the weight itself.
layout(std430) buffer Moments { vec4 moments[]; };
uniform int first_sample, patches_at, fade_level;
uniform mat3x4 to_rays;
uniform float handedness;
uniform vec2 inverse_depth_range;

// A sample in the map's pixels.
struct Sighting {
    vec2 p;
    mat2 jacobian;     // columns: where the next texel across lies, and the next one down
    float inverse_depth;
    vec2 rise;      // of the inverse depth, over those two steps
    bool in_view;
};

Sighting sighting_of(vec3 q, mat2x3 steps) {
    if (PARALLEL) return Sighting(q.xy, mat2(steps), -q.z, -vec2(steps[0].z, steps[1].z), true);
    if (!NONLINEAR) {
        vec2 p = q.xy / q.z, deeper = vec2(steps[0].z, steps[1].z);
        return Sighting(p, (mat2(steps) - outerProduct(p, deeper)) / q.z, 1.0 / q.z, -deeper / (q.z * q.z), q.z > 0.0);
    }
    Lens lens = load_lens(0);
    float inverse_depth = inversesqrt(dot(q, q));
    vec3 d = q * inverse_depth;
    Spot spot = pixel_of(LENS, lens, d);
    return Sighting(spot.point, spot.jacobian * steps * inverse_depth, inverse_depth,
        -(d * steps) * inverse_depth * inverse_depth, sees(lens, d));
}

// As for a shadow: the four pixels around the sample are each compared with the plane of its own face.
bool is_hidden(Sighting sighting) {
    vec2 lean = sighting.rise * inverse(sighting.jacobian), corner = floor(sighting.p - 0.5);
    float level = sighting.inverse_depth + 1.5 * pixel_deep(sighting.inverse_depth), hidden = 0.0;
    for (int i = 0; i < 4; i++) {
        vec2 step = vec2(i & 1, i >> 1), off = corner + step + 0.5 - sighting.p, weight = 1.0 - abs(off);
        if (inverse_depth_in_map(ivec2(corner + step)) > level + max(dot(lean, off), 0.0)) {
            hidden += weight.x * weight.y;
        }
    }
    return !is_above(0.25 - hidden, 0.0);
}

// Views count by the pixels that they have for a texel in its worst direction, and by how squarely they face it.
float weight_of(Ellipse footprint, bool from_behind, vec2 p) {
    vec2 inset = min(p, vec2(source_size) - p) / (0.04 * float(min(source_size.x, source_size.y)));
    float at_border = WRAP_ACROSS == WRAP_REPEAT ? 1.0 : clamp(min(inset.x, inset.y), 0.0, 1.0);
    float around = pow(max(in_level(photograph(), fade_level, p).a, 0.01), 8.0), fade = around * at_border * at_border;
    float sharpness = footprint.minor * footprint.minor * footprint.minor / footprint.major;
    return sharpness * sharpness * (fade + 1e-4) * (from_behind ? 1e-4 : 1.0);
}

// The share of the value that comes from each neighbouring texel, across and down. The pixel and the texel each blur
// like a box, whose variance is a twelfth of its width squared. The solve undoes that, so no sharper filter is needed.
vec2 blur_of(mat2 jacobian) {
    mat2 back = inverse(jacobian);
    vec2 pixel = back[0] * back[0] + back[1] * back[1];
    vec2 variance = (pixel + 1.0) / 12.0;
    return is_finite(variance.xyxy) ? min(0.42 * sqrt(variance), 0.25) : vec2(0.25);
}

// Four candidates are kept, and a fifth takes over from the weakest (Metwally, Agrawal and El Abbadi, 2005).
void vote(int sighting, float label, float weight) {
    vec4 labels = sums[2 * sighting], votes = sums[2 * sighting + 1];
    int chosen = 0;
    for (int i = 1; i < 4; i++)
        if (labels[chosen] != label && (labels[i] == label || votes[i] < votes[chosen])) chosen = i;
    labels[chosen] = label;
    votes[chosen] += weight;
    sums[2 * sighting] = labels;
    sums[2 * sighting + 1] = votes;
}

layout(std430) buffer Seen { uint any_in_sight, any_seen; };

void main() {
    int index = this_item();
    if (index >= end_item) return;
    uvec4 element = fetch(samples, element_xy(index));
    vec4 across = uintBitsToFloat(fetch(samples, element_xy(patches_at + 2 * int(element.w))));
    vec4 down = uintBitsToFloat(fetch(samples, element_xy(patches_at + 2 * int(element.w) + 1)));
    vec3 q = vec4(uintBitsToFloat(element.xyz), 1) * to_rays;
    Sighting sighting = sighting_of(q, mat2x3(vec4(across.xyz, 0) * to_rays, vec4(down.xyz, 0) * to_rays));
    float turn = determinant(sighting.jacobian);
    float clipped = CLIPS_BY_Z ? 1.0 / q.z : sighting.inverse_depth;
    bool inside = all(greaterThanEqual(sighting.p, vec2(0))) && all(lessThanEqual(sighting.p, vec2(map_size)));
    bool in_range = clipped >= inverse_depth_range.x && clipped <= inverse_depth_range.y;
    if (!(sighting.in_view && inside && is_above(abs(turn), 0.0) && in_range)) return;
    if (is_hidden(sighting)) return;
    any_in_sight = 1u;

    vec2 scale = vec2(source_size) / vec2(map_size), p = sighting.p * scale;
    mat2 jacobian = bounded(mat2(sighting.jacobian[0] * scale, sighting.jacobian[1] * scale));
    Ellipse footprint = ellipse_of(jacobian);
    float merit = weight_of(footprint, turn * across.w * handedness > 0.0, p);
    if (WEIGHTED) merit *= weight_map_at(p, vec2(source_size)).a;
    if (WEIGHTED && merit < OUTWEIGHED * sums[index - first_sample].a) {
        any_seen = 1u;
        return;
    }
    vec4 value = vec4(0);
    if (VOTING) value = texel(photograph(), wrapped(photograph(), floor(p)));
    // Bicubic blurs least, if all its pixels are sound. A solve undoes the area filter's blur, but not the squares
    // that it makes of enlarged pixels.
    else if (IS_COLOR) value = filter_bicubic(photograph(), p, jacobian);
    if (!VOTING && (!IS_COLOR || footprint.major > (WEIGHTED ? 0.7 : 1.5) || abs(value.a - 1.0) > 1e-3)) {
        value = filter_area(photograph(), p, jacobian);
    }
    if (!is_above(value.a, 0.05)) return;

    float weight = max(value.a * merit, 1e-30);
    if (VOTING) vote(index - first_sample, round(value.r / value.a), weight);
    else sums[index - first_sample] += value * (weight / value.a);
    float grey = (value.r + value.g + value.b) / (3.0 * value.a);
    if (WEIGHTED && !PREDICTED) moments[index - first_sample] += weight * vec4(blur_of(jacobian), grey * grey, weight);
    any_seen = 1u;
}
