// A triangle on the screen. It is what every kind of primitive is to the later stages.
#include "render/screen.glsl"

struct Triangle {
    ivec3 vertices;  // of the mesh
    int face;        // as the user counts them; −1 for any other kind
    vec4 a, b, c;    // on the screen
};

// The part of the tile that a triangle can touch, as (left, top, right, bottom) in pixels of the image.
vec4 bounds_of(Triangle t) {
    vec4 whole = vec4(drawn_part()), low = min(min(t.a, t.b), t.c), high = max(max(t.a, t.b), t.c);
    vec4 box = clamp(vec4(low.xy, high.xy), whole.xyxy, whole.zwzw);
    if (low.z == 1.0) return box;
    // A face that passes behind the eye runs off to infinity. It is out of view if all corners are beyond one side.
    mat3x4 beyond = mat3x4(t.a.xyxy - whole * t.a.z, t.b.xyxy - whole * t.b.z, t.c.xyxy - whole * t.c.z);
    vec2 most = max(max(beyond[0].xy, beyond[1].xy), beyond[2].xy);
    vec2 least = min(min(beyond[0].zw, beyond[1].zw), beyond[2].zw);
    return high.z < 1.0 || min(most.x, most.y) < 0.0 || max(least.x, least.y) > 0.0 ? whole.xyxy : whole;
}
