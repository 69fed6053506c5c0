"""Times some standard work on a device, beside the driver's own rasteriser."""

import functools
import os
import platform
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ..batch import batch
from ..files.save import save
from ..render.renderer import Renderer, engine_of
from ..scene import shapes
from ..scene.camera import Camera
from ..scene.lens.projecting import to_ray_space
from ..scene.material import Material
from ..scene.mesh import Mesh
from ..scene.node import Node
from ..values.arrays import Array, Size
from ..version import __version__
from ..warp import warp

if TYPE_CHECKING:
    from ..gpu.backend import GpuBackend

SMALL = (256, 256)
LARGE = (1920, 1080)
VIEWS = 16
MODELS = 4
SECONDS_FOR_EACH = 1.0
FEWEST_RUNS = 3
NEAR = 0.1


def speed_report(renderer: Renderer, device: int | None = None) -> Iterator[str]:
    """Its lines, each as soon as it is known. They name the hardware, and nothing of the user's."""
    with engine_of(renderer, "gpu") as engine:
        backend = cast("GpuBackend", engine)
    adapter = backend.device.driver.adapter
    yield f"texelcast {__version__}, Python {platform.python_version()}, {platform.system()} {platform.machine()}"
    yield f"{adapter.name}; {adapter.version}; driver {renderer.driver}; {os.cpu_count()} CPU cores"
    yield f"{'median milliseconds':<46}{'texelcast':>10}{'draw call':>11}"
    texture = np.random.default_rng(0).integers(0, 256, (1024, 1024, 3), np.uint8)
    camera = Camera.look_at((0, 2, 2.5), (0, -0.2, 0))
    coarse = Node(shapes.torus(1, 0.45, 60, 50), Material(texture))
    fine = Node(shapes.torus(1, 0.45, 1000, 500), coarse.material)
    for node, size in ((coarse, SMALL), (coarse, LARGE), (fine, LARGE)):
        mesh = cast(Mesh, node.mesh)
        ours = _milliseconds(functools.partial(renderer.render, node, camera, size))
        yield _line(
            f"{len(mesh.triangles):,} triangles, {size[0]}x{size[1]}", ours, _plain(backend, mesh, camera, size)
        )

    translucent = coarse.restyled(color=(1, 1, 1, 0.5))
    yield _line("translucent, 256x256", _milliseconds(lambda: renderer.render(translucent, camera, SMALL)))
    together = _milliseconds(lambda: list(renderer.render_views(coarse, [camera] * VIEWS, SMALL)))
    yield _line(f"each of {VIEWS} views, 256x256", together / VIEWS)
    corners = [(200, 50), (1700, 150), (1900, 1050), (30, 900)]
    yield _line("an area warp, 1920x1080", _milliseconds(lambda: warp(texture, corners, LARGE, renderer=renderer)))
    yield _line(f"a batch of {MODELS} models, 8 views each, to files", _batch(coarse, renderer, device))


def _line(work: str, ours: float, plain: float | None = None) -> str:
    return f"{work:<46}{ours:>10.1f}" + ("" if plain is None else f"{plain:>11.1f}")


def _milliseconds(work: Callable[[], Any]) -> float:
    """The first run compiles and uploads, and is not counted."""
    work()
    seconds: list[float] = []
    while len(seconds) < FEWEST_RUNS or sum(seconds) < SECONDS_FOR_EACH:
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return 1000 * statistics.median(seconds)


def _plain(backend: "GpuBackend", mesh: Mesh, camera: Camera, size: Size) -> float:
    places = clip_space(mesh, camera, size)

    def timed() -> float:
        with backend.device.driver.draw_call(places, mesh.triangles.astype(np.uint32), size) as draw:
            return _milliseconds(draw)

    return backend.device.call(timed)


def clip_space(mesh: Mesh, camera: Camera, size: Size) -> Array:
    """(v, 4) float32, with z/w from 0 to 1."""
    x, y, z, one = to_ray_space(camera, size) @ np.column_stack([mesh.vertices, np.ones(len(mesh.vertices))]).T
    return np.column_stack([2 * x / size[0] - z, 2 * y / size[1] - z, z - NEAR * one, z]).astype(np.float32)


def _batch(node: Node, renderer: Renderer, device: int | None) -> float:
    engine: Any = {"driver": renderer.driver, "device": device}
    with tempfile.TemporaryDirectory() as folder:
        models = [Path(folder, f"{number}.glb") for number in range(MODELS)]
        for path in models:
            save(path, node)
        start = time.perf_counter()
        batch(models, Path(folder, "views"), 8, size=SMALL, jobs=1, progress=False, **engine)
        return 1000 * (time.perf_counter() - start)
