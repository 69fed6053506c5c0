"""What a scene file may say. A key has the name of the Python argument, and one left out has its default."""

from typing import Annotated, Literal

import pydantic
from pydantic import StrictBool, StrictFloat, StrictInt, StrictStr

from ...values import choices
from ..cameras.table import CameraTable
from ..validation import Number, Pixels, Rows, Table, Vector, expecting

VERSION = 1


def _name_or_table(model: type[pydantic.BaseModel]) -> pydantic.PlainValidator:
    return pydantic.PlainValidator(lambda value: value if isinstance(value, str) else model.model_validate(value))


Color = Annotated[StrictStr | list[Number], expecting('a colour such as "#ff8800" or [1, 0.5, 0]')]
NameOrNumber = Annotated[StrictStr | StrictInt, expecting("a name or a number")]
Planes = Annotated[
    list[tuple[Vector, Vector]], expecting("pairs of a point and a normal, such as [[[0, 0, 0], [0, 1, 0]]]")
]
Amount = Annotated[StrictBool | Number, expecting("true, false or a number")]
Wraps = Annotated[StrictStr | tuple[StrictStr, StrictStr], expecting("a wrap mode, or two for u and v")]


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
    emissive_strength: Number | None = None
    pixelated: Annotated[StrictBool | list[StrictStr], expecting("true, false or the names of textures")] | None = None
    unlit: StrictBool | None = None
    shading: choices.Shading | None = None
    wireframe: Annotated[StrictBool | StrictStr, expecting("true, false or a style")] | None = None
    line_width: Number | None = None
    line_color: Color | None = None
    point_size: Number | None = None
    metallic: Number | None = None
    roughness: Number | None = None
    normal_scale: Number | None = None
    occlusion_strength: Number | None = None
    emissive_filter: choices.Filter | None = None
    metallic_roughness_texture: StrictStr | None = None
    metallic_roughness_wrap: Wraps | None = None
    metallic_roughness_filter: choices.Filter | None = None
    normal_texture: StrictStr | None = None
    normal_wrap: Wraps | None = None
    normal_filter: choices.Filter | None = None
    occlusion_texture: StrictStr | None = None
    occlusion_wrap: Wraps | None = None
    occlusion_filter: choices.Filter | None = None
    transmission: Number | None = None
    thickness: Number | None = None
    attenuation_color: Color | None = None
    attenuation_distance: Number | None = None
    ior: Number | None = None
    specular: Number | None = None
    specular_color: Color | None = None
    clearcoat: Number | None = None
    clearcoat_roughness: Number | None = None
    clearcoat_normal_scale: Number | None = None
    sheen_color: Color | None = None
    sheen_roughness: Number | None = None
    transmission_texture: StrictStr | None = None
    transmission_wrap: Wraps | None = None
    transmission_filter: choices.Filter | None = None
    thickness_texture: StrictStr | None = None
    thickness_wrap: Wraps | None = None
    thickness_filter: choices.Filter | None = None
    specular_texture: StrictStr | None = None
    specular_wrap: Wraps | None = None
    specular_filter: choices.Filter | None = None
    specular_color_texture: StrictStr | None = None
    specular_color_wrap: Wraps | None = None
    specular_color_filter: choices.Filter | None = None
    clearcoat_texture: StrictStr | None = None
    clearcoat_wrap: Wraps | None = None
    clearcoat_filter: choices.Filter | None = None
    clearcoat_roughness_texture: StrictStr | None = None
    clearcoat_roughness_wrap: Wraps | None = None
    clearcoat_roughness_filter: choices.Filter | None = None
    clearcoat_normal_texture: StrictStr | None = None
    clearcoat_normal_wrap: Wraps | None = None
    clearcoat_normal_filter: choices.Filter | None = None
    sheen_color_texture: StrictStr | None = None
    sheen_color_wrap: Wraps | None = None
    sheen_color_filter: choices.Filter | None = None
    sheen_roughness_texture: StrictStr | None = None
    sheen_roughness_wrap: Wraps | None = None
    sheen_roughness_filter: choices.Filter | None = None
    colormap: Annotated[StrictStr | list[Color], expecting("a name, or a list of colours")] | None = None
    value_range: tuple[Number, Number] | None = None
    bands: StrictInt | None = None
    nan_color: Color | None = None
    value_name: StrictStr | None = None


