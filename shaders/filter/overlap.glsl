// Exact areas of a quad cut by horizontal and vertical lines. By Green's theorem an area is a sum over the four
// edges, one to each lane of a vec4. A parallelogram is centred on the origin, and its sides are a matrix's columns.

// The part of the quad between two heights.
struct Slab {
    vec4 left, right;  // each edge's range of x
    vec4 rise;         // how far it climbs; areas take the sign of the winding
    vec4 per_run;      // 1 / (2 · (right − left))
};

// Half the width and height of the box around the parallelogram.
vec2 reach_of(mat2 sides) {
    return 0.5 * (abs(sides[0]) + abs(sides[1]));
}

// The corners of a parallelogram, as a column of x and one of y, wound so that areas come out positive.
mat2x4 corners_of(mat2 sides) {
    vec4 first = vec4(-0.5, 0.5, 0.5, -0.5), second = vec4(-0.5, -0.5, 0.5, 0.5) * sign(determinant(sides));
    return mat2x4(first, second) * transpose(sides);
}

Slab slab_of(mat2x4 corners, float top, float bottom) {
    vec4 x = corners[0], y = corners[1];
    vec4 dy = y.yzwx - y, lean = (x.yzwx - x) / mix(dy, vec4(1), lessThan(abs(dy), vec4(1e-20)));
    vec4 y0 = clamp(y, top, bottom), y1 = y0.yzwx;
    vec4 least = min(x, x.yzwx), most = max(x, x.yzwx);
    vec4 x0 = clamp(x + (y0 - y) * lean, least, most), x1 = clamp(x + (y1 - y) * lean, least, most);
    return Slab(min(x0, x1), max(x0, x1), y1 - y0, 0.5 / max(abs(x1 - x0), 1e-20));
}

// The slab's area to the left of x.
float area_left_of(Slab slab, float x) {
    vec4 beyond = max(x - slab.left, 0.0), passed = min(beyond, slab.right - slab.left);
    vec4 mean_x = passed * (1.0 - passed * slab.per_run) - beyond;  // of the edge, cut off at x
    return dot(slab.rise, mean_x);
}

// The signed area that any quad shares with the pixel centred on the origin.
float area_in_pixel(mat2x4 corners) {
    Slab slab = slab_of(corners, -0.5, 0.5);
    vec4 gap = max(-0.5 - slab.right, 0.0);  // an edge counts the same however far left it is, so bring it close
    slab = Slab(slab.left + gap, slab.right + gap, slab.rise, slab.per_run);
    return area_left_of(slab, 0.5) - area_left_of(slab, -0.5);
}

// The share of the parallelogram that lies inside a box.
float share_inside(mat2 sides, vec2 low, vec2 high) {
    vec2 reach = reach_of(sides);
    low = clamp(low, -reach, reach);
    high = clamp(high, -reach, reach);
    Slab slab = slab_of(corners_of(sides), low.y, high.y);
    return (area_left_of(slab, high.x) - area_left_of(slab, low.x)) / max(abs(determinant(sides)), 1e-30);
}
