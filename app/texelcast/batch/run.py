"""Renders seeded views of many models into a folder that can be resumed."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Unpack

from numpy.typing import ArrayLike

from .. import limits
from ..errors import (
    ArgumentError,
    file_error,
    holding_warnings,
    import_extra,
    name_unused,
    printable,
    warn,
)
from ..files.load import demos
from ..files.models.tables.names import checked_columns
from ..files.reading import PathLike, as_path
from ..files.sources import MODEL_SUFFIXES
from ..interrupts import stopping_tidily
from ..plan.render.options import KeywordOptions, LeadingOptions, RenderOptions, completed, lists_options
from ..plan.render.shot import Shot
from ..progress import reported, say, shows_a_bar
from ..render.renderer import Renderer
from ..scene.camera import FIT_FOV, Camera
from ..scene.material import Material
from ..scene.scene import Scene
from ..values.arguments import field_of_view, positive, whole
from ..values.arrays import Size
from ..values.choices import Backend, Driver, FloatFormat, Lens, Projection, Up, choose
from ..values.outputs import DEPTHS, Output
from . import manifest
from .folders import folders_for
from .model import Outcome, render_model, replaces_unlike_files
from .recipe import Recipe
from .views import elevations


@dataclass
class BatchResult:
    """What became of each model, by its absolute path.

    Attributes:
        rendered: the models that were drawn in this run.
        skipped: the models that were complete already.
        failed: the models that could not be drawn, each with its error's message.
    """

    rendered: list[Path] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    failed: dict[Path, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<BatchResult: {len(self.rendered)} rendered, {len(self.skipped)} skipped, {len(self.failed)} failed>"


@lists_options(KeywordOptions, before="material")
@lists_options(LeadingOptions, before="backend")
def batch(
    inputs: PathLike | Iterable[PathLike],
    folder: PathLike,
    views: int = 8,
    *,
    seed: int = 0,
    elevation_range: tuple[float, float] = (-30, 60),
    fov: float = FIT_FOV,
    projection: Projection = "perspective",
    size: Size | None = None,
    outputs: Iterable[Output] | Output = ("color",),
    backend: Backend = "gpu",
    material: dict[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    device: int | None = None,
    progress: bool = True,
    up: Up | None = None,
    prune: bool = False,
    lens: Lens = "pinhole",
    distortion: ArrayLike | None = None,
    depth_scale: float | None = None,
    animation: int | str | None = None,
    driver: Driver = "auto",
    variant: int | str | None = None,
    radiance_format: FloatFormat = "tif",
    columns: Sequence[int | str] | None = None,
    values: str | None = None,
    radius: float | None = None,
    as_points: bool = False,
    **options: Unpack[RenderOptions],
) -> BatchResult:
    """Renders seeded views of each model into `folder`, with their K, R and t in manifest.json.

    Run again, it skips what is complete, and deletes nothing. A broken model is listed in the result, and the rest go
    on. `size`, `outputs` and `backend` are those of `render`.

    Args:
        inputs: model files, and folders to search for them.
        folder: where to write.
        views: how many of each model.
        seed: with a model's name, this decides its viewpoints.
        elevation_range: the lowest and highest viewpoint, in degrees.
        fov: the vertical field of view in degrees.
        projection: "perspective" or "parallel".
        material: arguments of `Material` to set in every material, such as `texture` or `line_width`.
        jobs: start this many workers on this machine (the `cluster` extra).
        scheduler: the address of a Dask scheduler whose workers see the same files (the `cluster` extra).
        device: a number from `texelcast doctor`. By default, workers spread over the devices.
        driver: as for `Renderer`. Workers use the same.
        progress: report on standard error, with a bar on a terminal and plain lines elsewhere.
        up: the models' up axis, as in `load`.
        prune: remove those earlier views and outputs of these models that this run does not ask for.
        animation: as for `load`. The models are then drawn at the start of that clip, and not at rest.
        variant, columns, values, radius, as_points: as for `load`.
        radiance_format: "tif", or with the `exr` extra "exr", for the files of that output.
        lens, distortion: as for `Camera`.
        depth_scale: write `depth` and `distance` as 16-bit PNG files, as `write_image` does.
    """
    if jobs is not None and scheduler is not None:
        raise ArgumentError("give jobs or scheduler, not both")
    with holding_warnings():  # those would be about an empty scene
        checked = Shot.of(Scene(), size=size, outputs=outputs, options=options)  # a bad option fails once, and first
    Material(**(material or {}))
    for name, is_given in (("device", device is not None), ("driver", choose("driver", driver, Driver) != "auto")):
        if is_given and backend == "reference":
            name_unused([name], "the reference backend uses none")
    if depth_scale is not None and not set(DEPTHS) & set(checked.outputs):
        name_unused(["depth_scale"], "the outputs have neither depth nor distance")
    if choose("radiance_format", radiance_format, FloatFormat) == "exr":
        if "radiance" in checked.outputs:
            import_extra("OpenEXR", "exr", "Writing EXR")
        else:
            name_unused(["radiance_format"], "the outputs have no radiance")
    optics = Camera(1, projection=projection, lens=lens, distortion=distortion)
    recipe = Recipe(
        whole("views", views, 1, limits.FRAMES),
        whole("seed", seed, 0),
        elevations(elevation_range),
        checked.size,
        field_of_view(fov),
        choose("projection", projection, Projection),
        {**completed(options), "outputs": checked.outputs, "backend": choose("backend", backend, Backend)},
        material or {},
        up and choose("up", up, Up),
        bool(prune),
        None if optics.lens == "pinhole" else optics.lens,
        optics.distortion,
        None if depth_scale is None else positive("depth_scale", depth_scale),
        animation,
        variant,
        None if radiance_format == "tif" else radiance_format,
        checked_columns(columns),
        values,
        None if radius is None else positive("radius", radius),
        bool(as_points),
    )
    output = as_path(folder).absolute()
    sources = _sources([inputs] if isinstance(inputs, str | os.PathLike) else inputs)
    manifest.claim(output)
    folders = folders_for(sources, output)
    if unlike := sum(replaces_unlike_files(each, recipe) for each in folders.values()):
        warn(
            f"{output}: {unlike} of the models have views that were made with other settings or another version's "
            "shading, and this run replaces them; to keep them, stop it and choose another folder"
        )
    if jobs is None and scheduler is None:
        renderer = Renderer(device, driver=driver)
        if backend == "gpu":
            _ = renderer.device_name  # with no device, the batch stops here, and does not fail model by model
        outcomes = _render_here(folders, recipe, renderer)
    else:
        from .cluster import render_on_cluster

        outcomes = render_on_cluster(
            folders, recipe, None if jobs is None else whole("jobs", jobs, 1), scheduler, device, driver
        )

    with stopping_tidily(), ExitStack() as ending:
        if jobs:  # workers are stopped with no chance to tidy up
            ending.callback(lambda: list(map(manifest.sweep, folders.values())))
        ending.enter_context(closing(outcomes))  # type: ignore[type-var]
        found = {
            outcome.source: outcome for outcome in (_reported(outcomes, len(sources), views) if progress else outcomes)
        }
    result = BatchResult(
        [source for source in sources if found[source].status == "rendered"],
        [source for source in sources if found[source].status == "skipped"],
        {source: found[source].messages[0] for source in sources if found[source].status == "failed"},
    )
    done = {source: folder for source, folder in folders.items() if source not in result.failed}
    manifest.write_manifest(output, recipe.settings(), done, result.failed)
    return result


def _sources(inputs: Iterable[PathLike]) -> list[Path]:
    """Sorted, and each once. In a folder, the suffixes that other kinds of file share are passed over."""
    found: set[Path] = set()
    suffixes = [suffix for suffix in MODEL_SUFFIXES if suffix not in (".toml", ".csv", ".asc", ".pts")]
    for path in map(as_path, inputs):
        if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on long names)
            if not os.path.lexists(path) and str(path) not in demos():
                raise file_error(path, "there is no such file, folder or demo, so nothing was written")
            found.add(path if os.path.lexists(path) else demos()[str(path)])
            continue
        names = (Path(folder, name) for folder, _, files in os.walk(path) for name in files)
        models = {name for name in names if name.suffix.lower() in suffixes and not name.name.startswith(".")}
        if not models:
            raise ArgumentError(printable(f"{path} holds no models ({', '.join(suffixes)})"))
        found |= models
    if not found:
        raise ArgumentError("inputs is empty")
    return sorted({Path(os.path.realpath(path.parent), path.name) for path in found})


def _render_here(folders: dict[Path, Path], recipe: Recipe, renderer: Renderer) -> Iterator[Outcome]:
    with renderer:
        for source, folder in folders.items():
            yield render_model(renderer, source, folder, recipe)


def _reported(outcomes: Iterator[Outcome], total: int, views: int) -> Iterator[Outcome]:
    doing = f"working through {total * views:,} frames, {views} for each model"
    for number, outcome in enumerate(reported(outcomes, total, doing, stays=True), 1):
        if not shows_a_bar():
            say(printable(f"[{number}/{total}] {outcome.status} {outcome.source}"))
        for text in outcome.messages:
            say(f"{'error' if outcome.status == 'failed' else 'warning'}: {text}")
        yield outcome
