"""One camera as a table of keys: in a scene file, or alone in a JSON file."""

from typing import Annotated, Any

from pydantic import StrictStr

from ...errors import ArgumentError
from ...scene.camera import Camera
from ...scene.lens.model import model_of
from ...scene.transform import up_vector
from ...values import choices
from ...values.choices import Up
from ..validation import Number, Numbers, Pair, Pixels, Rows, Table, Vector, expecting, validated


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
    lens: choices.Lens | None = None
    distortion: Numbers | None = None
    size: Pixels | None = None
    name: StrictStr | None = None
    mask_path: StrictStr | None = None
    span: Rows | None = None
    aspect: Number | None = None
    eye: Vector | None = None
    target: Vector | None = None
    up: Vector | None = None
    K: Numbers | None = None
    R: Annotated[Rows | list[Number], expecting("a 3×3 matrix, a rotation vector or an extrinsic matrix")] | None = None
    t: Annotated[Rows | Vector, expecting("three numbers")] | None = None


KEYS = {*CameraTable.model_fields, "width", "fx", "fy", "cx", "cy", "files", "depth_scale"}


def camera_from_json(content: Any, lens: choices.Lens = "pinhole") -> Camera:
    """It may also have `width` and `height` for its size, and `fx`, `fy`, `cx` and `cy` for K."""
    if isinstance(content, dict):
        content = {key: value for key, value in content.items() if key not in ("files", "depth_scale")}
        content = {"lens": lens} | content
        if {"width", "height"} <= content.keys():
            content["size"] = content.pop("width"), content.pop("height")
        if {"fx", "fy", "cx", "cy"} <= content.keys():
            content["K"] = [content.pop("fx"), 0, content.pop("cx"), 0, content.pop("fy"), content.pop("cy"), 0, 0, 1]
    return camera_from(validated(CameraTable, content))


def camera_from(table: CameraTable, up: Up = "y") -> Camera:
    aim, opencv = ("eye", "target", "up"), ("K", "R", "t")
    lens, given = table.given(*aim, *opencv), table.model_fields_set
    if sum(bool(given & set(keys)) for keys in (aim, opencv, ["view"])) > 1:
        raise ArgumentError("give only one of: eye and target; K, R and t; view")
    if given & set(opencv):
        if table.K is None:
            raise ArgumentError("R and t need K")
        optics = {key: lens.pop(key) for key in ("distortion", "lens") if key in lens}
        is_cropped = table.span or optics.get("lens") == "cylindrical"
        if is_cropped and model_of(optics.get("lens") or "pinhole").is_panoramic:  # its K only repeats the span
            return Camera.from_opencv(table.K, table.R, table.t or (0, 0, 0)).replace(**lens | optics)
        return Camera.from_opencv(table.K, table.R, table.t or (0, 0, 0), **optics).replace(**lens)
    if not given & set(aim):
        return Camera(**lens)
    if table.eye is None:
        raise ArgumentError("target and up need eye")
    options: dict[str, Any] = {key: lens.pop(key) for key in ("fov", "projection", "lens") if key in lens}
    camera = Camera.look_at(table.eye, table.target or (0, 0, 0), up=table.up or up_vector(up), **options)
    sized = {"fov": None, "height": None} if given & {"focal", "height"} else {}
    return camera.replace(**(sized | lens))
