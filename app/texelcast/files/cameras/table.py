"""One camera as a table of keys: in a scene file, or alone in a JSON file."""

import json
from pathlib import Path
from typing import Annotated, Any

from ...errors import ArgumentError
from ...scene.camera import Camera
from ...scene.transform import up_vector
from ...values import choices
from ...values.choices import Up
from ..reading import about, read_bytes, text_of
from ..validation import Number, Pair, Rows, Table, Vector, expecting, validated


class CameraTable(Table):
    focal: Annotated[Number | Pair, expecting("a number or [fx, fy]")] | None = None
    fov: Number | None = None
    view: Rows | None = None
    projection: choices.Projection | None = None
    height: Number | None = None
    center: Pair | None = None
    skew: Number | None = None
    near: Number | None = None
    far: Number | None = None
    eye: Vector | None = None
    target: Vector | None = None
    up: Vector | None = None
    K: Rows | None = None
    R: Annotated[Rows | Vector, expecting("a 3×3 matrix or a rotation vector")] | None = None
    t: Annotated[Rows | Vector, expecting("three numbers")] | None = None


def read_camera(path: Path) -> Camera:
    """From JSON with the keys of a scene file's camera, such as K, R and t. A view from a batch's manifest will do."""
    with about(path):
        try:
            content = json.loads(text_of(read_bytes(path)))
        except ValueError as error:
            raise ArgumentError(f"it is not valid JSON: {error}") from None
        if isinstance(content, dict):
            content.pop("files", None)
        return camera_from(validated(CameraTable, content))


def camera_from(table: CameraTable, up: Up = "y") -> Camera:
    aim, opencv = ("eye", "target", "up"), ("K", "R", "t")
    lens, given = table.given(*aim, *opencv), table.model_fields_set
    if sum(bool(given & set(keys)) for keys in (aim, opencv, ["view"])) > 1:
        raise ArgumentError("give only one of: eye and target; K, R and t; view")
    if given & set(opencv):
        if table.K is None:
            raise ArgumentError("R and t need K")
        return Camera.from_opencv(table.K, table.R, table.t or (0, 0, 0)).replace(**lens)
    if not given & set(aim):
        return Camera(**lens)
    if table.eye is None:
        raise ArgumentError("target and up need eye")
    options: dict[str, Any] = {key: lens.pop(key) for key in ("fov", "projection") if key in lens}
    camera = Camera.look_at(table.eye, table.target or (0, 0, 0), up=table.up or up_vector(up), **options)
    sized = {"fov": None, "height": None} if given & {"focal", "height"} else {}
    return camera.replace(**(sized | lens))
