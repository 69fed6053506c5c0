"""A draw list on the device: its arrays in the pools, and the records of render/draw.glsl in a texel buffer."""

from typing import Any, NamedTuple

import numpy as np

from ...plan.render.draw_list import DrawList
from ...plan.render.flags import EXTENDED, PRIMITIVE_KINDS, Flag, any_and_all
from ...plan.render.passes import Transforms
from ...scene.texture import DRAW_SLOTS, Slot, TextureImage
from ...values import choices
from ...values.arrays import Array, ceil_div
from ..device import Device
from ..stages import glsl
from ..stages.glsl import RUN, bits
from ..storage import KeptTexelBuffer, Pool, Upload
from ..texture import admit_textures
from . import geometry
from .inputs import Scene, Texturing

_SHINE = ("metallic", "roughness", "normal_scale", "occlusion_strength")


class Pools(NamedTuple):
    """Colours are kept apart from the other arrays of meshes, because the largest clouds fill a pool without them.

    So are rigs, which deform.comp reads while it writes to the meshes.
    """

    meshes: Pool
    colors: Pool
    rigs: Pool
    texels: Pool

    @staticmethod
    def on(device: Device) -> "Pools":
        return Pools(Pool(device), Pool(device, 4, np.float32), Pool(device), Pool(device, 2))

    def home_of(self, upload: Upload) -> Pool:
        return {"colors": self.colors, "rig": self.rigs}.get(upload.kind, self.meshes)

    @property
    def generations(self) -> list[int]:
        return [pool.generation for pool in self]


class PrimitiveGroup(NamedTuple):
    """Draws that are covered together: the faces, or the lines or the points of about one width."""

    kind: Flag  # which of PRIMITIVE_KINDS they have
    number: int  # the same for the lines and the points of one width
    slope_bias: float  # as `Draw.slope_bias` gives it
    radius: float  # the largest
    vertices: range
    triangles: range  # which may have some of the other of those two kinds among them
    flags: Flag
    common_flags: Flag


class Tables:
    """Built when the draws change. While only matrices change, `placed` is all that is uploaded.

    Attributes:
        vertex_starts, triangle_starts: each draw's first number, and then the end.
        extensions_at: where the records of the material extensions begin.
    """

    def __init__(
        self, draws: DrawList, pools: Pools, panoramas: tuple[TextureImage, ...], memory: KeptTexelBuffer
    ) -> None:
        self.draws = draws
        self.pools = pools
        self._panoramas = panoramas
        textures = [sampler.texture for draw in draws.distinct for sampler in draw.samplers.values()]
        images, self.panoramas_at = admit_textures(pools.texels, textures, panoramas)
        records, extensions = _records(draws, pools, images)
        self._generations = pools.generations

        vertex_starts, vertex_owners = _numbering(records["vertex_count"])
        triangle_starts, triangle_owners = _numbering(records["triangle_count"])
        records["first_vertex"] = vertex_starts[:-1]
        records["first_triangle"] = triangle_starts[:-1]
        self.vertex_starts: list[int] = vertex_starts.tolist()
        self.triangle_starts: list[int] = triangle_starts.tolist()
        self.triangle_count = int(records["triangle_count"].sum())
        self.most_samplers = max((len(draw.samplers) for draw in draws.distinct), default=0)
        self.groups = self._grouped()
        self.texturing = self._texturing()

        self._transforms = glsl.records().blank("Transform", len(records))
        self._first_record = _elements(records[:1])
        sections = [*map(_elements, (records, self._transforms, extensions)), vertex_owners, triangle_owners]
        *starts, end = np.cumsum([0, *map(len, sections)]).tolist()
        self._draws_at, self._transforms_at, self.extensions_at, self._vertex_owners_at, self._triangle_owners_at = (
            starts
        )
        self._texel_buffer = memory.of(end)
        for start, section in zip(starts, sections, strict=True):
            self._texel_buffer.write(start, section)

    def serves(self, draws: DrawList, panoramas: tuple[TextureImage, ...]) -> bool:
        return draws is self.draws and panoramas == self._panoramas and self._generations == self.pools.generations

    def address(self, upload: Upload | None) -> int:
        """Of an array in its pool, or −1."""
        return -1 if upload is None else self.pools.home_of(upload).address(upload.owner, upload.kind) or 0

    def placed(self, transforms: Transforms, kept_cuts: KeptTexelBuffer) -> Scene:
        """Uploads the matrices and the planes, and returns what the stages read of the scene."""
        for name in self._transforms.dtype.names or ():
            self._transforms[name] = getattr(transforms, name)
        self._texel_buffer.write(self._transforms_at, _elements(self._transforms))
        cuts = transforms.cuts
        return Scene(
            geometry=self.pools.meshes.texel_buffer.image,
            colors=self.pools.colors.texel_buffer.image,
            tables=self._texel_buffer.image,
            draws_at=self._draws_at,
            transforms_at=self._transforms_at,
            vertex_owners_at=self._vertex_owners_at,
            triangle_owners_at=self._triangle_owners_at,
            only_draw=self._first_record,
            only_transform=_elements(self._transforms[:1]),
            ONE_DRAW=len(self.draws.draws) == 1,
            cuts=kept_cuts.holding(cuts.reshape(1, -1, 4).astype(np.float32)) if cuts.size else None,
            CUTS=cuts.shape[1] if cuts.size else 0,
        )

    def _grouped(self) -> list[PrimitiveGroup]:
        groups = []
        for number, (slope_bias, (first, end)) in enumerate(self.draws.groups, 1):
            kinds = {index: self.draws.draws[index].flags & PRIMITIVE_KINDS for index in range(first, end)}
            for kind in sorted(set(kinds.values())):
                own = [index for index in kinds if kinds[index] == kind]
                draws = {self.draws.draws[index] for index in own}
                radius = max(draw.radius for draw in draws)
                vertices = range(self.vertex_starts[own[0]], self.vertex_starts[own[-1] + 1])
                triangles = range(self.triangle_starts[own[0]], self.triangle_starts[own[-1] + 1])
                flags = any_and_all({draw.flags for draw in draws})
                groups.append(PrimitiveGroup(kind, number, slope_bias, radius, vertices, triangles, *flags))
        return groups

    def _texturing(self) -> Texturing:
        """With the mappings, filters and wraps that are in use."""
        draws = self.draws.distinct
        samplers = [sampler for draw in draws for sampler in draw.samplers.values()]
        wraps = {wrap for sampler in samplers for wrap in sampler.wrap}
        if self._panoramas:
            wraps |= {"repeat", "clamp"}
        mappings = {draw.mapping for draw in draws} - {"projective"}
        return Texturing(
            texels=self.pools.texels.texel_buffer.image,
            MAPPINGS=(*sorted(mappings), "projective"),
            FILTERS=tuple(sorted({sampler.filter for sampler in samplers})) or ("nearest",),
            WRAPS=bits(choices.WarpWrap, wraps) or 1,
        )


