// The ray through a point of the screen. If the projection is NONLINEAR, so that it bends straight lines, rays.comp has
// a table.
#include "stages/texel_buffer.glsl"
#include "stages/strips.glsl"

READ_FLOATS(rgba32f) rays;
const int STRIDE = 32;

// A STACKED tile holds several images, one below another. Each shows the draw of its own number.
uniform int image_height;

// The part of one image that is drawn, as (left, top, right, bottom).
ivec4 drawn_part() {
    return ivec4(tile.xy, tile.xy + ivec2(tile.z, STACKED ? image_height : tile.w));
}

// The row of the tile at which an image begins.
int top_of_image(int number) {
    return STACKED ? number * image_height : 0;
}

struct Ray {
    vec2 p;
    vec3 direction;  // in ray space; 0 where the lens sees nothing
    mat2x3 jacobian;    // columns: how that changes for one pixel along x, and along y
    float speed;     // no ray in the next STRIDE pixels turns by more than this for each pixel
};

// Spelled out, so that every stage gets the very same ray for a sample.
vec3 direction_after(vec3 direction, mat2x3 jacobian, vec2 step) {
    precise vec3 turn = pinned(pinned(jacobian[0] * step.x) + pinned(jacobian[1] * step.y));
    return direction + turn;
}

// The pixel is counted from the tile's corner. Within one pixel, the ray's Jacobian is as good as the lens itself.
Ray ray_at(ivec2 pixel, vec2 offset) {
    pixel.y -= top_of_image(int((float(pixel.y) + 0.5) / float(image_height)));
    vec2 p = vec2(tile.xy + pixel) + offset;
    if (!NONLINEAR) return Ray(p, vec3(PARALLEL ? vec2(0) : p, 1), mat2x3(1), 0.0);
    int address = 3 * (pixel.y * tile.z + min(pixel.x, tile.z - 1));
    vec4 centre = fetch(rays, element_xy(address));
    mat2x3 jacobian = mat2x3(fetch(rays, element_xy(address + 1)).xyz, fetch(rays, element_xy(address + 2)).xyz);
    return Ray(p, direction_after(centre.xyz, jacobian, offset - 0.5), jacobian, centre.w);
}

// Close to one ray, any lens is a pinhole. This gives a point in that pinhole's ray space, with the ray at (0, 0),
// so that the mappings need know nothing of lenses. z is the distance along the ray.
vec3 seen_along(Ray ray, vec3 point) {
    vec3 d = ray.direction, forwards = cross(ray.jacobian[0], ray.jacobian[1]);
    return point * mat3(cross(ray.jacobian[1], d), cross(d, ray.jacobian[0]), forwards) / dot(forwards, d);
}

// The share of the way from start to end at which a segment passes (0, 0), when it runs `along` on the screen.
float share_along(vec3 start, vec3 end, vec2 along) {
    float to_start = dot(start.xy, along), to_end = dot(end.xy, along);
    if (start == end || to_start >= 0.0 && (PARALLEL || start.z > 0.0)) return 0.0;
    return to_end <= 0.0 ? 1.0 : clamp(to_start / (to_start - to_end), 0.0, 1.0);
}

// Under a non-linear projection: the point of a segment that is nearest to a ray on the screen, as that ray sees it,
// and its share of the way.
vec4 nearest_on_segment(Ray ray, vec3 start, vec3 end) {
    vec3 a = seen_along(ray, start), b = seen_along(ray, end);
    float scale = 1.0 / max(abs(a.z), abs(b.z));
    vec2 along = (b.xy * scale) * (a.z * scale) - (a.xy * scale) * (b.z * scale);
    float share = dot(along, along) > 1e-8 || a.z * b.z <= 0.0 ? share_along(a, b, along) : float(b.z < a.z);
    return vec4(a + share * (b - a), share);
}
