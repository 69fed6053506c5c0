"""What helps to read a scene: axes, a ground grid, a section, and a wireframe no heavier than the mesh can bear."""

import math

import numpy as np

from ...scene import transform
from ...scene.framing import Framing
from ...scene.material import Material
from ...scene.mesh import Mesh
from ...scene.placement import Placement
from ...values.arguments import triple
from ...values.arrays import Plane
from ...values.choices import Up

CELLS = 10  # to each side of the grid's middle
MOST_COVERED = 0.1  # the share of a face's width that each of its outlines may take


def axes_and_grid(framing: Framing) -> list[tuple[Mesh, Material]]:
    """A grid of a round size under the scene, and the world's x, y and z in red, green and blue."""
    points = (framing.points + framing.center) @ framing.upright.T
    step = min(
        each
        for each in 10.0 ** math.floor(math.log10(framing.radius)) * np.array([0.2, 0.5, 1, 2])
        if each * CELLS >= 1.5 * framing.radius
    )
    middle = np.rint(framing.upright @ framing.center / step) * step
    middle[1] = points[:, 1].min()
    ticks = np.arange(-CELLS, CELLS + 1)
    rows = np.array([[(-CELLS, 0, tick), (CELLS, 0, tick)] for tick in ticks])
    ends = (middle + step * np.concatenate([rows, rows[..., ::-1]]).reshape(-1, 3)) @ framing.upright
    grid = Mesh(ends, lines=np.arange(len(ends)).reshape(-1, 2))
    start = np.zeros(3) if np.linalg.norm(framing.center) < 3 * framing.radius else middle @ framing.upright
    axes = [Mesh.from_polyline([start, start + 1.3 * framing.radius * way]) for way in np.eye(3)]
    colors = ("#f0524f", "#5fc76a", "#4f8ff0")
    return [
        (grid, Material(color="#58627a", line_width=1)),
        *((mesh, Material(color=color, line_width=2)) for mesh, color in zip(axes, colors, strict=True)),
    ]


def section_plane(framing: Framing, side: Up, share: float) -> Plane:
    """It cuts away that share of the scene's extent, from the side that an axis points to."""
    normal = transform.up_vector(side)
    heights = framing.points @ normal
    point = framing.center + normal * (heights.max() - share * np.ptp(heights))
    return triple("point", point), triple("normal", normal)


def usual_face(placed: Placement) -> float:
    """How wide the median face is in the world."""
    step, areas = sum(len(mesh.triangles) for mesh in placed.meshes) // 4096 + 1, [np.empty(0)]
    for mesh, matrix in zip(placed.meshes, placed.matrices, strict=True):
        a, b, c = transform.apply(matrix, mesh.vertices[mesh.triangles[::step].T])
        areas.append(np.linalg.norm(np.cross(b - a, c - a), axis=1))
    return math.sqrt(np.median(every)) if len(every := np.concatenate(areas)) else math.inf


def outline_width(face_pixels: float) -> float | None:
    """For faces that wide on the screen; None if the usual width will do. Halving it means few new draw lists."""
    return None if MOST_COVERED * face_pixels >= 1 else 2.0 ** round(math.log2(max(MOST_COVERED * face_pixels, 1e-3)))
