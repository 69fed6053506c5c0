"""Runs the stages in light/occlusion, and hands their map to shading."""

import math

import numpy as np

from ....plan.render.flags import KINDS, Flag
from ....plan.render.passes import OcclusionPlan
from ....plan.render.tolerances import OCCLUSION_BLURS, OCCLUSION_SLICES, OCCLUSION_STEPS
from ....plan.tiles import Tile
from ....values.arrays import Array, Size
from ...compact import items_in_bands
from ...device import Device
from ...lenses import NO_LENS, Lenses, lenses_of
from ...stages.declaration import Inputs, Reads, Stage, Writes
from ...stages.resources import Buffer, Image
from ...storage import KeptTexelBuffer
from ..inputs import Flags, Planes, Projection, Sampling, Scene
from ..state import PassState, TileState
from ..visibility.layer import Layer
from .light import floats


class Map(Inputs):
    """light/occlusion/map.glsl."""

    map_size: Size
    frame_in_map: Tile
    reach: float
    texel_size: float
    goes_round: bool


class Spaces(Inputs):
    rays_to_world: Array
    world_to_rays: Array


class KeepSurfaces(Stage):
    shader = "light/occlusion/surfaces"

    map: Map
    spaces: Spaces
    scene: Scene
    flags: Flags
    projection: Projection
    sampling: Sampling
    STEPS: int
    marks: Reads[Buffer]
    visibility: Reads[Image]
    planes: Planes
    backs: Reads[Image | None]
    HAS_BACKS: bool
    new_surfaces: Writes[Image]
    new_normals: Writes[Image]


class Slices(Stage):
    shader = "light/occlusion/slices"

    map: Map
    spaces: Spaces
    PARALLEL: bool
    NONLINEAR: bool
    lenses: Lenses
    region: Tile
    surfaces: Reads[Image]
    normals: Reads[Image]
    new_openness: Writes[Image]


class Blur(Stage):
    shader = "light/occlusion/blur"

    map: Map
    PARALLEL: bool
    region: Tile
    stride: tuple[int, int]
    contrast: float
    openness: Reads[Image]
    normals: Reads[Image]
    new_openness: Writes[Image]


class Occlusion(Inputs):
    """render/shading/occlusion.glsl."""

    OCCLUSION: bool
    map: Map
    openness: Reads[Image | None]
    origin_in_map: Array | None


_NO_MAP = Map(map_size=(1, 1), frame_in_map=Tile(0, 0, 1, 1), reach=1.0, texel_size=1.0, goes_round=False)
_NO_OCCLUSION = Occlusion(OCCLUSION=False, map=_NO_MAP, openness=None, origin_in_map=None)


class OcclusionMaps:
    """The images of one map at a time.

    Attributes:
        backs: for the depths of the plan's pass of that name.
        openness: the finished map, which is `made_for` its plan.
    """

    def __init__(self, device: Device) -> None:
        self._device = device
        self._surfaces = KeptTexelBuffer(device)
        self._normals = KeptTexelBuffer(device)
        self.backs = KeptTexelBuffer(device)
        self.openness = KeptTexelBuffer(device)

    def keep_surfaces(self, plan: OcclusionPlan, drawing: TileState, layer: Layer, backs: Image | None) -> None:
        state = drawing.state
        stage = KeepSurfaces(
            map=_map_of(plan),
            spaces=_spaces_of(plan),
            scene=state.scene_if(Flag.CAPSULES),
            flags=state.flags(KINDS),
            projection=state.projection,
            sampling=drawing.sampling,
            STEPS=self._device.tuning.steps,
            marks=layer.marks,
            visibility=layer.buffer.visibility,
            planes=state.planes,
            backs=backs,
            HAS_BACKS=backs is not None,
            new_surfaces=image_of(plan, self._surfaces),
            new_normals=image_of(plan, self._normals),
        )
        self._device.run(stage, items_in_bands(drawing.tile, stage.STEPS))

    def finish(self, plan: OcclusionPlan) -> None:
        """Once all the surfaces are kept."""
        transforms = plan.surfaces.transforms
        texels = plan.region.width * plan.region.height
        slices = Slices(
            map=_map_of(plan),
            spaces=_spaces_of(plan),
            PARALLEL=transforms.parallel,
            NONLINEAR=transforms.optics is not None,
            lenses=lenses_of(transforms.optics) if transforms.optics else NO_LENS,
            region=plan.region,
            surfaces=image_of(plan, self._surfaces),
            normals=image_of(plan, self._normals),
            new_openness=image_of(plan, self.openness),
        )
        self._device.run(slices, texels, cost=16 * OCCLUSION_SLICES * OCCLUSION_STEPS)
        source = slices.new_openness
        target = slices.surfaces  # which is free by now
        for stride, contrast in OCCLUSION_BLURS:
            blur = Blur(
                map=slices.map,
                PARALLEL=transforms.parallel,
                region=plan.region,
                stride=stride,
                contrast=contrast,
                openness=source,
                normals=slices.normals,
                new_openness=target,
            )
            self._device.run(blur, texels)
            source, target = target, source
        self.openness.made_for = plan


def image_of(plan: OcclusionPlan, kept: KeptTexelBuffer) -> Image:
    return kept.of(math.prod(plan.surfaces.size), 4, np.float32).image


def occlusion_of(state: PassState) -> Occlusion:
    if not (plan := state.render_pass.occlusion):
        return _NO_OCCLUSION
    origin = state.render_pass.transforms.to_world[:3, 3] - plan.surfaces.transforms.to_world[:3, 3]
    return Occlusion(OCCLUSION=True, map=_map_of(plan), openness=state.openness, origin_in_map=floats(origin))


def _map_of(plan: OcclusionPlan) -> Map:
    return Map(
        map_size=plan.surfaces.size,
        frame_in_map=plan.frame,
        reach=plan.reach,
        texel_size=plan.texel_size,
        goes_round=plan.goes_round,
    )


def _spaces_of(plan: OcclusionPlan) -> Spaces:
    to_world = plan.surfaces.transforms.to_world[:3, :3]
    return Spaces(rays_to_world=floats(to_world.T), world_to_rays=floats(np.linalg.inv(to_world).T))
