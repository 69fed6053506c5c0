// What differs between drivers. Every stage begins with this file.
//
// Images and buffers have no numbers here. The host binds each by its name, and a buffer by its block's.
// A uniform array must be one of four-vectors, or of matrices of them, since on Metal wgpu packs others more tightly.

// In Vulkan's GLSL, which WebGPU is compiled from, an image that needs no sampler has a type of its own.
#ifdef VULKAN_DIALECT
#extension GL_EXT_samplerless_texture_functions : require
#define sampler2D texture2D
#define usampler2D utexture2D
#endif

// wgpu adds a counter to every loop, after which no driver unrolls it, and the arrays in it leave the registers.
// Direct3D's compiler even refuses a loop that writes to an array in a struct.
#ifdef VULKAN_DIALECT
#extension GL_EXT_control_flow_attributes : require
#define UNROLLED [[unroll]]
#else
#define UNROLLED
#endif

// wgpu cannot write these two in Metal's language or in HLSL. Only those of mat2 are needed.
#ifdef VULKAN_DIALECT
#define outerProduct outer_product_2x2
#define inverse inverse_2x2

mat2 outer_product_2x2(vec2 column, vec2 row) {
    return mat2(column * row.x, column * row.y);
}

mat2 inverse_2x2(mat2 m) {
    mat2 adjugate = mat2(m[1][1], -m[0][1], -m[1][0], m[0][0]);
    return adjugate * (1.0 / determinant(m));
}
#endif

// How a texel buffer or an image that a stage only reads is declared, and read. llvmpipe runs `imageLoad` fastest. A
// GPU need offer only eight images and storage blocks together, and samplers do not count. Neither way filters
// anything.
#ifdef FETCHES_TEXELS
#define READ_FLOATS(format) uniform sampler2D
#define READ_WORDS(format) uniform usampler2D
#define fetch(image, xy) texelFetch(image, xy, 0)
#else
#define READ_FLOATS(format) layout(format) readonly uniform image2D
#define READ_WORDS(format) layout(format) readonly uniform uimage2D
#define fetch(image, xy) imageLoad(image, xy)
#endif

// `precise` asks for each operation to be rounded as it is written. But WebGPU drops the word, and Metal's compiler
// fuses products, regroups sums, and assumes that nothing is NaN. None of that can reach across a value that has gone
// through a uniform, so wherever the last bit matters, each step is also `pinned`.
uniform uint no_bits;
#ifdef REGROUPS
#define pinned(value) uintBitsToFloat(floatBitsToUint(value) ^ no_bits)
#else
#define pinned(value) (value)
#endif

// NaN is told by its bits, since a compiler may assume that no comparison meets one.
bool is_finite(vec4 values) {
    return all(notEqual(floatBitsToUint(pinned(values)) & 0x7F800000u, uvec4(0x7F800000u)));
}

bvec4 is_nan(vec4 values) {
    return greaterThan(floatBitsToUint(pinned(values)) & 0x7FFFFFFFu, uvec4(0x7F800000u));
}

// False for NaN.
bool is_above(float value, float bound) {
#ifdef REGROUPS
    if (is_nan(vec4(value)).x) return false;
#endif
    return value > bound;
}
