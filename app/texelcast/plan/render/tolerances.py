"""The thresholds of drawing, which the shaders and their twins share."""

INVISIBLE = 1 / 1024
"""A blended texel with less alpha than this takes up no layer."""


SPENT_LIGHT = 1 / 4096
"""A sample that lets less light through than this needs no more layers."""


TIE = 3e-5
"""Faces whose depths differ by less than this share count as equally near. Rounding leaves coplanar ones that close."""


SQUARE_ON_TIE = 4e-7
"""The same behind a face that is square on to the camera, whose depth is exact to its last few bits."""


SMALL_FACE = 16.0
"""A face no wider than this many pixels may be shaded on behalf of its neighbours."""


FINE_MESH = 200
"""With fewer triangles than this, faces are seldom that small, and looking for neighbours costs more than it saves."""


FADING_MARGIN = 0.09
"""The studio's ground shadow fades out over this share of the image's shorter side."""


FINEST_SHEEN = 0.07
"""Below this roughness, the fits for sheen no longer hold."""


STEEPEST_TAPER = 0.9999
"""The sine of the angle between a tube's side and its axis. At 1, the larger ball holds all of the smaller."""


WIDEST_SPREAD = 0.5
"""Under a non-linear projection, a capsule or splat that is larger for its distance may lie anywhere in view."""


IN_PLANE = 2e-6
"""What lies beyond a plane of `clip` by less than this share of its mesh's extent counts as lying in it, and stays."""


SILHOUETTE_OFFSET = 0.8
"""How far the middle of an outline lies outside a smooth surface's silhouette, as a share of half its width."""


OCCLUSION_SLICES = 2
OCCLUSION_STEPS = 8
"""How many slices each texel of ambient occlusion looks along, and how many steps it takes to either side in each."""


LEAST_THICKNESS = 4.0
"""A solid that those steps meet counts as at least so many half steps thick, or light would leak between them."""


SHEET_THICKNESS = 0.4
"""How thick an open surface or a point is taken to be, as a share of the reach."""


OCCLUSION_BLURS = (((1, 0), 1e3), ((0, 1), 1e3), ((3, 0), 0.06), ((0, 3), 0.06))
"""The stride and the contrast of each run of light/occlusion/blur.comp. Their number is even."""


SPLAT_BLUR = 0.3
"""The square pixels that are added to a splat's variance. Like the next three, it is a rule of their training."""


FAINTEST_SPLAT = 1 / 255
STRONGEST_SPLAT = 0.99
"""The least alpha that counts, and the most that a splat can have."""


SPENT_ON_SPLATS = 1e-4
"""A pixel that lets less light through than this takes no more splats."""


SPLAT_CELL = 8
"""The side of the squares of pixels that share a list of splats."""


RIM_POINTS = 12
"""How many points of a splat's rim go through a lens that bends straight lines, to find its box."""


DEPTH_EDGE = 8.0
"""If the samples of a pixel lie more than so many pixels' widths apart in depth, there may be splats between them."""
