"""One pass over a scene, in the form that both backends take."""

import math
import weakref
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ... import limits
from ...errors import ArgumentError
from ...scene import transform
from ...scene.camera import Camera
from ...scene.lens.optics import Optics
from ...scene.lens.projecting import is_nonlinear, optics_of, to_ray_space
from ...scene.placement import NO_CUT, Placement
from ...scene.rig import Pose
from ...values.arrays import FLOAT32_MAX, Array, Size
from ...values.choices import ToneMapping
from ...values.color import linear_rgba
from ...values.outputs import LAYOUTS, PICTURES, Output
from ..tiles import Tile
from .draw_list import DrawList
from .effects import Effect
from .flags import Flag
from .light.environment import Environment
from .light.lights import Illumination
from .light.studio import Ground
from .sections import in_own_space
from .splats import SplatPlan
from .tolerances import IN_PLANE

LARGEST_STACK = (2048, 4096)
"""Of the images in one pass. It is one tile on any device."""


@dataclass(frozen=True)
class Transforms:
    """Where each of n draws stands before the camera."""

    to_rays: Array  # (n, 3, 4): from mesh positions, less the mesh's origin, to the camera's ray space
    to_normals: Array  # (n, 3, 3): from mesh normals to world normals of some length
    handedness: Array  # (n,): −1 where the way to ray space mirrors, else 1
    to_world: Array  # (4, 4): from ray space
    to_view: Array  # (4, 4): likewise
    optics: Optics | None  # if the lens bends straight lines
    parallel: bool
    near: float
    far: float
    clipped: bool  # whether the camera has a near or far of its own
    deformations: list[Pose]  # for each of the draws that are rigged
    cuts: Array  # (n, k, 4): the planes of `clip`, for mesh positions less the mesh's origin

    @staticmethod
    def of(draws: DrawList, placed: Placement, camera: Camera, size: Size) -> "Transforms":
        lens = to_ray_space(camera, size)
        models, to_normals, mirrored = _models_of(draws, placed)
        to_rays = lens[:3] @ models
        to_rays[:, :, 3] += np.einsum("nij,nj->ni", to_rays[:, :, :3], draws.origins)
        if not np.abs(to_rays).max(initial=0) <= FLOAT32_MAX:
            raise ArgumentError("the scene's size, times the camera's focal length, is beyond float32's range")

        parallel = camera.projection == "parallel"
        to_world = np.linalg.inv(lens)
        near = (camera.near or 0) if parallel else max(camera.near or 0, _least_near(draws, to_rays))
        return Transforms(
            to_rays,
            to_normals,
            mirrored * np.sign(np.linalg.det(lens)),
            to_world,
            camera.view @ to_world,
            optics_of(camera, size) if is_nonlinear(camera) else None,
            parallel,
            near,
            math.inf if camera.far is None else camera.far,
            bool(camera.near or camera.far),
            [placed.poses[number][1] for _, number in draws.rigged],
            _cuts_of(draws, placed, models) if placed.is_cut else np.empty((len(models), 0, 4)),
        )

    @property
    def clips_by_z(self) -> bool:
        """Whether a non-linear projection has near and far planes all the same, where most have spheres."""
        return bool(self.optics and self.optics.model.is_planar)

    @property
    def pixel_angle(self) -> float:
        """How far a ray moves for one pixel, at a depth of 1 in ray space."""
        return 1 / min(self.optics.focal) if self.optics else 1

    @property
    def inverse_depth_range(self) -> tuple[float, float]:
        """The far and near planes as inverse depth, which is 1/z in perspective and −z in parallel projection."""
        return (max(-self.far, -3e38), -self.near) if self.parallel else (1 / self.far, 1 / self.near)


def _least_near(draws: DrawList, to_rays: Array) -> float:
    """Depth is a float, so the near plane costs no precision. It only has to keep divisions by z in range.

    So it follows the farthest vertex, unless that is so far off that the plane would cut away the nearest mesh.
    """
    rows = np.abs(to_rays[:, 2])
    scales = rows[:, :3].sum(axis=1)
    farthest = (scales * draws.extents + rows[:, 3]).max(initial=1e-20)
    sizes = scales * draws.typical_extents
    nearest = (sizes + rows[:, 3]).min(initial=np.inf, where=sizes > 0)
    return float(min(1e-9 * farthest, max(1e-5 * nearest, 1e-29)))


def _cuts_of(draws: DrawList, placed: Placement, models: Array) -> Array:
    extras = np.broadcast_to(NO_CUT, (len(draws.extras), *placed.cuts.shape[1:]))
    cuts = in_own_space(np.concatenate([placed.cuts, extras])[draws.object_ids], models)
    cuts[..., 3] += np.einsum("nki,ni->nk", cuts[..., :3], draws.origins) - IN_PLANE * draws.extents[:, None]
    return cuts


