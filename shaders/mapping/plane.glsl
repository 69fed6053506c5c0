// Meets the pixel's ray with a polygon's plane, and reads that point in the texture frame that lies there.
#include "mapping/frame.glsl"
#include "mapping/hit.glsl"
#include "mapping/parallel.glsl"

// r is the pixel's ray, (x', y', f).
Hit plane(Frame frame, vec3 r) {
    float Nr = dot(frame.N, r), t = frame.NC / Nr;
    vec2 along_ray = vec2(dot(frame.U, r), dot(frame.V, r));
    vec2 uv = t * along_ray - vec2(frame.UC, frame.VC);
    // A step to the next pixel moves the point sideways, and then along the ray until it is back in the plane.
    vec2 along_x = vec2(frame.U.x, frame.V.x) - along_ray * (frame.N.x / Nr);
    vec2 along_y = vec2(frame.U.y, frame.V.y) - along_ray * (frame.N.y / Nr);
    return Hit(uv, mat2(along_x, along_y) * t, t * r.z, Nr != 0.0 && t > 0.0);
}

Hit plane_on_face(Face face, Hit inside) {
    Frame frame = frame_through(face.A, face.B, face.C, face.Ta, face.Tb, face.Tc);
    return face.parallel ? parallel(frame, vec2(0)) : plane(frame, CENTRAL_RAY);
}
