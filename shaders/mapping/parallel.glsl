// A texture frame seen with the eye at infinity: every ray runs along z, so the mapping is affine.
#include "mapping/frame.glsl"
#include "mapping/hit.glsl"

// p is the ray's (x, y) in view space, and the Jacobian is per unit of those.
Hit parallel(Frame frame, vec2 p) {
    vec3 depth = vec3(-frame.N.xy, frame.NC) / frame.N.z;  // z as a function of (x, y, 1)
    vec3 Tx = vec3(frame.U.xy, -frame.UC) + frame.U.z * depth;
    vec3 Ty = vec3(frame.V.xy, -frame.VC) + frame.V.z * depth;
    vec3 at = vec3(p, 1);
    return Hit(vec2(dot(Tx, at), dot(Ty, at)), mat2(Tx.x, Ty.x, Tx.y, Ty.y), dot(depth, at), frame.N.z != 0.0);
}
