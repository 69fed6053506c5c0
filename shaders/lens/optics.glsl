// From a direction to a pixel, and back, through any lens.
#include "mapping/hit.glsl"
#include "lens/*"  // those in use, and `point_with` and `direction_with` to choose among them

uniform ivec4 lenses[2 * LENS_ELEMENTS];  // the camera's, and for a warp the source's

ivec4 lens_element(int index, int element) {
    return lenses[LENS_ELEMENTS * index + element];
}

#include "loader:Lens"

bool sees(Lens lens, vec3 d) {
    return lens.period > 0.0 || d.z >= cosine(lens.limit);
}

Spot pixel_of(int kind, Lens lens, vec3 d) {
    Spot spot = point_with(kind, lens, d);
    return Spot(lens.to_pixels * spot.point + lens.center, lens.to_pixels * spot.jacobian);
}

// A pixel's direction, and how that changes for one pixel along x and y. Returns whether the lens sees anything there.
bool ray_through(int kind, Lens lens, vec2 pixel, out vec3 d, out mat2x3 jacobian) {
    d = direction_with(kind, lens, inverse(lens.to_pixels) * (pixel - lens.center));
    Spot back = pixel_of(kind, lens, d);
    mat2x3 by = transpose(back.jacobian);
    jacobian = mat2x3(cross(by[1], d), cross(d, by[0])) / dot(cross(by[0], by[1]), d);
    return SEES_EVERY_PIXEL || is_finite(vec4(d, jacobian[0].x)) && sees(lens, d) && distance(back.point, pixel) < 0.05;
}
