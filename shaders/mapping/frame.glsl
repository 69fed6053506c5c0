// A texture frame lying in a plane: axes U and V, normal N, and an origin C folded into three offsets.

struct Frame {
    vec3 U, V, N;
    float UC, VC, NC;
};

Frame frame_at(vec3 C, vec3 U, vec3 V, vec3 N) {
    return Frame(U, V, N, dot(U, C), dot(V, C), dot(N, C));
}

// The frame that gives a triangle's corners the texture coordinates Ta, Tb and Tc. Its axes are their gradients.
Frame frame_through(vec3 A, vec3 B, vec3 C, vec2 Ta, vec2 Tb, vec2 Tc) {
    vec3 AB = B - A, AC = C - A, N = cross(AB, AC);
    mat2x3 towards = mat2x3(cross(AC, N), cross(N, AB)) / dot(N, N);  // each is 1 along its edge, 0 along the other
    vec2 to_b = Tb - Ta, to_c = Tc - Ta;
    Frame frame = frame_at(A, towards * vec2(to_b.x, to_c.x), towards * vec2(to_b.y, to_c.y), N);
    frame.UC -= Ta.x;
    frame.VC -= Ta.y;
    return frame;
}
