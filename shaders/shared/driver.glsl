// What differs between drivers. Every stage begins with this file.
//
// Images and buffers have no numbers here. The host binds each by its name, and a buffer by its block's.

// How a heap or an image that a stage only reads is declared, and read. llvmpipe runs `imageLoad` fastest. A GPU need
// offer only eight images and storage blocks together, and samplers do not count. Neither way filters anything.
#ifdef FETCHES_HEAPS
#define READ_FLOATS(format) uniform sampler2D
#define READ_WORDS(format) uniform usampler2D
#define fetch(image, xy) texelFetch(image, xy, 0)
#else
#define READ_FLOATS(format) layout(format) readonly uniform image2D
#define READ_WORDS(format) layout(format) readonly uniform uimage2D
#define fetch(image, xy) imageLoad(image, xy)
#endif
