"""Turns a shot into passes."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np

from ...scene.camera import Camera
from ...scene.lens.projecting import optics_of
from ...scene.material import Material
from ...scene.mesh import Mesh
from ...scene.placement import Placement
from ...values.arrays import Size
from ...values.immutable import arguments_of
from ...values.outputs import PICTURES, Output
from ..shells import sharing_shells
from .draw_list import DrawList, Object, objects_of
from .draws import Style
from .flags import PRIMITIVE_KINDS, Flag
from .light.lights import Illumination
from .light.shadows import ShadowMap, hulls_of, shadow_map
from .light.studio import GROUND_SIZE, Ground
from .occlusion import map_camera
from .passes import GroundPlan, OcclusionPlan, RenderPass, Transforms
from .sections import Section, sections_of
from .shot import Shot
from .splats import SplatPlan

Result = TypeVar("Result")
Extras = Sequence[tuple[Mesh, Material]]


class Planner:
    """Remembers its last draw lists and shadows, so that a frame in which things only move costs only matrices."""

    def __init__(self) -> None:
        self._lists: dict[tuple[bool, ...], DrawList] = {}
        self._shadows: _Kept[tuple[list[ShadowMap], list[RenderPass]]] = _Kept()
        self._ground: _Kept[GroundPlan] = _Kept()
        self._sections: _Kept[list[Section]] = _Kept()

    def plan(self, shot: Shot, extras: Extras = ()) -> list[RenderPass]:
        """`extras` are drawn with the colour, but are no part of the scene."""
        data = [name for name in shot.outputs if name not in PICTURES]
        pictures = [name for name in PICTURES if name in shot.outputs]
        # Under "gamma" the colours are mixed as they are encoded, so radiance cannot come from the same shading.
        groups = [[name] for name in pictures] if shot.tone_mapping == "gamma" else [pictures]
        occlusion = self._occlusion_of(shot)
        passes = []
        for group in filter(None, groups):
            passes.append(self._picture_pass(shot, group, data, extras))
            data = [each for each in data if each not in passes[-1].outputs]
        if data:
            style = Style(False, shot.overrides, for_data=True, tilts_normals="shading_normal" in data)
            draws = self._draw_list(shot, style)
            passes.append(_plain_pass(draws, shot.placed, shot.camera, shot.size, *data))
        if splats := SplatPlan.of(shot.placed, shot.camera, shot.size):
            passes = [replace(each, splats=splats) for each in passes]
        return [_with_occlusion(each, occlusion) for each in passes] if occlusion else passes

    def _occlusion_of(self, shot: Shot) -> OcclusionPlan | None:
        if not shot.occlusion:
            return None
        camera, frame = map_camera(shot.camera, shot.size, shot.samples)
        style = Style(False, shot.overrides, for_shadows=True, for_occlusion=frame.height / shot.size[1])
        if not (draws := self._draw_list(shot, style)).draws:
            return None
        optics = optics_of(camera, None)
        surfaces = _plain_pass(draws, shot.placed, camera, optics.size)
        backs = []
        if any(not draw.flags & PRIMITIVE_KINDS for draw in draws.distinct):
            backs = [replace(_plain_pass(self._casters(shot), shot.placed, camera, optics.size), backs_only=True)]
        transforms = surfaces.transforms
        texel_size = np.linalg.norm(transforms.to_world[:3, 0]) if transforms.parallel else 1 / min(optics.focal)
        return OcclusionPlan(surfaces, backs, frame, shot.occlusion.reach, float(texel_size))

    def _ground_of(self, shot: Shot) -> GroundPlan | None:
        """None unless the shot has shadows in the studio. It stays the same object while only the camera moves."""
        if not (shot.shadow_side and shot.lights and "studio" in shot.lights.names):
            return None
        casters = self._casters(shot)

        def planned() -> GroundPlan:
            ground = Ground.under(shot.placed.hull(), shot.up)
            passes = [_plain_pass(casters, shot.placed, each, GROUND_SIZE) for each in ground.cameras]
            return GroundPlan(ground, passes)

        return self._ground.get(shot.placed, (casters, shot.up), planned) if casters.draws else None

    def _picture_pass(self, shot: Shot, pictures: list[Output], data: list[Output], extras: Extras) -> RenderPass:
        """It also gives the data outputs, if it can."""
        shot = shot if "color" in pictures else replace(shot, exposure=1, tone_mapping="none", effects=())
        maps, shadow_passes = self._shadows_of(shot)
        is_gamma, tilts_normals = shot.tone_mapping == "gamma", "shading_normal" in shot.outputs
        style = Style(
            shot.lights is not None,
            shot.overrides,
            is_gamma=is_gamma,
            tilts_normals=tilts_normals,
            outlines=shot.outlines,
            occluded=shot.occlusion.occluded if shot.occlusion else None,
        )
        ground = self._ground_of(shot)
        draws = self._draw_list(shot, style, (ground.ground.sheet, *extras) if ground else tuple(extras))
        transforms = Transforms.of(draws, shot.placed, shot.camera, shot.size)
        return RenderPass(
            draws,
            transforms,
            shot.size,
            (*pictures, *data) if draws.serves_data else (*pictures,),
            shot.samples,
            Illumination.of(shot.lights, transforms.to_world[:3, 3], maps) if shot.lights else None,
            shot.background,
            shot.environment,
            shot.shows_sky,
            shot.exposure,
            shot.tone_mapping,
            shadow_passes,
            shot.effects,
            ground,
        )

    def _shadows_of(self, shot: Shot) -> tuple[Sequence[ShadowMap], Sequence[RenderPass]]:
        """The maps, and the passes that fill them. Both stay while only the camera moves."""
        placed, side = shot.placed, shot.shadow_side
        if not (side and shot.lights and placed.nodes):
            return (), ()
        casters = self._casters(shot)
        punctual = shot.lights.punctual[: shot.lights.casting]

        def cast() -> tuple[list[ShadowMap], list[RenderPass]]:
            hulls = hulls_of(placed)
            maps = [shadow_map(light, hulls, side) for light in punctual]
            return maps, [_plain_pass(casters, placed, eye, (side, side)) for each in maps for eye in each.cameras]

        return self._shadows.get(placed, (casters, side, list(map(arguments_of, punctual))), cast)

    def _casters(self, shot: Shot) -> DrawList:
        return self._draw_list(shot, Style(False, shot.overrides, for_shadows=True))

    def _draw_list(self, shot: Shot, style: Style, extras: Extras = ()) -> DrawList:
        objects = objects_of(shot.placed)
        known = self._lists.get(purpose := (style.for_data, style.for_shadows, style.for_occlusion > 0, style.is_gamma))
        shells = sharing_shells(shot.placed, with_rigged=False) if style.outlines else ()
        wanted = objects, style, extras, self._sections_of(shot, objects), shells
        if not known or (known.objects, known.style, known.extras, known.sections, known.shells) != wanted:
            known = self._lists[purpose] = DrawList(*wanted)
        return known

    def _sections_of(self, shot: Shot, objects: list[Object]) -> list[Section]:
        if not shot.placed.is_cut:
            return []
        cut = functools.partial(sections_of, shot.placed, shot.cap_color)
        return self._sections.get(shot.placed, (objects, shot.cap_color), cut)


def _with_occlusion(render_pass: RenderPass, occlusion: OcclusionPlan) -> RenderPass:
    needs_it = Flag.OCCLUDED in render_pass.draws.flags or "occlusion" in render_pass.outputs
    return replace(render_pass, occlusion=occlusion) if needs_it else render_pass


def _plain_pass(draws: DrawList, placed: Placement, camera: Camera, size: Size, *outputs: Output) -> RenderPass:
    return RenderPass(draws, Transforms.of(draws, placed, camera, size), size, outputs, 1)


class _Kept(Generic[Result]):
    """A result that holds for as long as nothing in the scene moves, and its key is the same."""

    _last: tuple[Placement, Any, Result] | None = None

    def get(self, placed: Placement, key: Any, make: Callable[[], Result]) -> Result:
        if not (self._last and self._last[1] == key and placed.stands_as(self._last[0])):
            self._last = placed, key, make()
        return self._last[2]
