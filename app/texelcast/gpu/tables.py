"""A draw list on the device: its arrays in the pools, and the records of shared/draw.glsl in a heap of its own."""

import functools
from typing import Any

import numpy as np

from ..plan.draws import Draw, DrawList, Flag, Sampler
from ..plan.passes import Poses
from ..values import choices
from ..values.arrays import Array
from . import geometry
from .device import Device
from .glsl import RUN, bits
from .mipmap import TEXELS_UNIT, admit_textures
from .storage import Heap, Pool, rows_for

GEOMETRY_UNIT, FRAME_UNIT = 0, 1
POSE_CELLS = 6

RECORD = np.dtype(
    [
        ("range", np.int32, 4),
        ("arrays", np.int32, 6),
        ("flags", np.int32),
        ("object_id", np.int32),
        ("style", np.int32, 2),
        ("radius", np.float32, 2),
        ("color", np.float32, 4),
        ("glow_and_cutoff", np.float32, 4),
        ("images", np.int32, (2, 4)),
        ("axes", np.float32, (2, 4)),
    ]
)


class Tables:
    """Built when the draws change. While only matrices change, `pose` is all that is uploaded.

    Attributes:
        vertex_starts, triangle_starts: each draw's first number, and then the end.
        sections: the uniforms that say where each part of the heap starts.
    """

    def __init__(self, device: Device, role: str, draws: DrawList, meshes: Pool, texels: Pool) -> None:
        self.draws, self._pools = draws, (meshes, texels)
        records = _records(draws, meshes, texels)
        self._generations = meshes.generation, texels.generation

        vertex_starts, vertex_owners = _numbering(records["range"][:, 1])
        triangle_starts, triangle_owners = _numbering(records["range"][:, 3])
        records["range"][:, 0], records["range"][:, 2] = vertex_starts[:-1], triangle_starts[:-1]
        self.vertex_starts, self.triangle_starts = vertex_starts.tolist(), triangle_starts.tolist()

        lengths = {
            "draws_at": records.nbytes // 16,
            "poses_at": POSE_CELLS * len(records),
            "vertex_owners_at": len(vertex_owners),
            "triangle_owners_at": len(triangle_owners),
            "screen_at": vertex_starts[-1],
            "planes_at": triangle_starts[-1],
        }
        *starts, cells = np.cumsum([0, *lengths.values()]).tolist()
        self._first_record = records[:1].view(np.int32)
        self.sections = dict(zip(lengths, starts, strict=True))
        self._heap = device.keep(role, rows_for(cells), lambda: Heap(device, cells))
        self._heap.write(self.sections["draws_at"], records.view(np.uint32).reshape(-1, 4))
        self._heap.write(self.sections["vertex_owners_at"], vertex_owners)
        self._heap.write(self.sections["triangle_owners_at"], triangle_owners)

    def serves(self, draws: DrawList) -> bool:
        return draws is self.draws and self._generations == tuple(pool.generation for pool in self._pools)

    def pose(self, poses: Poses) -> Array:
        """Uploads the matrices and binds the heaps for the stages. Returns the first draw's record and pose."""
        cells = np.empty((len(poses.to_rays), POSE_CELLS, 4), np.float32)
        cells[:, :3], cells[:, 3:, :3], cells[:, 3:, 3] = poses.to_rays, poses.to_normals, poses.handedness[:, None]
        self._heap.write(self.sections["poses_at"], cells.reshape(-1, 4))
        self._pools[0].heap.texture.bind_to_image(GEOMETRY_UNIT)
        self._pools[1].heap.texture.bind_to_image(TEXELS_UNIT)
        self._heap.texture.bind_to_image(FRAME_UNIT)
        return np.concatenate([self._first_record, cells[:1].view(np.int32)], axis=None)

    def flags(self, relevant: Flag) -> dict[str, int]:
        """The constants for `has`. A stage names the flags that it reads, so that others make no new variant of it."""
        return {"ANY_FLAGS": int(self.draws.flags & relevant), "ALL_FLAGS": int(self.draws.common_flags & relevant)}

    @functools.cached_property
    def texturing(self) -> dict[str, Any]:
        """The constants for the mappings, filters and wraps that are in use."""
        draws = self.draws.distinct
        samplers = [(draw, sampler) for draw in draws for sampler in (draw.sampler, draw.glow_sampler) if sampler]
        return {
            "MAPPINGS": (*sorted({draw.mapping for draw in draws} - {"projective"}), "projective"),
            "FILTERS": tuple(sorted({draw.filter for draw, _ in samplers})) or ("nearest",),
            "WRAPS": bits(choices.WarpWrap, (wrap for _, sampler in samplers for wrap in sampler.wrap)) or 1,
        }


def _numbering(counts: Array) -> tuple[Array, Array]:
    """Numbers the draws' vertices or triangles in whole runs: each draw's start and the end, and each run's owner."""
    runs = -(-counts // RUN)
    owners = np.zeros((1 + runs.sum(), 4), np.int32)  # the first run stays empty, so that no triangle is number 0
    owners[1:, 0] = np.repeat(np.arange(len(counts)), runs)
    return RUN * np.cumsum([1, *runs]), owners


def _records(draws: DrawList, meshes: Pool, texels: Pool) -> Array:
    arrays = {draw: geometry.residents(draw) for draw in draws.distinct}
    meshes.admit([resident for found in arrays.values() for resident in found.values()])
    samplers = [sampler for draw in draws.distinct for sampler in (draw.sampler, draw.glow_sampler) if sampler]
    images = admit_textures(texels, (sampler.texture for sampler in samplers))

    def image(sampler: Sampler | None) -> tuple[int, ...]:
        if sampler is None:
            return 1, 1, 0, 0
        u, v = map(choices.options(choices.WarpWrap).index, sampler.wrap)
        return *images[sampler.texture], u | v << 2

    def record(draw: Draw) -> tuple[Any, ...]:
        addresses = {name: meshes.address(found.owner, found.kind) for name, found in arrays[draw].items()}
        return (
            (0, draw.vertex_count, 0, draw.triangle_count),
            [addresses.get(name, 0) for name in geometry.ARRAYS],
            draw.flags,
            0,
            (choices.options(choices.Mapping).index(draw.mapping), choices.options(choices.Filter).index(draw.filter)),
            draw.radius,
            draw.color,
            (*draw.glow, draw.cutoff),
            (image(draw.sampler), image(draw.glow_sampler)),
            0 if draw.axes is None else draw.axes,
        )

    row_of = {draw: row for row, draw in enumerate(draws.distinct)}
    records = np.array([record(draw) for draw in draws.distinct], RECORD)[[row_of[draw] for draw in draws.draws]]
    records["object_id"] = draws.object_ids
    return records
