"""The settings of a batch, and how they compare with those of an earlier run."""

import dataclasses
import hashlib
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..files.load import LOAD_OPTIONS, load
from ..plan.render.options import DEFAULTS
from ..scene.scene import Scene
from ..values.arrays import Size
from ..values.choices import FloatFormat, Lens, Projection, Up
from ..values.immutable import Immutable, arguments_of
from . import manifest

_FIRST = ("samples", "lighting", "wireframe", "background", "mapping", "filter")
_LATER = {
    **dict.fromkeys(("up", "lens", "distortion", "depth_scale", "animation", "variant", "radiance_format")),
    **dict.fromkeys(("columns", "values", "radius")),
    "as_points": False,
    **{name: default for name, default in DEFAULTS.items() if name not in _FIRST},
}
"""Settings that the first release did not have. They are recorded only when set, so that its folders still match."""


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
    up: Up | None = None
    prune: bool = False  # whether to remove the views and outputs that were not asked for
    lens: Lens | None = None
    distortion: tuple[float, ...] | None = None
    depth_scale: float | None = None
    animation: int | str | None = None
    variant: int | str | None = None
    radiance_format: FloatFormat | None = None
    columns: tuple[int | str, ...] | None = None
    values: str | None = None
    radius: float | None = None
    as_points: bool = False

    def load(self, source: Path) -> Scene:
        scene = load(source, **{name: getattr(self, name) for name in LOAD_OPTIONS})
        return scene if self.animation is None else scene.at(0)

    def settings(self) -> manifest.Record:
        """As plain JSON, with a hash in place of each image."""
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        flat = fields | fields.pop("render") | fields.pop("material")
        unsaid = {"render", "material", "prune"} | {name for name in _LATER if flat[name] is _LATER[name]}
        return json.loads(json.dumps({name: flat[name] for name in sorted(flat.keys() - unsaid)}, default=_plain))

    def continues(self, record: manifest.Record) -> bool:
        """Whether the record's settings differ at most in how many views and outputs there are."""
        amounts = dict.fromkeys(("views", "outputs"))
        return bool(record) and record["settings"] | amounts == self.settings() | amounts

    def including(self, record: manifest.Record) -> "Recipe":
        """This recipe, with the views and outputs of one that it continues."""
        outputs = tuple(dict.fromkeys((*record["settings"]["outputs"], *self.render["outputs"])))
        return replace(self, views=max(self.views, len(record["views"])), render=self.render | {"outputs": outputs})


def _plain(value: Any) -> Any:
    if isinstance(value, Immutable):
        return {type(value).__name__: arguments_of(value)}
    array = np.asarray(value)
    return (
        array.tolist()
        if array.ndim < 2
        else f"{array.shape} {array.dtype} {hashlib.sha256(array.tobytes()).hexdigest()}"
    )
