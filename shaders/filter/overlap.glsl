// Exact areas of a parallelogram cut by horizontal and vertical lines. It is centred on the origin and its sides
// are the columns of a matrix. By Green's theorem an area is a sum over the four edges, one to each lane of a vec4.

// The part of the parallelogram between two heights.
struct Slab {
    vec4 left, right;  // each edge's range of x
    vec4 rise;         // how far it climbs; signed so that areas come out positive
    vec4 per_run;      // 1 / (2 · (right − left))
};

// Half the width and height of the box around the parallelogram.
vec2 reach_of(mat2 sides) {
    return 0.5 * (abs(sides[0]) + abs(sides[1]));
}

Slab slab_of(mat2 sides, float top, float bottom) {
    const vec4 first = vec4(-0.5, 0.5, 0.5, -0.5), second = vec4(-0.5, -0.5, 0.5, 0.5);
    vec4 x = first * sides[0].x + second * sides[1].x, y = first * sides[0].y + second * sides[1].y;
    vec4 dy = y.yzwx - y, lean = (x.yzwx - x) / mix(dy, vec4(1), lessThan(abs(dy), vec4(1e-20)));
    vec4 y0 = clamp(y, top, bottom), y1 = y0.yzwx;
    vec4 least = min(x, x.yzwx), most = max(x, x.yzwx);
    vec4 x0 = clamp(x + (y0 - y) * lean, least, most), x1 = clamp(x + (y1 - y) * lean, least, most);
    return Slab(min(x0, x1), max(x0, x1), (y1 - y0) * sign(determinant(sides)), 0.5 / max(abs(x1 - x0), 1e-20));
}

// The slab's area to the left of x.
float area_left_of(Slab slab, float x) {
    vec4 passed = clamp(x - slab.left, vec4(0), slab.right - slab.left);
    vec4 mean_x = min(slab.left - x, 0.0) + passed * (1.0 - passed * slab.per_run);  // of the edge, cut off at x
    return dot(slab.rise, mean_x);
}

// The share of the parallelogram that lies inside a box.
float share_inside(mat2 sides, vec2 low, vec2 high) {
    vec2 reach = reach_of(sides);
    low = clamp(low, -reach, reach);
    high = clamp(high, -reach, reach);
    Slab slab = slab_of(sides, low.y, high.y);
    return (area_left_of(slab, high.x) - area_left_of(slab, low.x)) / max(abs(determinant(sides)), 1e-30);
}