def _models_of(draws: DrawList, placed: Placement) -> tuple[Array, Array, Array]:
    """Each draw's matrix, its matrix for normals, and −1 if it mirrors. They are kept while only the camera moves."""
    if not (draws in _models and np.array_equal(_models[draws][0], placed.matrices)):
        models = np.concatenate([placed.matrices, np.tile(np.eye(4), (len(draws.extras), 1, 1))])[draws.object_ids]
        cofactors, mirrored = transform.cofactors(models[:, :3, :3])
        _models[draws] = placed.matrices, (models, cofactors * mirrored[:, None, None], mirrored)
    return _models[draws][1]


_models: weakref.WeakKeyDictionary[DrawList, tuple[Array, tuple[Array, Array, Array]]] = weakref.WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class GroundPlan:
    """The studio's ground, and the passes whose depths it makes its shadow from."""

    ground: Ground
    passes: Sequence["RenderPass"]


@dataclass(frozen=True, eq=False)
class OcclusionPlan:
    """The map of ambient occlusion, as light/occlusion/map.glsl describes it."""

    surfaces: "RenderPass"
    backs: Sequence["RenderPass"]  # one for the nearest back faces, which tell how thick solids are; or none
    frame: Tile  # the part of the map that the frame shows
    reach: float
    texel_size: float

    @property
    def goes_round(self) -> bool:
        optics = self.surfaces.transforms.optics
        return bool(optics and optics.goes_round)

    @property
    def region(self) -> Tile:
        """The part that has to be worked out, with room for the first round of the blur."""
        x, y, width, height = self.frame
        return Tile(x - 4, y - 4, width + 8, height + 8).overlap(Tile(0, 0, *self.surfaces.size))


@dataclass(frozen=True)
class RenderPass:
    draws: DrawList
    transforms: Transforms
    size: Size
    outputs: tuple[Output, ...]
    samples: int
    lights: Illumination | None = None
    background: Array = field(default_factory=lambda: np.zeros(4, np.uint8))  # RGBA: (4,), or (height, width, 4)
    environment: Environment | None = None
    shows_sky: bool = False  # whether the environment is the background
    exposure: float = 1  # a factor
    tone_mapping: ToneMapping = "none"
    shadow_passes: Sequence["RenderPass"] = ()  # one for each map. While it is the same list, they are not redrawn.
    effects: tuple[Effect, ...] = ()
    ground: GroundPlan | None = None  # while it is the same object, its shadow is not painted again
    occlusion: OcclusionPlan | None = None  # likewise
    splats: SplatPlan | None = None
    backs_only: bool = False  # whether nothing but the backs of faces is drawn
    peeled: int = 0  # how many surfaces of an opaque scene are taken away at each pixel, from the front
    backs_first: bool = False  # whether the backs are expected to hide the fronts. Only the speed depends on it.
    on_screen: Sequence[Array] = ()  # (v, 4) float32: each draw's vertices, in place of those that transform gives
    images: int = 1  # several lie one below another, each with one draw of faces. Only a device draws such a stack.

    def blank(self, size: Size) -> dict[Output, Array]:
        """Arrays for the outputs, not yet filled."""
        return {name: np.empty(LAYOUTS[name].shape(size), LAYOUTS[name].dtype) for name in self.outputs}

    @property
    def pictures(self) -> tuple[Output, ...]:
        """Its lit outputs."""
        return tuple(name for name in PICTURES if name in self.outputs)

    def background_of(self, picture: Output, region: Any = ...) -> Array:
        """As that output holds it."""
        stored = self.background[region if self.background.ndim > 1 else ...]
        return linear_rgba(stored / 255).astype(np.float32) if picture == "radiance" else stored

    @property
    def has_backdrop(self) -> bool:
        """Whether the background differs from pixel to pixel."""
        return self.shows_sky or self.background.ndim > 1

    @property
    def stored_samples(self) -> int:
        """How many triangles a pixel remembers: one for each sample, and one for its centre if that is not a sample."""
        return self.samples + (self.samples > 1)

    @property
    def layers(self) -> int:
        """Passes from front to back. Of several, the last takes only opaque faces, so that those are never lost."""
        return limits.LAYERS + 1 if Flag.TRANSLUCENT in self.draws.flags else 1

    @property
    def transmittance_channels(self) -> int:
        """How many numbers it takes to say what light is left at a sample."""
        return 4 if Flag.GLASS in self.draws.flags else 1

    @property
    def is_layered(self) -> bool:
        """Whether anything behind the nearest surface is looked for."""
        return self.layers > 1 or self.peeled > 0

    @property
    def splat_slabs(self) -> tuple[int, ...]:
        """The slabs of render/splats/slabs.glsl that can hold any splats."""
        has_edges = self.samples > 1 and self.draws.draws
        return (0, *([1] if self.layers > 1 else []), *([2] if has_edges else [])) if self.splats else ()

    @property
    def area_budget(self) -> float:
        """The texels that the area filter may add up for a face, of which a pixel can have one for each sample."""
        return 1024 / self.samples
