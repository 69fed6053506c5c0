// Shares a pixel out among the triangles that hold its samples, so that each is shaded only once.
#include "render/visibility/buffer.glsl"
#include "render/shading/surface.glsl"

// A share of light. Behind glass it differs for each of red, green, blue and alpha.
#if TRANSMITTANCE_CHANNELS == 4
#define Transmittance vec4
#else
#define Transmittance float
#endif

struct Samples {
    int triangles[SAMPLES];
    Transmittance transmittance[SAMPLES];  // how much light still gets through to each, past the layers in front
    int central;           // the triangle at the pixel's centre
    int waiting;           // a bit for each sample that is covered and not yet shaded
};

Samples load_samples(ivec2 pixel) {
    Samples samples;
    samples.waiting = 0;
    UNROLLED for (int i = 0; i < SAMPLES; i++) {
        samples.triangles[i] = triangle_in(entry_at(pixel, i));
        samples.transmittance[i] = Transmittance(1);
        if (samples.triangles[i] != int(NO_TRIANGLE)) samples.waiting |= 1 << i;
    }
    samples.central = samples.triangles[0];
    if (SAMPLES > 1) samples.central = triangle_in(entry_at(pixel, CENTRE));
    return samples;
}

int first_waiting(Samples samples) {
    int triangle = int(NO_TRIANGLE);
    UNROLLED for (int i = SAMPLES - 1; i >= 0; i--)
        if ((samples.waiting & 1 << i) != 0) triangle = samples.triangles[i];
    return triangle;
}

// The middle of a triangle's own samples, which lies inside it.
vec2 centroid_of(Samples samples, int triangle) {
    vec3 sum = vec3(0);
    UNROLLED for (int i = 0; i < SAMPLES; i++)
        if (samples.triangles[i] == triangle) sum += vec3(sample_offset(i), 1);
    return sum.xy / sum.z;
}

// A fine mesh has several faces in most pixels. Neighbours on a smooth surface look alike, and one lookup
// filters over the whole pixel anyway, so a small face also stands for those that share a vertex with it.
bool stands_for(Draw draw, Triangle t, Surface s, int other) {
    if (!has(draw, SEAMLESS) || s.extent > SMALL_FACE || !owns(draw, other)) return false;
    ivec3 theirs = geometry_ints(draw.indices + other - draw.first_triangle).xyz;
    return any(equal(t.vertices, theirs)) || any(equal(t.vertices, theirs.yzx)) || any(equal(t.vertices, theirs.zxy));
}

// Whether the mapping, followed for a stride, arrives at that uv. If it runs on unbroken to the pixel's centre,
// both faces look the texture up there, and the edge between them leaves no trace.
bool leads_to(Hit hit, vec2 stride, vec2 uv) {
    return all(lessThanEqual(abs(hit.uv + hit.jacobian * stride - uv), vec2(0.05 * length(vec4(hit.jacobian)))));
}

// Counts a sample as shaded, dims its light, and returns its share of the pixel.
Transmittance take_sample(inout Samples samples, int i, Draw draw, Transmittance through) {
    Transmittance share = samples.transmittance[i] / float(SAMPLES);
    samples.transmittance[i] *= has(draw, TRANSLUCENT) ? through : Transmittance(0);
    samples.waiting &= ~(1 << i);
    return share;
}

// The same for all the samples that a triangle serves.
Transmittance take_share(inout Samples samples, Draw draw, int triangle, Triangle t, Surface s, Transmittance through) {
    Transmittance share = Transmittance(0);
    UNROLLED for (int i = 0; i < SAMPLES; i++) {
        bool served = samples.triangles[i] == triangle || stands_for(draw, t, s, samples.triangles[i]);
        if (SAMPLES == 1 || (samples.waiting & 1 << i) != 0 && served) share += take_sample(samples, i, draw, through);
    }
    return share;
}
