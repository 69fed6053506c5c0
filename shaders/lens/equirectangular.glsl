// A panorama: longitude across, and latitude down.
#include "lens/lens.glsl"

Spot on_sphere(vec3 d) {
    float girth = max(length(d.xz), 1e-12);
    vec3 by_longitude = vec3(d.z, 0, -d.x) / (girth * girth), by_latitude = vec3(-d.xz * (d.y / girth), girth).xzy;
    float longitude = angle_of(d.x, d.xz == vec2(0) ? 1.0 : d.z);
    return Spot(vec2(longitude, angle_of(d.y, girth)), transpose(mat2x3(by_longitude, by_latitude)));
}

vec3 from_sphere(vec2 point) {
    vec2 longitude = on_circle(point.x), latitude = on_circle(point.y);
    return vec3(longitude.y * latitude.x, latitude.y, longitude.x * latitude.x);
}

Spot equirectangular_point(Lens lens, vec3 d) { return on_sphere(d); }
vec3 equirectangular_direction(Lens lens, vec2 point) { return from_sphere(point); }
