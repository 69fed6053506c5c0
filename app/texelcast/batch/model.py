"""One model's share of a batch. This is what a worker runs."""

import hashlib
from collections.abc import Collection
from pathlib import Path
from typing import Literal, NamedTuple

from ..errors import ArgumentError, TexelcastError, holding_warnings, printable, warn
from ..files.cameras.writer import camera_texts
from ..files.outputs import write_outputs
from ..files.writing import Writers, write_together
from ..plan.render.shot import room_to_fit
from ..render.renderer import Renderer
from ..scene.lens.changes import with_lens
from ..scene.scene import Scene
from ..scene.styling import styled, unusable
from ..values.outputs import DEPTHS, Output
from . import manifest
from .folders import moved_inputs
from .recipe import Recipe
from .views import seeded_views


class Outcome(NamedTuple):
    source: Path
    status: Literal["rendered", "skipped", "failed"]
    messages: tuple[str, ...] = ()  # the error, or else any warnings


def render_model(renderer: Renderer, source: Path, folder: Path, recipe: Recipe) -> Outcome:
    try:
        with (
            holding_warnings() as caught,
            Writers() as writers,
        ):
            return _render(renderer, source, folder, recipe, caught, writers)
    except TexelcastError as error:
        return Outcome(source, "failed", (str(error),))
    except Exception as error:  # whatever one model sets off, the others go on
        return Outcome(source, "failed", (printable(f"{source}: {type(error).__name__}: {error}"),))


def _render(
    renderer: Renderer, source: Path, folder: Path, recipe: Recipe, caught: list[str], writers: Writers
) -> Outcome:
    manifest.sweep(folder)
    record, scene = _record_at(source, folder), None
    exported = record.get("cameras", {})
    continued = recipe.continues(record) and manifest.unchanged(folder, record["inputs"])
    if continued and record["warnings"]:  # a texture that was missing may have turned up
        scene = recipe.load(source)
        continued = _digests_of(scene) == record["inputs"]
    if continued and not recipe.prune:
        recipe = recipe.including(record)
    views = _sound_views(folder, record, recipe) if continued else {}
    complete = len(views) == recipe.views
    if complete and not recipe.prune:
        return Outcome(source, "skipped", tuple(record["warnings"]))

    if not complete:
        scene = scene or recipe.load(source)
        fresh: manifest.Record = {
            "source": str(source),
            "settings": recipe.settings(),
            "inputs": _digests_of(scene),
            "outputs": {},
        }
        fresh |= {"warnings": [], "views": [], "shading": manifest.SHADING, "cameras": exported}
        if record and not continued:  # from here on, the old record would lie about the files
            manifest.write_record(folder, record := fresh | {"earlier": _left_over(record, recipe)})
        shading = record.get("shading", 1) if views else manifest.SHADING
        views |= _write_views(renderer, _styled(scene, recipe), folder, recipe, views, writers)
        record = fresh | {
            "shading": shading,
            "earlier": _left_over(record | {"views": []}, recipe),
        }

    listed = [views[index] for index in range(recipe.views)]
    record |= {"settings": recipe.settings(), "views": listed}
    if recipe.prune or not record.get("earlier"):
        record.pop("earlier", None)
    record["cameras"] = _export_cameras(folder, record | {"cameras": exported}, writers)
    writers.finish()
    record["outputs"] = {name: manifest.digest(folder / name) for view in listed for name in view["files"]}
    messages = sorted(caught)
    record["warnings"] = list(dict.fromkeys([*record["warnings"], *messages]))
    manifest.write_record(folder, record)
    if recipe.prune:
        manifest.remove_views(folder, keep=record["outputs"])
    return Outcome(source, "skipped" if complete else "rendered", tuple(record["warnings"]))


def _styled(scene: Scene, recipe: Recipe) -> Scene:
    scene = styled(scene, recipe.render["mapping"], **recipe.material)
    for name, reason in unusable(scene, recipe.render["wireframe"]).items():
        if (recipe.render | recipe.material).get(name) is not None:
            warn(f"{name} has no effect on {scene.name}, since {reason}")
    return scene


def replaces_unlike_files(folder: Path, recipe: Recipe) -> bool:
    """Whether drawing this model will replace files that were made with other settings, or shaded another way."""
    record = manifest.read_record(folder)
    if not record or not record["views"]:
        return False
    if not recipe.continues(record):
        return True
    if record.get("shading", 1) == manifest.SHADING:
        return False
    wanted = recipe if recipe.prune else recipe.including(record)
    return len(_sound_views(folder, record, wanted)) < min(len(record["views"]), wanted.views)


