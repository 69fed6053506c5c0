"""A draw list on the device: its arrays in the pools, and the records of render/draw.glsl in a texel buffer of its own."""

import functools
from typing import Any, NamedTuple

import numpy as np

from ...plan.render.draw_list import DrawList
from ...plan.render.flags import EXTENDED, Flag, any_and_all
from ...plan.render.passes import Transforms
from ...scene.texture import DRAW_SLOTS, Slot, Texture
from ...values import choices
from ...values.arrays import Array
from ..device import Device
from ..stages import glsl
from ..stages.glsl import RUN, bits
from ..storage import Pool, TexelBuffer, Upload
from ..texture import admit_textures
from . import geometry

_SHINE = ("metallic", "roughness", "normal_scale", "occlusion_strength")


class Pools(NamedTuple):
    """Colours are kept apart from the other arrays of meshes, because the largest clouds fill a texel buffer without them.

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
    """Draws that are covered together: the faces, or the segments or the points of about one width."""

    number: int  # the same for the segments and the points of one width
    slope_bias: float  # as `Draw.slope_bias` gives it
    radius: float  # the largest
    triangles: range  # which may have some of the other of those two kinds among them
    flags: Flag
    common_flags: Flag


class Tables:
    """Built when the draws change. While only matrices change, `transform` is all that is uploaded.

    Attributes:
        vertex_starts, triangle_starts: each draw's first number, and then the end.
        screen: the texel buffer of that name in render/screen.glsl.
        sections: the uniforms that say where each part of the texel buffer starts.
    """

    def __init__(
        self, device: Device, name: str, draws: DrawList, pools: Pools, panoramas: tuple[Texture, ...]
    ) -> None:
        self.draws, self._pools = draws, pools
        textures = [sampler.texture for draw in draws.distinct for sampler in draw.samplers.values()]
        images, self.panoramas_at = admit_textures(pools.texels, textures, panoramas)
        (records, extension_records), self._panoramas = _records(draws, pools, images), panoramas
        self._generations = pools.generations

        vertex_starts, vertex_owners = _numbering(records["vertex_count"])
        triangle_starts, triangle_owners = _numbering(records["triangle_count"])
        records["first_vertex"], records["first_triangle"] = vertex_starts[:-1], triangle_starts[:-1]
        self._transforms = glsl.records().blank("Transform", len(records))
        self.vertex_starts, self.triangle_starts = vertex_starts.tolist(), triangle_starts.tolist()

        self.triangle_count = int(records["triangle_count"].sum())
        self.most_samplers = max((len(draw.samplers) for draw in draws.distinct), default=0)

        lengths = {
            "draws_at": records.nbytes // 16,
            "transforms_at": self._transforms.nbytes // 16,
            "extensions_at": extension_records.nbytes // 16,
            "vertex_owners_at": len(vertex_owners),
            "triangle_owners_at": len(triangle_owners),
        }
        *starts, elements = np.cumsum([0, *lengths.values()]).tolist()
        self._first_record = _elements(records[:1])
        self.sections = dict(zip(lengths, starts, strict=True))
        self._texel_buffer, self.screen, self._planes = (
            TexelBuffer.kept(device, f"{name} {part}", count, 4, np.uint32)
            for part, count in (
                ("tables", elements),
                ("screen", self.vertex_starts[-1]),
                ("planes", self.triangle_starts[-1]),
            )
        )
        self._texel_buffer.write(self.sections["draws_at"], _elements(records))
        if len(extension_records):
            self._texel_buffer.write(self.sections["extensions_at"], _elements(extension_records))
        self._texel_buffer.write(self.sections["vertex_owners_at"], vertex_owners)
        self._texel_buffer.write(self.sections["triangle_owners_at"], triangle_owners)

    def serves(self, draws: DrawList, panoramas: tuple[Texture, ...]) -> bool:
        return draws is self.draws and panoramas == self._panoramas and self._generations == self._pools.generations

    def address(self, upload: Upload | None) -> int:
        """Of an array in its pool, or −1."""
        return -1 if upload is None else self._pools.home_of(upload).address(upload.owner, upload.kind) or 0

    def transform(self, transforms: Transforms) -> dict[str, Any]:
        """Uploads the matrices, and returns what the stages read of the scene."""
        for name in self._transforms.dtype.names or ():
            self._transforms[name] = getattr(transforms, name)
        self._texel_buffer.write(self.sections["transforms_at"], _elements(self._transforms))
        return {
            "geometry": self._pools.meshes.texel_buffer.image,
            "colors": self._pools.colors.texel_buffer.image,
            "texels": self._pools.texels.texel_buffer.image,
            "rigs": self._pools.rigs.texel_buffer.image,
            "tables": self._texel_buffer.image,
            **dict.fromkeys(("screen", "new_screen"), self.screen.image),
            **dict.fromkeys(("planes", "new_planes"), self._planes.image),
            "only_draw": self._first_record,
            "only_transform": _elements(self._transforms[:1]),
        }

    def flags(self, relevant: int, among: PrimitiveGroup | None = None) -> dict[str, int]:
        """The constants for `has`. A stage names the flags that it reads, so that others make no new variant of it."""
        draws = among or self.draws
        return _flag_constants(draws.flags, draws.common_flags, relevant)

    @functools.cached_property
    def groups(self) -> list[PrimitiveGroup]:
        groups = []
        for number, (slope_bias, (first, end)) in enumerate(self.draws.groups, 1):
            for kind in (Flag(0), Flag.POINTS):
                if own := [index for index in range(first, end) if self.draws.draws[index].flags & Flag.POINTS == kind]:
                    triangles = range(self.triangle_starts[own[0]], self.triangle_starts[own[-1] + 1])
                    draws = {self.draws.draws[index] for index in own}
                    flags, radius = any_and_all({draw.flags for draw in draws}), max(draw.radius for draw in draws)
                    groups.append(PrimitiveGroup(number, slope_bias, radius, triangles, *flags))
        return groups

    @functools.cached_property
    def texturing(self) -> dict[str, Any]:
        """The constants for the mappings, filters and wraps that are in use."""
        draws = self.draws.distinct
        samplers = [sampler for draw in draws for sampler in draw.samplers.values()]
        wraps = {wrap for sampler in samplers for wrap in sampler.wrap} | (
            {"repeat", "clamp"} if self._panoramas else set()
        )
        return {
            "MAPPINGS": (*sorted({draw.mapping for draw in draws} - {"projective"}), "projective"),
            "FILTERS": tuple(sorted({sampler.filter for sampler in samplers})) or ("nearest",),
            "WRAPS": bits(choices.WarpWrap, wraps) or 1,
        }


@functools.lru_cache(1024)
def _flag_constants(of_any: Flag, of_all: Flag, relevant: int) -> dict[str, int]:
    words = *(of_any & relevant).words, *(of_all & relevant).words
    return dict(zip(("ANY_FLAGS", "ANY_SLOTS", "ALL_FLAGS", "ALL_SLOTS"), words, strict=True))


def _elements(records: Array) -> Array:
    return records.view(np.int32).reshape(-1, 4)


def _numbering(counts: Array) -> tuple[Array, Array]:
    """Numbers the draws' vertices or triangles in whole runs: each draw's start and the end, and each run's owner."""
    runs = -(-counts // RUN)
    owners = np.zeros((1 + runs.sum(), 4), np.int32)  # the first run stays empty, so that no triangle is number 0
    owners[1:, 0] = np.repeat(np.arange(len(counts)), runs)
    return RUN * np.cumsum([1, *runs]), owners


def _records(draws: DrawList, pools: Pools, images: dict[Texture, tuple[int, int, int]]) -> tuple[Array, Array]:
    """A Draw for each draw, and if any has material extensions, material extensions for each."""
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
        record["flags"], record["slot_flags"] = draw.flags.words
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
