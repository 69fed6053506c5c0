"""Hands a batch's models to dask.distributed."""

import collections
import functools
import itertools
import logging
import threading
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ..errors import TexelcastError, import_extra, printable, warn
from ..gpu.device import list_devices
from ..gpu.drivers.choice import chosen_device, chosen_driver
from ..gpu.drivers.interface import Adapter
from ..render.renderer import Renderer
from ..values.choices import Driver
from .model import Outcome, render_model
from .recipe import Recipe

CONNECT_SECONDS = 10
QUEUED_PER_WORKER = 4

_one_at_a_time = threading.Lock()


def render_on_cluster(
    folders: dict[Path, Path],
    recipe: Recipe,
    jobs: int | None,
    scheduler: str | None,
    device: int | None,
    driver: Driver,
) -> Iterator[Outcome]:
    """Yields the outcomes as they come. Only a few models are queued at a time, so memory stays flat."""
    distributed = import_extra("distributed", "cluster", "Rendering on several workers")
    driver = chosen_driver(driver)  # a worker on another host has not this environment
    with ExitStack() as stack:
        target = scheduler or stack.enter_context(_local_cluster(distributed, jobs or 1))
        try:
            client = stack.enter_context(distributed.Client(target, timeout=CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError) as error:
            raise TexelcastError(printable(f"the scheduler {scheduler!r} cannot be reached ({error})")) from error
        ranks = _ranks(client)
        if not ranks:
            warn(f"the scheduler {scheduler!r} has no workers yet; the batch waits for them")
        waiting = iter(folders)
        running: dict[Any, Path] = {}
        finished = distributed.as_completed(loop=client.loop)

        def top_up() -> None:
            room = QUEUED_PER_WORKER * max(len(client.nthreads()), 2) - len(running)
            for source in itertools.islice(waiting, max(room, 0)):
                future = client.submit(_on_worker, source, folders[source], recipe, ranks, device, driver, pure=False)
                running[future] = source
                finished.add(future)

        top_up()
        for future in finished:
            source = running.pop(future)
            try:
                yield future.result()
            except distributed.KilledWorker:
                yield Outcome(source, "failed", (printable(f"{source}: every worker that tried it died"),))
            except TexelcastError:
                raise
            except Exception as error:
                raise TexelcastError(printable(f"the cluster failed: {type(error).__name__}: {error}")) from error
            top_up()


def _local_cluster(distributed: Any, jobs: int) -> Any:
    # The scheduler always serves a health page, which would otherwise listen on every interface.
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return distributed.LocalCluster(
        n_workers=jobs,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs=quiet,
        memory_limit=0,
        silence_logs=logging.CRITICAL,
    )


def _ranks(client: Any) -> dict[str, int]:
    """Numbers the workers of each host from 0, by their names, which outlast a restart."""
    counters: dict[str, Iterator[int]] = collections.defaultdict(itertools.count)
    workers = sorted(client.run(_identity).values())
    return {name: next(counters[host]) for host, name in workers}


def _identity(dask_worker: Any) -> tuple[str, str]:
    return dask_worker.ip, str(dask_worker.name)


def _on_worker(
    source: Path, folder: Path, recipe: Recipe, ranks: dict[str, int], device: int | None, driver: Driver
) -> Outcome:
    import distributed

    name = str(distributed.get_worker().name)
    with _one_at_a_time:
        renderer = _renderer(ranks.get(name, zlib.crc32(name.encode())), device, driver, recipe.render["backend"])
        return render_model(renderer, source, folder, recipe)


@functools.lru_cache(maxsize=1)
def _renderer(rank: int, device: int | None, driver: Driver, backend: str) -> Renderer:
    """The worker's one renderer."""
    if backend != "gpu":
        return Renderer()
    device = chosen_device(device)
    renderer = Renderer(device, driver=driver)
    found: Any = renderer.driver  # with no device, the batch stops here, and does not fail model by model
    if device is None and len(devices := list_devices(found, only_visible=True)) > 1:
        renderer.close()
        return Renderer(device_for(rank, devices), driver=found)
    return renderer


def device_for(rank: int, devices: dict[int, Adapter]) -> int:
    """Workers take turns over the real GPUs, and use a software driver only if there is none."""
    usable = [number for number, adapter in devices.items() if not adapter.is_software] or list(devices)
    return usable[rank % len(usable)]
