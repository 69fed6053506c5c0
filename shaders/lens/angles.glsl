// Sines and cosines that are good to the last few bits. GLSL promises nothing for its own, and Vulkan lets them be off
// by 2⁻¹¹, which under a long lens is a whole pixel.

// (cos, sin) of an angle of up to a few turns: Taylor's series within an eighth of a turn, and then quarter turns.
vec2 on_circle(float angle) {
    float quarters = round(angle * 0.636619772);
    // π/2 is taken in two parts, of which the first is short enough to multiply exactly (Cody and Waite, 1980).
    precise float x = pinned(angle - pinned(quarters * 1.5703125)) - pinned(quarters * 4.83826795e-4);
    float s = x * x;
    float tail = -1.38888889e-3 + s * (2.48015873e-5 - s * 2.7557e-7);
    vec2 point = vec2(1.0 + s * (-0.5 + s * (4.16666667e-2 + s * tail)),
                      x + x * s * (-0.166666667 + s * (8.33333333e-3 + s * (-1.98412698e-4 + s * 2.75573192e-6))));
    if ((int(quarters) & 1) != 0) point = vec2(-point.y, point.x);
    return (int(quarters) & 2) != 0 ? -point : point;
}

float cosine(float angle) { return on_circle(angle).x; }
float sine(float angle) { return on_circle(angle).y; }

float tangent(float angle) {
    vec2 point = on_circle(angle);
    return point.y / point.x;
}

// The built-in atan may be off by 10⁻⁴ too. One step of Newton's method mends that.
float angle_of(float y, float x) {
    float angle = atan(y, x);
    vec2 point = on_circle(angle);
    return angle + (y * point.x - x * point.y) / max(x * point.x + y * point.y, 1e-20);
}
