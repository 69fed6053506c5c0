// Where the splats of a pixel stand for a surface, as the data outputs want it.
#include "render/splats/slabs.glsl"

struct Lead {
    float depth;   // where half of the light is gone
    float weight;  // the largest share of the pixel that one splat has
    int number;    // of that splat
    int set;
};

layout(std430) buffer Leads { uvec4 leads[]; };

Lead load_lead(ivec2 pixel) {
    uvec4 words = leads[place_of(pixel, 0)];
    return Lead(uintBitsToFloat(words.x), uintBitsToFloat(words.y), int(words.z), int(words.w));
}

void store_lead(ivec2 pixel, Lead lead) {
    leads[place_of(pixel, 0)] = uvec4(floatBitsToUint(vec2(lead.depth, lead.weight)), lead.number, lead.set);
}
