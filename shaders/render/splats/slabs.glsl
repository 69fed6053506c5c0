// Meshes cut a pixel's ray into three slabs, and the splats in each are added up by themselves:
//   FRONT: before every surface. It is laid over the finished pixel.
//   MIDDLE: from a translucent surface to the nearest opaque one. It lies on all that is opaque, and the background.
//   BACK: at an edge, from the nearest opaque sample to the farthest. It lies on the far ones, and the background.
//
// A pixel's `bounds` are the depths at which the slabs begin, and the last one ends.
#include "stages/strips.glsl"

const int FRONT = 0, MIDDLE = 1, BACK = 2;
const float ENDLESS = 3e38;

// In a buffer whose rows are made of whole cells.
int place_of(ivec2 pixel, int slab) {
    return (slab * tile.w + pixel.y) * (tile.z + SPLAT_CELL - 1 & -SPLAT_CELL) + pixel.x;
}
