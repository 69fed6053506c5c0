// A job is a triangle that is worth covering, or a band of the rows of a large one.
#include "stages/dispatch.glsl"
#include "stages/texel_buffer.glsl"

layout(std430) buffer Covering { Launch covering; };
layout(JOB_FORMAT) writeonly uniform uimage2D new_jobs;
READ_WORDS(JOB_FORMAT) jobs;
uniform int link_capacity;

int job_capacity() {
    return link_capacity / OWN_LINKS - 1;
}

struct Job {
    int triangle;
    // As pixels_of gives them. The columns are kept only where they are dear to find: under a non-linear projection,
    // and for capsules.
    ivec4 pixels;
    ivec2 gap;     // see outline.glsl
};

int packed_range(ivec2 range) {
    return range.x | range.y << 16;
}

ivec2 range_in(int word) {
    return ivec2(word, word >> 16) & 0xFFFF;
}

void store_job(int place, Job job) {
    ivec4 words = ivec4(job.triangle, packed_range(job.pixels.yw), packed_range(job.pixels.xz), packed_range(job.gap));
    imageStore(new_jobs, element_xy(place), uvec4(words));
}

Job load_job(int place) {
    ivec4 words = ivec4(fetch(jobs, element_xy(place)));
    return Job(words.x, ivec4(range_in(words.z), range_in(words.y)).xzyw, range_in(words.w));
}
