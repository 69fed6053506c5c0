// Which of two triangles is in front at a point.
#include "shared/screen.glsl"

uniform int first_stroke;    // triangles from this number on belong to strokes
uniform float stroke_reach;  // pixels from the middle of a stroke to its side

// A stroke is flat across its width while the face under it slopes, so that face gives way by as much as it rises.
float slack(DepthPlane face, float nearness) {
    return length(face.gradient) * stroke_reach + 1e-5 * abs(nearness);
}

// A total order, so the winner does not depend on which invocation comes first.
bool in_front(int mine, DepthPlane my_plane, int theirs, vec2 p) {
    DepthPlane their_plane = load_plane(theirs);
    float me = nearness_at(my_plane, p), them = nearness_at(their_plane, p);
    if ((ANY_FLAGS & STROKE) != 0 && (mine >= first_stroke) != (theirs >= first_stroke))
        return mine >= first_stroke ? me >= them - slack(their_plane, them) : them < me - slack(my_plane, me);
    return me > them || me == them && mine < theirs;
}
