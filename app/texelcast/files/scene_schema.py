"""What a scene file may say. A key has the name of the Python argument, and one left out has its default."""

from typing import Annotated, Any, Literal

import pydantic
from pydantic import StrictBool, StrictInt, StrictStr

from ..errors import suggestion
from ..scene import choices

VERSION = 1


def _expecting(what: str) -> pydantic.WrapValidator:
    """One message for a value that may take several forms, in place of one for each form."""

    def check(value: Any, handler: Any) -> Any:
        try:
            return handler(value)
        except pydantic.ValidationError:
            raise ValueError(f"expected {what}, not {value!r:.60}") from None

    return pydantic.WrapValidator(check)


def _name_or_table(model: type[pydantic.BaseModel]) -> pydantic.PlainValidator:
    return pydantic.PlainValidator(lambda value: value if isinstance(value, str) else model.model_validate(value))


Number = Annotated[float, pydantic.Field(strict=True, allow_inf_nan=False)]
Pair = Annotated[tuple[Number, Number], _expecting("two numbers")]
Vector = Annotated[tuple[Number, Number, Number], _expecting("three numbers")]
Rows = list[list[Number]]
Color = Annotated[StrictStr | list[Number], _expecting('a colour such as "#ff8800" or [1, 0.5, 0]')]
Wraps = Annotated[StrictStr | tuple[StrictStr, StrictStr], _expecting("a wrap mode, or two for u and v")]


class Table(pydantic.BaseModel):
    @pydantic.model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                hint = suggestion(key, cls.model_fields) or f"; expected one of {', '.join(cls.model_fields)}"
                raise ValueError(f"unknown key {key!r}{hint}")
        return data

    def given(self, *leave_out: str) -> dict[str, Any]:
        return {key: value for key, value in self if key in self.model_fields_set and key not in leave_out}


class CameraTable(Table):
    focal: Annotated[Number | Pair, _expecting("a number or [fx, fy]")] | None = None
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
    R: Annotated[Rows | Vector, _expecting("a 3×3 matrix or a rotation vector")] | None = None
    t: Annotated[Rows | Vector, _expecting("three numbers")] | None = None


class MaterialTable(Table):
    texture: StrictStr | None = None
    color: Color | None = None
    mapping: choices.Mapping | None = None
    filter: choices.Filter | None = None
    wrap: Wraps | None = None
    double_sided: StrictBool | None = None
    origin: Vector | None = None
    axes: tuple[Vector, Vector] | None = None
    tile_size: Number | None = None
    alpha_mode: choices.AlphaMode | None = None
    alpha_cutoff: Number | None = None
    emissive: Color | None = None
    emissive_texture: StrictStr | None = None
    emissive_wrap: Wraps | None = None
    unlit: StrictBool | None = None
    shading: choices.Shading | None = None
    wireframe: Annotated[StrictBool | StrictStr, _expecting("true, false or a style")] | None = None
    line_width: Number | None = None
    line_color: Color | None = None
    point_size: Number | None = None


class MeshTable(Table):
    shape: Literal["quad", "grid", "cube", "pyramid", "sphere", "torus"] | None = None
    width: Number | None = None
    height: Number | None = None
    size: Number | None = None
    radius: Number | None = None
    tube: Number | None = None
    columns: StrictInt | None = None
    rows: StrictInt | None = None
    segments: StrictInt | None = None
    rings: StrictInt | None = None
    vertices: Rows | None = None
    faces: list[list[StrictInt]] | None = None
    lines: list[list[StrictInt]] | None = None
    points: list[StrictInt] | None = None
    uv: Rows | None = None
    emissive_uv: Rows | None = None
    normals: Rows | None = None
    colors: Rows | None = None


class NodeTable(Table):
    name: StrictStr | None = None
    parent: StrictStr | None = None
    mesh: Annotated[str | MeshTable, _name_or_table(MeshTable)] | None = None
    material: Annotated[str | MaterialTable, _name_or_table(MaterialTable)] | None = None
    model: StrictStr | None = None
    scale: Annotated[Number | Vector, _expecting("one number or three")] | None = None
    rotation: Vector | None = None
    translation: Vector | None = None
    order: choices.RotationOrder | None = None
    pivot: Vector | None = None
    matrix: Rows | None = None
    spin: Vector | None = None
    swing: Vector | None = None
    period: Number | None = None
    children: list["NodeTable"] = []


class SceneTable(Table):
    version: StrictInt
    description: StrictStr = ""
    background: Color | None = None
    size: Annotated[tuple[StrictInt, StrictInt], _expecting("[width, height] in whole pixels")] | None = None
    camera: CameraTable | None = None
    meshes: dict[str, MeshTable] = {}
    materials: dict[str, MaterialTable] = {}
    nodes: list[NodeTable] = []
