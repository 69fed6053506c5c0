// Ambient occlusion, step 2: finds how much of its sky each texel sees. It looks along a few slices, which are planes
// through its ray. Each has a bit for each of 32 sectors, and whatever is met on the way sets the bits of those that it
// blocks (Therrien, Levesque and Gilet, 2023). The texels of each block of 4×4 take other slices and other steps.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   LENS, LENSES, DISTORTED, PANORAMIC, SEES_EVERY_PIXEL: the lens, as optics.glsl takes it.
#include "lens/optics.glsl"
#include "light/occlusion/map.glsl"
#include "stages/dispatch.glsl"

READ_FLOATS(rgba32f) surfaces;
READ_FLOATS(rgba32f) normals;
layout(rgba32f) writeonly uniform image2D new_openness;  // a position, and the share of its sky that is open
uniform mat3 rays_to_world, world_to_rays;
uniform ivec4 region;  // of the map: x, y, width, height

struct Slice {
    vec3 position;
    vec3 normal;    // lengthened, so that its part in the slice has the length 1
    vec3 across;    // square to the ray
    vec2 tilt;      // the cosine and sine of the normal's angle from the ray, as the slice has it
    float upright;  // how much of the normal lies in the slice
    vec3 tangent;   // square to that part of the normal, on the side that `across` points to
};

vec3 way_to(vec3 position) {
    vec3 way = PARALLEL ? rays_to_world[2] : position;
    return way * inversesqrt(dot(way, way));
}

Slice slice_at(vec3 position, vec3 normal, float angle) {
    vec3 to_eye = -way_to(position);
    vec3 up = normalize(cross(to_eye, rays_to_world * vec3(0.96, 0.28, 0)));
    Slice slice;
    slice.position = position;
    slice.across = cosine(angle) * cross(up, to_eye) + sine(angle) * up;
    vec2 within = vec2(max(dot(normal, to_eye), 1e-4), dot(normal, slice.across));
    slice.upright = length(within);
    slice.normal = normal / slice.upright;
    slice.tilt = within / slice.upright;
    slice.tangent = slice.tilt.x * slice.across - slice.tilt.y * to_eye;
    return slice;
}

// What the map shows in the direction of a point of ray space.
vec4 surface_towards(vec3 point) {
    bool is_seen = PARALLEL || (NONLINEAR ? sees(load_lens(0), normalize(point)) : point.z > 0.0);
    vec2 p = PARALLEL ? point.xy : point.xy * (1.0 / point.z);
    if (NONLINEAR) p = pixel_of(LENS, load_lens(0), normalize(point)).point;
    vec4 surface = fetch(surfaces, map_xy(ivec2(clamp(p, vec2(0), vec2(map_size) - 0.5))));
    return is_seen && p == clamp(p, vec2(0), vec2(map_size)) ? surface : vec4(NOWHERE, 0);
}

// The sectors are even in the sine of the angle from the normal, so that each has the same share of Lambert's cosine.
// What lies below the horizon counts as on it.
int sector_of(Slice slice, vec3 offset, float side, float dither) {
    float height = max(dot(offset, slice.normal), 0.0);
    float sine = sqrt(max(1.0 - height * height / max(dot(offset, offset), 1e-36), 0.0));
    sine *= height > 0.0 ? sign(dot(offset, slice.tangent)) : side;
    return int(16.0 * (sine + 1.0) + dither);
}

// Those that a surface blocks, with what lies behind it, as far as that is within reach. One that is no solid gets a
// usual thickness, but only if it is within reach itself, or else it would have a halo.
uint blocked_by(Slice slice, vec4 surface, float side, float least_thickness, float dither) {
    vec3 offset = surface.xyz - slice.position;
    vec3 way = way_to(surface.xyz);
    float middle = -dot(offset, way);
    vec3 closest = offset + middle * way;
    float half_chord = sqrt(max(reach * reach - dot(closest, closest), 0.0));
    float thickness = surface.w > 0.0 ? surface.w : middle < half_chord ? SHEET_THICKNESS * reach : 0.0;
    thickness = thickness > 0.0 ? max(thickness, least_thickness) : 0.0;
    float enters = max(middle - half_chord, 0.0);
    float leaves = min(middle + half_chord, thickness);

    int front = sector_of(slice, offset + enters * way, side, dither);
    int back = sector_of(slice, offset + leaves * way, side, dither);
    uint count = uint(abs(front - back));
    bool blocks = surface.x != NOWHERE.x && enters < leaves && count > 0u;
    return blocks ? ~0u >> (32u - count & 31u) << uint(min(front, back) & 31) : 0u;
}

// Steps grow with the distance, since near things cover more of the sky.
uint blocked_along(Slice slice, vec2 dither) {
    float first = texel_width_at(slice.position);
    float nearness = PARALLEL ? 0.0 : reach / length(slice.position);
    float last = reach * inversesqrt(max(1.0 - nearness * nearness, 0.25));
    float span = clamp(last, first, first * float(max(map_size.x, map_size.y))) - first;
    vec3 start = world_to_rays * slice.position;
    vec3 along = world_to_rays * slice.across;
    uint blocked = 0u;
    int tap = 0;
    do {
        float side = (tap & 1) == 0 ? 1.0 : -1.0;
        float share = (float(tap >> 1) + fract(dither.x + 0.618034 * float(tap))) / float(OCCLUSION_STEPS);
        vec4 surface = surface_towards(start + side * (first + span * share * share) * along);
        blocked |= blocked_by(slice, surface, side, LEAST_THICKNESS * span * share / float(OCCLUSION_STEPS), dither.y);
    } while (++tap < 2 * OCCLUSION_STEPS);
    return blocked;
}

// How much of the sky the open sectors stand for, and how much all do. The slices crowd together round the ray, so a
// sector counts by the sine of its angle from that.
vec2 sky_of(Slice slice, uint blocked) {
    vec2 sums = vec2(0);
    UNROLLED for (int group = 0; group < 8; group++) {
        float sine = (float(group) - 3.5) / 4.0;
        float weight = abs(dot(slice.tilt, vec2(sine, sqrt(1.0 - sine * sine))));
        sums += weight * vec2(4 - bitCount(int(blocked >> 4 * group & 15u)), 4);
    }
    return slice.upright * sums;
}

void main() {
    int item = this_item();
    if (item >= end_item) return;
    ivec2 texel = region.xy + ivec2(item % region.z, item / region.z);
    vec3 position = fetch(surfaces, map_xy(texel)).xyz;
    vec3 normal = fetch(normals, map_xy(texel)).xyz;
    int place = 4 * (texel.y & 3) + (texel.x & 3);
    vec3 dither = (vec3(place * ivec3(7, 3, 1) + (place >> 2) * ivec3(0, 2, 0) & 15) + 0.5) / 16.0;

    vec2 sky = vec2(0);
    int number = 0;
    if (position.x != NOWHERE.x) do {
        Slice slice = slice_at(position, normal, 3.14159265 * (float(number) + dither.z) / float(OCCLUSION_SLICES));
        sky += sky_of(slice, blocked_along(slice, fract(dither.xy + 0.5 * float(number))));
    } while (++number < OCCLUSION_SLICES);
    imageStore(new_openness, map_xy(texel), vec4(position, sky.x < sky.y ? sky.x / sky.y : 1.0));
}
