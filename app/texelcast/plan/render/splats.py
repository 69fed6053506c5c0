"""The splats of a pass, as they stand before the camera."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ... import limits
from ...errors import name_unused, warn
from ...scene.camera import Camera
from ...scene.lens.projecting import optics_of, to_ray_space
from ...scene.material import Material
from ...scene.mesh import origin_of
from ...scene.placement import Placement
from ...scene.splats.splats import Splats
from ...values.arrays import Array, Size
from ...values.color import Color
from ...values.immutable import arguments_of, is_same
from ...values.outputs import PICTURES, Output
from .options import RenderOptions

OUTPUTS: tuple[Output, ...] = (*PICTURES, "depth", "distance", "position", "object_id", "vertex_id")
"""Those that splats have. Where they hide a mesh, the others are empty."""

_OF_LIT_SURFACES = ("exposure", "tone_mapping", "shadows", "ambient_occlusion", "matte", "wireframe")
_ALWAYS_TRUE = ("color", "unlit", "shading", "double_sided")


class PlacedSplats(NamedTuple):
    splats: Splats
    object_id: int
    numbers: range  # among all the splats of the pass
    to_view: Array  # (3, 4): from the centres, less their origin
    tint: Color
    cuts: Array  # (k, 4): the planes of `clip`, in ray space


@dataclass(frozen=True, eq=False)
class SplatPlan:
    sets: list[PlacedSplats]
    pixel_size: tuple[float, float]  # in view space, at a depth of 1
    is_planar: bool  # whether depths are z, and pixels lie on a plane. Otherwise they are distances, and on a sphere.
    depth_range: tuple[float, float]  # of the centres that are drawn

    @property
    def count(self) -> int:
        return self.sets[-1].numbers.stop

    @staticmethod
    def of(placed: Placement, camera: Camera, size: Size) -> "SplatPlan | None":
        found = [index for index, mesh in enumerate(placed.meshes) if isinstance(mesh, Splats) and len(mesh.vertices)]
        if not found:
            return None
        to_world = np.linalg.inv(to_ray_space(camera, size))
        sets: list[PlacedSplats] = []
        for index in found:
            splats = placed.meshes[index]
            assert isinstance(splats, Splats)
            first = sets[-1].numbers.stop if sets else 0
            to_view = camera.view[:3] @ placed.matrices[index]
            to_view[:, 3] += to_view[:, :3] @ origin_of(splats)
            numbers = range(first, first + len(splats.vertices))
            tint = placed.nodes[index].material.color
            sets.append(PlacedSplats(splats, index, numbers, to_view, tint, placed.cuts[index] @ to_world))
        limits.check("splats, with every instance counted,", sets[-1].numbers.stop, limits.SPLATS)
        optics = optics_of(camera, size)
        focal = optics.focal if optics.model.is_planar else (min(optics.focal),) * 2
        depth_range = camera.near or 0, 3e38 if camera.far is None else camera.far
        return SplatPlan(sets, (1 / focal[0], 1 / focal[1]), optics.model.is_planar, depth_range)


def name_what_splats_lack(
    placed: Placement, outputs: tuple[Output, ...], options: RenderOptions, has_sky: bool
) -> None:
    materials = {
        node.material for mesh, node in zip(placed.meshes, placed.nodes, strict=True) if isinstance(mesh, Splats)
    }
    if not materials:
        return
    if lacking := [name for name in outputs if name not in OUTPUTS]:
        warn(f"splats have no {' or '.join(lacking)}, so that is empty wherever they are seen")
    others = {
        node.material for mesh, node in zip(placed.meshes, placed.nodes, strict=True) if not isinstance(mesh, Splats)
    }
    if not (others or has_sky):
        given = (name for name in _OF_LIT_SURFACES if options.get(name) not in (None, False, "none", "off"))
        name_unused(given, "there are only splats")
    usual = arguments_of(Material())
    for own in map(arguments_of, materials - others):
        changed = (name for name in own if name not in _ALWAYS_TRUE and not is_same(own[name], usual[name]))
        name_unused(changed, "splats take only the color of their material")
