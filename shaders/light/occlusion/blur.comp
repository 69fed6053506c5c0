// Ambient occlusion, step 3: averages four texels along one axis, if they lie on one surface. After both axes, each
// texel has had all the slices of a block, and so their pattern is gone. A second round takes longer strides, to
// smooth the faint bands that the steps leave. It keeps to values that are alike, and so spares the dark of a corner.
//
// Switches:
//   PARALLEL: the kind of projection.
#include "light/occlusion/map.glsl"
#include "stages/dispatch.glsl"

READ_FLOATS(rgba32f) openness;
READ_FLOATS(rgba32f) normals;
layout(rgba32f) writeonly uniform image2D new_openness;
uniform ivec4 region;  // of the map: x, y, width, height
uniform ivec2 stride;
uniform float contrast;  // the difference at which a texel counts half

void main() {
    int item = this_item();
    if (item >= end_item) return;
    ivec2 texel = region.xy + ivec2(item % region.z, item / region.z);
    vec4 own = fetch(openness, map_xy(texel));
    vec4 normal = fetch(normals, map_xy(texel));
    float width = texel_width_at(own.xyz);
    vec2 sum = vec2(1.0 - own.w, 1);
    UNROLLED for (int i = 0; i < 4; i++) {
        int gap = i < 2 ? i - 2 : i - 1;
        ivec2 there = texel + gap * stride;
        bool is_known = goes_round && stride.y == 0 || there == clamp(there, region.xy, region.xy + region.zw - 1);
        vec4 other = fetch(openness, map_xy(is_known ? there : texel));
        float weight = is_known ? likeness(other.xyz - own.xyz, normal.xyz, width, normal.w > 0.0) : 0.0;
        float difference = (other.w - own.w) / contrast;
        sum += weight / (float(abs(gap)) * (1.0 + difference * difference)) * vec2(1.0 - other.w, 1);
    }
    imageStore(new_openness, map_xy(texel), vec4(own.xyz, 1.0 - sum.x / sum.y));
}
