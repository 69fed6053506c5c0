"""One model's share of a batch. This is what a worker runs."""

import dataclasses
import hashlib
import json
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from ..errors import TexelcastError, TexelcastWarning, printable
from ..files.load import load
from ..files.outputs import write_outputs
from ..plan.styling import styled
from ..render import Renderer
from ..scene.scene import Scene
from ..values.arrays import Size
from ..values.choices import Projection
from ..values.immutable import Immutable, arguments_of
from . import manifest
from .views import seeded_views


@dataclass(frozen=True)
class Recipe:
    """Everything but the model that decides what is written."""

    views: int
    seed: int
    elevation_range: tuple[float, float]
    size: Size
    fov: float
    projection: Projection
    render: dict[str, Any]  # arguments of `render`
    material: dict[str, Any]  # arguments of `Material`, for every material

    def settings(self) -> manifest.Record:
        """As plain JSON, with a hash in place of each image."""
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        flat = fields | fields.pop("render") | fields.pop("material")
        return json.loads(
            json.dumps({name: flat[name] for name in sorted(flat.keys() - {"render", "material"})}, default=_plain)
        )


def _plain(value: Any) -> Any:
    if isinstance(value, Immutable):
        return {type(value).__name__: arguments_of(value)}
    array = np.asarray(value)
    return (
        array.tolist()
        if array.ndim < 2
        else f"{array.shape} {array.dtype} {hashlib.sha256(array.tobytes()).hexdigest()}"
    )


class Outcome(NamedTuple):
    source: Path
    status: Literal["rendered", "skipped", "failed"]
    messages: tuple[str, ...] = ()  # the error, or else any warnings


def render_model(renderer: Renderer, source: Path, output: Path, recipe: Recipe) -> Outcome:
    try:
        with warnings.catch_warnings(record=True, action="always", category=TexelcastWarning) as caught:
            return _render(renderer, source, output / manifest.folder_name(source), recipe, caught)
    except TexelcastError as error:
        return Outcome(source, "failed", (str(error),))
    except Exception as error:  # whatever one model sets off, the others go on
        return Outcome(source, "failed", (printable(f"{source}: {type(error).__name__}: {error}"),))


def _render(renderer: Renderer, source: Path, folder: Path, recipe: Recipe, caught: list[Any]) -> Outcome:
    manifest.sweep(folder)
    record, settings = manifest.read_record(folder), recipe.settings()
    current = (
        record.get("settings") == settings
        and manifest.unchanged(folder, record["inputs"])
        and manifest.unchanged(folder, record["outputs"])
    )
    if current and not record["warnings"]:
        return Outcome(source, "skipped")
    scene = load(source)
    inputs = {str(path): manifest.digest(path) for path in scene.files}
    if current and inputs == record["inputs"]:  # a texture that was missing is still missing
        return Outcome(source, "skipped", tuple(record["warnings"]))

    manifest.clear(folder)
    views = _write_views(renderer, styled(scene, recipe.render["mapping"], **recipe.material), folder, recipe)
    outputs = {name: manifest.digest(folder / name) for view in views for name in view["files"]}
    messages = list(dict.fromkeys(str(each.message) for each in caught if each.category is TexelcastWarning))
    record = {"source": str(source), "settings": settings, "inputs": inputs, "outputs": outputs}
    manifest.write_record(folder, record | {"warnings": messages, "views": views})
    return Outcome(source, "rendered", tuple(messages))


def _write_views(renderer: Renderer, scene: Scene, folder: Path, recipe: Recipe) -> list[manifest.Record]:
    cameras = seeded_views(
        scene, recipe.views, recipe.seed, recipe.elevation_range, recipe.size, recipe.fov, recipe.projection
    )
    views = []
    for index, frame in enumerate(renderer.render_views(scene, cameras, size=recipe.size, **recipe.render)):
        camera, files = frame.camera.to_opencv(frame.size), []
        for suffix in (".png", ".npz"):
            if outputs := {
                name: values for name, values in frame.outputs.items() if (name == "color") == (suffix == ".png")
            }:
                files.append(f"view_{index:04d}{suffix}")
                write_outputs(folder / files[-1], outputs, camera, frame.nodes)
        views.append({"files": files} | {name: values.tolist() for name, values in zip("KRt", camera, strict=True)})
    return views