def _elements(records: Array) -> Array:
    return records.view(np.int32).reshape(-1, 4)


def _numbering(counts: Array) -> tuple[Array, Array]:
    """Numbers the draws' vertices or triangles in whole runs: each draw's start and the end, and each run's owner."""
    runs = ceil_div(counts, RUN)
    owners = np.zeros((1 + runs.sum(), 4), np.int32)  # the first run stays empty, so that no triangle is number 0
    owners[1:, 0] = np.repeat(np.arange(len(counts)), runs)
    return RUN * np.cumsum([1, *runs]), owners


def _records(draws: DrawList, pools: Pools, images: dict[TextureImage, tuple[int, int, int]]) -> tuple[Array, Array]:
    """A Draw for each draw, and if any has material extensions, an Extensions for each."""
    arrays = {draw: geometry.uploads(draw) for draw in draws.distinct}
    for pool in (pools.meshes, pools.colors, pools.rigs):
        pool.admit([each for found in arrays.values() for each in found.values() if pools.home_of(each) is pool])

    records = glsl.records().blank("Draw", len(draws.distinct))
    extension_records = glsl.records().blank("Extensions", len(records) if draws.flags & EXTENDED else 0)
    records["samplers"]["size"] = extension_records["samplers"]["size"] = 1

    def put(row: int, field: str, slot: Slot, value: Any) -> None:
        table, first = (records, 0) if slot.number < DRAW_SLOTS else (extension_records, DRAW_SLOTS)
        table[field][row, slot.number - first] = value

    for row, (record, draw) in enumerate(zip(records, draws.distinct, strict=True)):
        for name in ("vertex_count", "triangle_count", "color", "emissive", "cutoff", "radius", *_SHINE):
            record[name] = getattr(draw, name)
        for name in draw.extensions._fields if len(extension_records) else ():
            extension_records[row][name] = getattr(draw.extensions, name)
        record["slot_flags"], record["flags"], record["rare_flags"] = draw.flags.words
        record["colormap_steps"] = draw.scale.steps if draw.scale else 0
        record["axes"] = 0 if draw.axes is None else draw.axes
        record["mapping"] = choices.options(choices.Mapping).index(draw.mapping)
        for array, upload in arrays[draw].items():
            address = pools.home_of(upload).address(upload.owner, upload.kind)
            if isinstance(array, Slot):
                put(row, "own_uv", array, address)
            elif array != "rig":
                record[array] = address
        for slot, sampler in draw.samplers.items():
            *size, start = images[sampler.texture]
            u, v = map(choices.options(choices.WarpWrap).index, sampler.wrap)
            filtering = choices.options(choices.Filter).index(sampler.filter)
            put(row, "samplers", slot, (size, start, u | v << 2 | sampler.pixelated << 4 | filtering << 5))

    row_of = {draw: row for row, draw in enumerate(draws.distinct)}
    rows = [row_of[draw] for draw in draws.draws]
    records = records[rows]
    records["object_id"] = draws.object_ids
    return records, extension_records[rows] if len(extension_records) else extension_records
