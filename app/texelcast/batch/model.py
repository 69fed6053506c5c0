"""One model's share of a batch. This is what a worker runs."""

import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ..errors import TexelcastError, TexelcastWarning, printable
from ..files.load import load
from ..files.outputs import write_outputs
from ..plan.styling import styled
from ..render import Renderer
from ..scene.scene import Scene
from ..values.choices import Output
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
        with warnings.catch_warnings(record=True, action="always", category=TexelcastWarning) as caught:
            return _render(renderer, source, folder, recipe, caught)
    except TexelcastError as error:
        return Outcome(source, "failed", (str(error),))
    except Exception as error:  # whatever one model sets off, the others go on
        return Outcome(source, "failed", (printable(f"{source}: {type(error).__name__}: {error}"),))


def _render(renderer: Renderer, source: Path, folder: Path, recipe: Recipe, caught: list[Any]) -> Outcome:
    manifest.sweep(folder)
    record, scene = _record_at(source, folder), None
    continued = recipe.continues(record) and manifest.unchanged(folder, record["inputs"])
    if continued and record["warnings"]:  # a texture that was missing may have turned up
        scene = load(source, up=recipe.up)
        continued = _digests_of(scene) == record["inputs"]
    if continued and not recipe.prune:
        recipe = recipe.including(record)
    views = _sound_views(folder, record, recipe) if continued else {}
    complete = len(views) == recipe.views
    if complete and not recipe.prune:
        return Outcome(source, "skipped", tuple(record["warnings"]))

    if not complete:
        scene = scene or load(source, up=recipe.up)
        fresh: manifest.Record = {
            "source": str(source),
            "settings": recipe.settings(),
            "inputs": _digests_of(scene),
            "outputs": {},
        }
        fresh |= {"warnings": [], "views": [], "shading": manifest.SHADING}
        if record and not continued:  # from here on, the old record would lie about the files
            manifest.write_record(folder, record := fresh | {"earlier": _left_over(record, recipe)})
        shading = record.get("shading", 1) if views else manifest.SHADING
        views |= _write_views(
            renderer, styled(scene, recipe.render["mapping"], **recipe.material), folder, recipe, views
        )
        messages = list(dict.fromkeys(str(each.message) for each in caught if each.category is TexelcastWarning))
        record = fresh | {
            "warnings": messages,
            "shading": shading,
            "earlier": _left_over(record | {"views": []}, recipe),
        }

    listed = [views[index] for index in range(recipe.views)]
    outputs = {name: manifest.digest(folder / name) for view in listed for name in view["files"]}
    record |= {"settings": recipe.settings(), "outputs": outputs, "views": listed}
    if recipe.prune or not record.get("earlier"):
        record.pop("earlier", None)
    manifest.write_record(folder, record)
    if recipe.prune:
        manifest.remove_views(folder, keep=outputs)
    return Outcome(source, "skipped" if complete else "rendered", tuple(record["warnings"]))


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
        files.setdefault(f"view_{index:04d}.{'png' if name == 'color' else 'npz'}", []).append(name)
    return files


def _write_views(
    renderer: Renderer, scene: Scene, folder: Path, recipe: Recipe, present: Collection[int]
) -> dict[int, manifest.Record]:
    cameras = seeded_views(
        scene, recipe.views, recipe.seed, recipe.elevation_range, recipe.size, recipe.fov, recipe.projection
    )
    views = {}
    for index in (index for index in range(recipe.views) if index not in present):
        frame, files = renderer.render(scene, cameras[index], recipe.size, **recipe.render), _files_of(index, recipe)
        camera = frame.camera.to_opencv(frame.size)
        for name, outputs in files.items():
            write_outputs(folder / name, {output: frame.outputs[output] for output in outputs}, camera, frame.nodes)
        views[index] = {"files": list(files)} | {
            key: values.tolist() for key, values in zip("KRt", camera, strict=True)
        }
    return views
