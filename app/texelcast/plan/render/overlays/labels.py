"""Which labels a picture shows, and where."""

from collections.abc import Mapping

import numpy as np

from ....scene import transform
from ....scene.camera import Camera
from ....scene.lens.model import model_of
from ....scene.lens.projecting import optics_of
from ....scene.placement import PlacedLabel, Placement, as_rows
from ....values.arrays import Array, Size
from ....values.outputs import Output
from ...geometry import geometry_of
from ...tiles import Tile
from .layout import Overlay, paper_of

OUTPUTS: tuple[Output, ...] = ("distance", "object_id", "vertex_id")
"""Those of the frame that tell whether a point is hidden."""

SLACK = 3
"""How many pixels' widths a point may lie behind what is seen there. In a hollow, its neighbours are all nearer."""


def labels_over(data: Mapping[Output, Array], placed: Placement, camera: Camera, background: Array) -> list[Overlay]:
    """From the farthest to the nearest."""
    from .text import box_of, lettered  # which loads Pillow

    size: Size = data["distance"].shape[::-1]
    positions = np.array([label.position for label in placed.labels])
    local = transform.apply(camera.view, positions)
    is_parallel = camera.projection == "parallel"
    distances = local[:, 2] if is_parallel else np.linalg.norm(local, axis=1)
    depths = local[:, 2] if model_of(camera.lens).is_planar else distances
    with np.errstate(all="ignore"):
        points = camera.project(positions, size)[:, :2]
    in_view = ((points >= 0) & (points <= size)).all(axis=1)
    in_view &= (depths >= (camera.near or 0)) & (depths <= (camera.far or np.inf))
    slack = SLACK / min(optics_of(camera, size).focal) * (np.ones(len(local)) if is_parallel else distances)

    paper = paper_of(background)
    overlays = []
    for index in sorted(np.flatnonzero(in_view).tolist(), key=lambda index: -distances[index]):
        label = placed.labels[index]
        if _is_cut_away(label, placed) or _is_hidden(
            label, points[index], distances[index] - slack[index], data, placed
        ):
            continue
        node = label.node
        pixel = points[index].astype(int)
        low, high = pixel + box_of(node.text, node.size, node.offset)
        shift = np.rint(np.maximum(np.minimum(size - high, 0), -low)).astype(int).tolist()
        pixels, point = lettered(node.text, node.size, node.color, node.offset, tuple(shift), paper)
        left, top = (pixel - point).tolist()
        whole = Tile(left, top, pixels.shape[1], len(pixels))
        shown = whole.overlap(Tile(0, 0, *size))
        overlays.append(Overlay(pixels[shown.within(whole)], shown.x, shown.y))
    return overlays


def _is_cut_away(label: PlacedLabel, placed: Placement) -> bool:
    terms = np.concatenate([label.own_cuts, as_rows(placed.clip)]) * (*label.position, 1)
    return bool((terms.sum(axis=1) > 1e-6 * np.abs(terms).sum(axis=1)).any())


def _is_hidden(
    label: PlacedLabel, point: Array, distance: float, data: Mapping[Output, Array], placed: Placement
) -> bool:
    """Whether all four pixels around the point show something that is nearer than that."""
    x, y = np.maximum(np.floor(point - 0.5), 0).astype(int)
    distances, objects, vertices = (data[name][y : y + 2, x : x + 2].ravel() for name in OUTPUTS)
    if ((objects < 0) | (distances >= distance)).any():
        return False
    return not any(_holds(placed, *shown, label.position) for shown in set(zip(objects, vertices, strict=True)))


def _holds(placed: Placement, index: int, vertex: int, position: Array) -> bool:
    """Whether the point lies inside the sphere or a tube of that vertex. Those do not hide their own labels."""
    if placed.meshes[index].radius is None or vertex < 0:
        return False
    geometry = geometry_of(placed.posed(index))
    ends = np.concatenate([each[(each == vertex).any(axis=1)] for each in (geometry.topology.segments, geometry.dots)])
    start, end = geometry.vertices[ends.T].astype(float)
    offset = transform.apply(np.linalg.pinv(placed.matrices[index]), position) - start
    along = end - start
    shares = ((offset * along).sum(axis=1) / np.maximum((along * along).sum(axis=1), 1e-300)).clip(0, 1)
    first, second = np.asarray(geometry.radii)[ends.T]
    gaps = np.linalg.norm(offset - shares[:, None] * along, axis=1)
    return bool((gaps < 0.999 * (first + shares * (second - first))).any())
