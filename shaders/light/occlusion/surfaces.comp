// Ambient occlusion, step 1: ends the pass that draws its map, and keeps what each texel shows.
//
// Switches:
//   PARALLEL, NONLINEAR: the kind of projection.
//   SAMPLES: in each pixel.
//   STACKED: whether the tile holds several images.
//   STEPS: the pixels that one invocation takes.
//   ONE_DRAW, CUTS: whether the draw comes as uniforms, and how many planes cut each.
//   ANY_FLAGS, ALL_FLAGS, WITH_CAPSULES: what some draws have, what all do, and whether any is of those.
//   HAS_BACKS: whether there is a map of the nearest back faces.
#include "light/occlusion/map.glsl"
#include "stages/dispatch.glsl"
#include "stages/marks.glsl"
#include "render/visibility/order.glsl"

READ_FLOATS(r32f) backs;                                 // their inverse depth
layout(rgba32f) writeonly uniform image2D new_surfaces;  // a position, and a thickness along the ray, or else 0
layout(rgba32f) writeonly uniform image2D new_normals;   // with 1 for a point
uniform mat3 rays_to_world, world_to_rays;

float depth_from(float inverse_depth) {
    return PARALLEL ? -inverse_depth : 1.0 / inverse_depth;
}

// That of the plane with the fragment's depth and gradient, in ray space. A point's faces the camera.
vec3 normal_of(Fragment me, Ray ray) {
    if (PARALLEL) return -vec3(me.gradient, 1);
    vec3 by_x = cross(ray.jacobian[1], ray.direction);
    vec3 by_y = cross(ray.direction, ray.jacobian[0]);
    vec3 forwards = cross(ray.jacobian[0], ray.jacobian[1]);
    return -mat3(by_x, by_y, forwards) * vec3(me.gradient / me.inverse_depth, 1) / dot(forwards, ray.direction);
}

// The depth at which the ray leaves the solid again. For anything else, it is no greater than the surface's own.
float depth_behind(Shape shape, Ray ray, ivec2 texel) {
#if WITH_CAPSULES
    if (shape.is_capsule) {
        mat2x3 caps;
        LocalRay local = local_ray(shape.capsule, ray);
        return local.z + chord_of(shape.capsule, local, caps).y;
    }
#endif
    float inverse_depth = HAS_BACKS ? fetch(backs, map_xy(texel)).x : -3e38;
    return inverse_depth > -3e38 ? depth_from(inverse_depth) : -3e38;
}

void keep_surface(ivec2 pixel) {
    bool is_shown = (marks[marks_at(MARK_SHOWN, pixel)] & groups_of(pixel, 1)) != 0u;
    int triangle = is_shown ? triangle_in(imageLoad(visibility, pixel).x) : 0;
    Ray ray = ray_at(pixel, vec2(0.5));
    Shape shape = load_shape(triangle);
    Fragment me = fragment_of(triangle, shape, ray);
    float z = depth_from(me.inverse_depth);
    bool is_point = is_line_or_point(triangle);

    vec3 way = rays_to_world * ray.direction;
    vec3 position = PARALLEL ? rays_to_world * vec3(ray.p, z) : way * z;
    vec3 normal = normalize(is_point ? -way : normal_of(me, ray) * world_to_rays);
    float behind = is_point || me.from_behind ? z : depth_behind(shape, ray, tile.xy + pixel);
    float thickness = behind > z + TIE * abs(z) ? (behind - z) * length(way) : 0.0;
    bool is_sound = triangle != 0 && is_finite(vec4(normal, z));
    imageStore(new_surfaces, map_xy(tile.xy + pixel), is_sound ? vec4(position, thickness) : vec4(NOWHERE, 0));
    imageStore(new_normals, map_xy(tile.xy + pixel), is_sound ? vec4(normal, is_point) : vec4(0));
}

void main() {
    ivec2 pixel;
    int left = pixels_in_band(this_item(), pixel);
    if (left > 0) do {
        keep_surface(pixel);
        pixel.x++;
    } while (--left > 0);
}
