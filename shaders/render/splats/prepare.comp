// The first stage of splats: finds how the camera sees each of one set, with its depth, and the cells that it touches.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   LENS, LENSES, DISTORTED, PANORAMIC, SEES_EVERY_PIXEL: the lens, as optics.glsl takes it.
//   HARMONICS: how many each splat has.
#include "stages/dispatch.glsl"
#include "render/splats/boxes.glsl"
#include "render/splats/cells.glsl"
#include "render/splats/harmonics.glsl"

// Each splat has its centre and opacity, its rotation, its scales, and then two harmonics to an element, as halves.
READ_WORDS(rgba32ui) stored;
const int STORED_ELEMENTS = 3 + (HARMONICS + 1) / 2;
uniform int stored_at;

layout(r32ui) writeonly uniform uimage2D new_depths;
layout(r32ui) writeonly uniform uimage2D new_cells;
uniform int set, first_number;

uniform mat4 to_view, rays_to_view, view_to_rays;
uniform mat3 view_to_own;
uniform vec4 tint;
uniform bool antialiased;
uniform vec2 pixel_size;   // at a depth of 1
uniform bool is_planar;    // whether depths are z, and not distances
uniform vec2 depth_range;

uvec4 stored_element(int index, int element) {
    return fetch(stored, element_xy(stored_at + STORED_ELEMENTS * index + element));
}

// Columns: the splat's axes, each one standard deviation long.
mat3 axes_of(vec4 rotation, vec3 scales) {
    float w = rotation.x, x = rotation.y, y = rotation.z, z = rotation.w;
    return 2.0 * mat3(vec3(0.5 - y * y - z * z, x * y + w * z, x * z - w * y) * scales.x,
                      vec3(x * y - w * z, 0.5 - x * x - z * z, y * z + w * x) * scales.y,
                      vec3(x * z + w * y, y * z - w * x, 0.5 - x * x - y * y) * scales.z);
}

vec3 color_seen(int index, vec3 direction) {
    float harmonics[25] = harmonics_at(direction);
    vec3 color = vec3(0.5);
    uvec4 pair;
    UNROLLED for (int i = 0; i < HARMONICS; i++) {
        pair = i % 2 == 0 ? stored_element(index, 3 + i / 2) : pair.zwzw;
        color += harmonics[i] * vec3(unpackHalf2x16(pair.x), unpackHalf2x16(pair.y).x);
    }
    return max(color, 0.0);
}

// Columns: two directions across the line of sight, and the line itself (Duff et al., 2017).
mat3 sight_along(vec3 d) {
    float side = d.z < 0.0 ? -1.0 : 1.0;
    vec2 lean = d.xy / (side + d.z);
    return mat3(vec3(1.0 - side * d.x * lean.x, -side * d.x * lean.y, -side * d.x),
                vec3(-d.x * lean.y, side - d.y * lean.y, -d.y), d);
}

// The axes of the blur that every splat gets: a share of a pixel along the screen, and as much along the sight.
mat3 blur_at(mat3 sight, float depth) {
    vec2 size = sqrt(SPLAT_BLUR) * pixel_size * (PARALLEL ? 1.0 : depth);
    mat3 screen = is_planar ? mat3(1) : sight;
    return mat3(screen[0] * size.x, screen[1] * size.y, sight[2] * min(size.x, size.y));
}

float inner(mat2x3 one, mat2x3 other) {
    return dot(one[0], other[0]) + dot(one[1], other[1]);
}

// The Cholesky factor of the covariance that two sets of axes add up to, in the frame of the sight. Gram and Schmidt's
// method finds it without forming the covariance, which float32 cannot hold for a long thin splat.
mat3 cholesky_factor(mat3 sight, mat3 axes, mat3 blur) {
    mat2x3 x = mat2x3(sight[0] * axes, sight[0] * blur);
    mat2x3 y = mat2x3(sight[1] * axes, sight[1] * blur);
    mat2x3 z = mat2x3(sight[2] * axes, sight[2] * blur);
    x *= inversesqrt(inner(x, x));
    vec3 first = (x[0] * transpose(axes) + x[1] * transpose(blur)) * sight;
    y -= x * first.y;
    z -= x * first.z;
    float width = sqrt(inner(y, y));
    vec3 second = vec3(0, width, inner(y, z) / width);
    z -= y * (second.z / width);
    return mat3(first, second, vec3(0, 0, sqrt(inner(z, z))));
}

