"""Splats as a PLY, in the layout that their training writes."""

from pathlib import Path

import numpy as np

from ....errors import warn
from ....scene import transform
from ....scene.mesh import origin_of
from ....scene.node import Node
from ....scene.placement import Placement
from ....scene.scene import Scene
from ....scene.splats.harmonics import color_of, terms_for
from ....scene.splats.splats import Splats, moved
from ....values.arrays import Array
from ....values.color import Color
from ..splats.ply import ANTIALIASED, COLORS, ROTATIONS, SCALES, Z_UP
from .ply import joined, vertex_element

_TINY = 1e-7
"""Keeps logits finite."""


def splat_ply(path: Path, root: Node, placed: Placement, upright: bool) -> bytes:
    """All of the meshes must be splats. They become one set."""
    up = root.up if isinstance(root, Scene) else None
    turn = transform.upright("-y") @ transform.upright(up or "y") if upright else np.eye(4)
    if up not in (None, "-y", "z") and not upright:
        warn(f"{path}: the scene has {up} up, and readers of splats will take -y; upright=True (--upright) turns it")
    sets = [
        moved(mesh, turn @ matrix)
        for mesh, matrix in zip(placed.meshes, placed.matrices, strict=True)
        if isinstance(mesh, Splats)
    ]
    if len(kinds := {each.antialiased for each in sets}) > 1:
        warn(f"{path}: PLY cannot say that only some of the splats are anti-aliased, so it says that none is")
    count = max(each.harmonics.shape[1] for each in sets)
    position_type = np.float64 if any(origin_of(each).any() for each in sets) else np.float32
    tables = [
        _columns(each, node.material.color, count, position_type) for each, node in zip(sets, placed.nodes, strict=True)
    ]
    columns = {names: np.concatenate([table[names] for table in tables]) for names in tables[0]}
    comments = [ANTIALIASED] * (kinds == {True}) + [Z_UP] * (up == "z" and not upright)
    return joined(*vertex_element(columns, comments))


def _columns(splats: Splats, tint: Color, count: int, position_type: type) -> dict[str, Array]:
    color = np.array(tint[:3], np.float32)
    terms = splats.harmonics[:, 0]
    higher = np.pad(splats.harmonics[:, 1:] * color, ((0, 0), (0, count - splats.harmonics.shape[1]), (0, 0)))
    is_drawn = ~np.isnan(splats.vertices.sum(axis=1))
    opacities = (is_drawn * splats.opacities.astype(float) * tint[3]).clip(_TINY, 1 - _TINY)[:, None]
    floats = {
        "nx ny nz": np.zeros_like(terms),
        " ".join(COLORS): terms if (color == 1).all() else terms_for(color * color_of(terms)),
        " ".join(f"f_rest_{number}" for number in range(3 * count - 3)): higher.mT.reshape(len(terms), 3 * count - 3),
        "opacity": np.log(opacities / (1 - opacities)),
        " ".join(SCALES): np.log(splats.scales.clip(1e-30)),
        " ".join(ROTATIONS): splats.rotations,
    }
    places: dict[str, Array] = {"x y z": np.nan_to_num(splats.vertices).astype(position_type)}
    return places | {names: block.astype(np.float32, copy=False) for names, block in floats.items() if names}