Shape = Literal["quad", "grid", "cube", "pyramid", "sphere", "torus", "cylinder", "cone", "capsule", "arrow", "axes"]


class MeshTable(Table):
    shape: Shape | None = None
    start: Vector | None = None
    end: Vector | None = None
    width: Number | None = None
    height: Number | None = None
    size: Number | None = None
    radius: Annotated[Number | list[Number], expecting("a number, or one for each vertex")] | None = None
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
    metallic_roughness_uv: Rows | None = None
    normal_uv: Rows | None = None
    occlusion_uv: Rows | None = None
    transmission_uv: Rows | None = None
    thickness_uv: Rows | None = None
    specular_uv: Rows | None = None
    specular_color_uv: Rows | None = None
    clearcoat_uv: Rows | None = None
    clearcoat_roughness_uv: Rows | None = None
    clearcoat_normal_uv: Rows | None = None
    sheen_color_uv: Rows | None = None
    sheen_roughness_uv: Rows | None = None
    face_colors: Rows | None = None
    source_vertex: list[StrictInt] | None = None
    source_count: StrictInt | None = None
    tangents: Rows | None = None
    normals: Rows | None = None
    colors: Rows | None = None
    values: list[StrictInt | StrictFloat] | None = None  # which may be nan
    values_per: choices.Per | None = None


class LightTable(Table):
    type: Literal["ambient", "directional", "point", "spot", "environment"]
    color: Color | None = None
    intensity: Number | None = None
    direction: Vector | None = None
    follow_camera: StrictBool | None = None
    position: Vector | None = None
    range: Number | None = None
    inner: Number | None = None
    outer: Number | None = None
    image: StrictStr | None = None
    rotation: Number | None = None


class LabelTable(Table):
    text: StrictStr
    position: Vector | None = None
    size: Number | None = None
    color: Color | None = None
    offset: tuple[Number, Number] | None = None


class OptionsTable(Table):
    lighting: (
        Annotated[choices.Lighting | list[choices.Lighting], expecting("headlight, studio, scene or none")] | None
    ) = None
    background: Literal["environment"] | None = None
    shadows: StrictBool | None = None
    shadow_size: StrictInt | None = None
    exposure: Number | None = None
    tone_mapping: choices.ToneMapping | None = None
    matte: StrictBool | None = None
    colorbar: Annotated[StrictBool | StrictStr, expecting("true, false or a title")] | None = None
    ambient_occlusion: Amount | None = None
    outlines: Amount | None = None
    outline_color: Color | None = None
    crease_angle: Number | None = None
    clip: Planes | None = None
    cap_color: Color | None = None


class NodeTable(Table):
    name: StrictStr | None = None
    parent: StrictStr | None = None
    mesh: Annotated[str | MeshTable, _name_or_table(MeshTable)] | None = None
    material: Annotated[str | MaterialTable, _name_or_table(MaterialTable)] | None = None
    model: StrictStr | None = None
    animation: NameOrNumber | None = None
    variant: NameOrNumber | None = None
    columns: list[NameOrNumber] | None = None
    values: StrictStr | None = None
    radius: Number | None = None
    as_points: StrictBool = False
    light: LightTable | None = None
    label: Annotated[str | LabelTable, _name_or_table(LabelTable)] | None = None
    clip: Planes | None = None
    scale: Annotated[Number | Vector, expecting("one number or three")] | None = None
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
    size: Pixels | None = None
    up: choices.Up | None = None
    camera: CameraTable | None = None
    options: OptionsTable = OptionsTable()
    meshes: dict[str, MeshTable] = {}
    materials: dict[str, MaterialTable] = {}
    nodes: list[NodeTable] = []