// The inverse of that factor, as Splat.frame has it.
mat3 frame_of(mat3 sight, mat3 factor, vec3 centre) {
    vec3 u = sight[0] / factor[0].x;
    vec3 v = (sight[1] - factor[0].y * u) / factor[1].y;
    vec3 w = sight[2] - factor[0].z * u - factor[1].z * v;
    if (!PARALLEL) return transpose(mat3(rays_to_view)) * mat3(u, v, w / length(centre));
    mat3 to_offset = mat3(rays_to_view[0].xyz, rays_to_view[1].xyz, rays_to_view[3].xyz - centre);
    return transpose(to_offset) * mat3(u, v, -w);
}

// `spread` has the first two columns of the factor, in view space.
vec4 box_of(Splat splat, vec3 centre, mat2x3 spread) {
    float reach = 2.0 * log(splat.opacity / FAINTEST_SPLAT);  // squared, in standard deviations
    float clearance = 1.0 - reach * splat.curvature;
    if (clearance < 1e-3) return EVERYWHERE;  // the eye is inside it
    mat2x3 axes = mat3(view_to_rays) * spread * sqrt(reach / clearance);
    Rim rim = Rim((view_to_rays * vec4(centre, 1)).xyz, axes[0], axes[1]);
    if (PARALLEL) rim = Rim(vec3(rim.centre.xy, 1), vec3(rim.first.xy, 0), vec3(rim.second.xy, 0));
    return NONLINEAR ? box_through_lens(splat, rim) : box_of_conic(rim, vec4(tile.xy, tile.xy + tile.zw));
}

// Splats are trained in the order of their z. A lens that sees all round takes that of a cube of six pinholes.
float sorting_depth(vec3 centre) {
    vec3 size = abs(centre);
    return is_planar ? centre.z : max(max(size.x, size.y), size.z);
}

// As an integer that has the same order.
uint depth_key(float depth) {
    uint bits = floatBitsToUint(depth);
    return bits >> 31 == 1u ? ~bits : bits | 1u << 31;
}

// Returns its depth's key, or NOT_SHOWN.
uint prepare(int index) {
    vec4 first = uintBitsToFloat(stored_element(index, 0));
    vec3 centre = (to_view * vec4(first.xyz, 1)).xyz;
    float depth = is_planar ? centre.z : length(centre);
    if (depth < depth_range.x || depth > depth_range.y || !PARALLEL && depth < 1e-18) return NOT_SHOWN;

    vec4 rotation = uintBitsToFloat(stored_element(index, 1));
    mat3 axes = mat3(to_view) * axes_of(rotation, uintBitsToFloat(stored_element(index, 2).xyz));
    mat3 sight = PARALLEL ? mat3(1) : sight_along(normalize(centre));
    mat3 factor = cholesky_factor(sight, axes, blur_at(sight, depth));
    Splat splat;
    splat.frame = frame_of(sight, factor, centre);
    splat.curvature = PARALLEL ? 0.0 : factor[2].z * factor[2].z / dot(centre, centre);
    splat.opacity = first.w * tint.a;
    if (antialiased) splat.opacity *= length(cross(sight[0] * axes / factor[0].x, sight[1] * axes / factor[1].y));
    splat.set = set;
    bool is_sound = is_finite(vec4(splat.frame[0] + splat.frame[1] + splat.frame[2], splat.curvature + splat.opacity));
    if (!is_sound || splat.opacity < FAINTEST_SPLAT) return NOT_SHOWN;

    vec4 box = box_of(splat, centre, sight * mat2x3(factor[0], factor[1]));
    if (!is_finite(box)) box = EVERYWHERE;
    Cells cells = PANORAMIC ? cells_around(box, load_lens(0).period) : cells_in(box);
    if (cells.count.x == 0) return NOT_SHOWN;

    vec3 direction = view_to_own * sight[2];
    splat.color = tint.rgb * color_seen(index, direction / max(length(direction), 1e-30));
    store_splat(first_number + index, splat);
    imageStore(new_cells, element_xy(first_number + index), uvec4(packed_cells(cells)));
    return depth_key(sorting_depth(centre));
}

void main() {
    int index = this_item();
    if (index < end_item) imageStore(new_depths, element_xy(first_number + index), uvec4(prepare(index)));
}