def _record_at(source: Path, folder: Path) -> manifest.Record:
    """The folder's record, brought up to date if the model has moved."""
    record = manifest.read_record(folder)
    if record and record["source"] != str(source):
        manifest.write_record(
            folder, record := record | {"source": str(source), "inputs": moved_inputs(record, source)}
        )
    return record


def _digests_of(scene: Scene) -> dict[str, str | None]:
    return {str(path): manifest.digest(path) for path in scene.files}


def _sound_views(folder: Path, record: manifest.Record, recipe: Recipe) -> dict[int, manifest.Record]:
    """By their numbers, the recorded views that hold just the recipe's outputs, and are still as they were written."""
    if set(record["settings"]["outputs"]) != set(recipe.render["outputs"]):
        return {}
    return {
        index: view
        for index, view in enumerate(record["views"][: recipe.views])
        if manifest.unchanged(folder, {name: record["outputs"].get(name, "") for name in view["files"]})
    }


def _left_over(record: manifest.Record, recipe: Recipe) -> list[manifest.Record]:
    """The views of earlier runs whose files the recipe does not replace, with the settings that made them."""
    replaced = {name for index in range(recipe.views) for name in _files_of(index, recipe)}
    runs = []
    for run in (*record.get("earlier", []), record):
        views = [view | {"files": [name for name in view["files"] if name not in replaced]} for view in run["views"]]
        if kept := [view for view in views if view["files"]]:
            runs.append({"settings": run["settings"], "views": kept})
    return runs


def _files_of(index: int, recipe: Recipe) -> dict[str, list[Output]]:
    files: dict[str, list[Output]] = {}
    for name in sorted(recipe.render["outputs"], key=lambda name: name != "color"):
        ending = "png" if name == "color" else f"{name}.png" if recipe.depth_scale and name in DEPTHS else "npz"
        ending = f"radiance.{recipe.radiance_format or 'tif'}" if name == "radiance" else ending
        files.setdefault(f"view_{index:04d}.{ending}", []).append(name)
    return files


def _write_views(
    renderer: Renderer, scene: Scene, folder: Path, recipe: Recipe, present: Collection[int], writers: Writers
) -> dict[int, manifest.Record]:
    from ..files.cameras.own import record_of

    room = room_to_fit(scene, recipe.size, recipe.render.get("colorbar"))
    cameras = seeded_views(
        scene, recipe.views, recipe.seed, recipe.elevation_range, room, recipe.fov, recipe.projection
    )
    views, missing = {}, [index for index in range(recipe.views) if index not in present]
    chosen = [with_lens(cameras[index], recipe.lens, recipe.distortion) for index in missing]
    frames = renderer.render_views(scene, chosen, size=recipe.size, **recipe.render)
    for index, frame in zip(missing, frames, strict=True):
        files = _files_of(index, recipe)
        for name, outputs in files.items():
            arrays = {output: frame.outputs[output] for output in outputs}
            writers.start(write_outputs, folder / name, arrays, frame.camera, frame.nodes, recipe.depth_scale)
        views[index] = {"files": list(files)} | record_of(frame.camera, frame.size)
    return views


def _export_cameras(folder: Path, record: manifest.Record, writers: Writers) -> dict[str, str]:
    """Writes the views' cameras for other programs, and returns the files' digests. Others' files are left alone."""
    from ..files.cameras.own import read_batch

    cameras, ours = list(read_batch(folder, record)), record.get("cameras", {})
    digests: dict[str, str] = {}
    for target in ("transforms.json", "sparse/0") if cameras[0].projection == "perspective" else ():
        try:
            texts = {path.as_posix(): text.encode() for path, text in camera_texts(Path(target), cameras).items()}
        except ArgumentError as error:
            warn(f"{folder / target} was not written: {error}")
            continue
        wanted = {name: hashlib.sha256(text).hexdigest() for name, text in texts.items()}
        if any(manifest.digest(folder / name) not in (None, ours.get(name), wanted[name]) for name in texts):
            warn(f"{folder / target} is not as texelcast wrote it, so it was left alone, and may be out of date")
            continue
        writers.start(write_together, {folder / name: text for name, text in texts.items()})
        digests |= wanted
    return digests
