// A panorama that keeps vertical lines straight and in proportion: longitude across, and the height on a cylinder down.
#include "lens/lens.glsl"

Spot cylindrical_point(Lens lens, vec3 d) {
    float girth = max(length(d.xz), 1e-4), height = d.y / girth;
    vec3 by_longitude = vec3(d.z, 0, -d.x) / (girth * girth);
    vec3 by_height = vec3(-d.xz * (height / girth), 1).xzy / girth;
    float longitude = angle_of(d.x, d.xz == vec2(0) ? 1.0 : d.z);
    return Spot(vec2(longitude, height), transpose(mat2x3(by_longitude, by_height)));
}

vec3 cylindrical_direction(Lens lens, vec2 point) {
    vec2 longitude = on_circle(point.x);
    return normalize(vec3(longitude.y, point.y, longitude.x));
}
