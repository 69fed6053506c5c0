"""The parts of glTF 2.0 that texelcast reads, with the specification's defaults."""

import math
from typing import Annotated, Any, Literal

import pydantic
from pydantic import Field
from pydantic.alias_generators import to_camel

Index = Annotated[int, Field(ge=0, lt=2**53)]
Vec2 = tuple[float, float]
Vec3 = tuple[float, float, float]
Vec4 = tuple[float, float, float, float]
WrapCode = Literal[10497, 33071, 33648]


class Property(pydantic.BaseModel):
    model_config = pydantic.ConfigDict(alias_generator=to_camel, allow_inf_nan=False, defer_build=True)


class Buffer(Property):
    byte_length: Index
    uri: str | None = None


class Span(Property):
    buffer: Index
    byte_length: Index
    byte_offset: Index = 0


class Meshopt(Span):
    byte_stride: Index
    count: Index
    mode: Literal["ATTRIBUTES", "TRIANGLES", "INDICES"]
    filter: Literal["NONE", "OCTAHEDRAL", "QUATERNION", "EXPONENTIAL"] = "NONE"


class BufferViewExtensions(Property):
    meshopt: Meshopt | None = Field(default=None, alias="EXT_meshopt_compression")


class BufferView(Span):
    byte_stride: Annotated[int, Field(ge=0, le=252)] = 0
    extensions: BufferViewExtensions = BufferViewExtensions()


class SparseValues(Property):
    buffer_view: Index
    byte_offset: Index = 0


class SparseIndices(SparseValues):
    component_type: Literal[5121, 5123, 5125]


class Sparse(Property):
    count: Index
    indices: SparseIndices
    values: SparseValues


class Accessor(Property):
    component_type: Literal[5120, 5121, 5122, 5123, 5125, 5126]
    count: Index
    type: Literal["SCALAR", "VEC2", "VEC3", "VEC4", "MAT2", "MAT3", "MAT4"]
    buffer_view: Index | None = None
    byte_offset: Index = 0
    normalized: bool = False
    sparse: Sparse | None = None


class Image(Property):
    uri: str | None = None
    buffer_view: Index | None = None


class Sampler(Property):
    mag_filter: int | None = None
    min_filter: int | None = None
    wrap_s: WrapCode = 10497
    wrap_t: WrapCode = 10497


class ImageSource(Property):
    source: Index | None = None


class TextureExtensions(Property):
    webp: ImageSource = Field(default=ImageSource(), alias="EXT_texture_webp")
    avif: ImageSource = Field(default=ImageSource(), alias="EXT_texture_avif")
    ktx2: ImageSource = Field(default=ImageSource(), alias="KHR_texture_basisu")


class Texture(ImageSource):
    sampler: Index | None = None
    extensions: TextureExtensions = TextureExtensions()


class TextureTransform(Property):
    offset: Vec2 = (0, 0)
    rotation: float = 0
    scale: Vec2 = (1, 1)
    tex_coord: Index | None = None


class TextureInfoExtensions(Property):
    transform: TextureTransform = Field(default=TextureTransform(), alias="KHR_texture_transform")


class TextureInfo(Property):
    index: Index
    tex_coord: Index = 0
    scale: float = 1  # of a normal texture
    strength: float = 1  # of an occlusion texture
    extensions: TextureInfoExtensions = TextureInfoExtensions()


class MetallicRoughness(Property):
    base_color_factor: Vec4 = (1, 1, 1, 1)
    base_color_texture: TextureInfo | None = None
    metallic_factor: float = 1
    roughness_factor: float = 1
    metallic_roughness_texture: TextureInfo | None = None


class SpecularGlossiness(Property):
    diffuse_factor: Vec4 = (1, 1, 1, 1)
    diffuse_texture: TextureInfo | None = None
    specular_factor: Vec3 = (1, 1, 1)
    glossiness_factor: float = 1
    specular_glossiness_texture: TextureInfo | None = None


class Transmission(Property):
    transmission_factor: float = 0
    transmission_texture: TextureInfo | None = None


class Volume(Property):
    thickness_factor: float = 0
    thickness_texture: TextureInfo | None = None
    attenuation_distance: Annotated[float, Field(allow_inf_nan=True)] | None = None
    attenuation_color: Vec3 = (1, 1, 1)


class Ior(Property):
    ior: float = 1.5


class Specular(Property):
    specular_factor: float = 1
    specular_texture: TextureInfo | None = None
    specular_color_factor: Vec3 = (1, 1, 1)
    specular_color_texture: TextureInfo | None = None


class Clearcoat(Property):
    clearcoat_factor: float = 0
    clearcoat_texture: TextureInfo | None = None
    clearcoat_roughness_factor: float = 0
    clearcoat_roughness_texture: TextureInfo | None = None
    clearcoat_normal_texture: TextureInfo | None = None


class Sheen(Property):
    sheen_color_factor: Vec3 = (0, 0, 0)
    sheen_color_texture: TextureInfo | None = None
    sheen_roughness_factor: float = 0
    sheen_roughness_texture: TextureInfo | None = None


class EmissiveStrength(Property):
    emissive_strength: float = 1


class MaterialExtensions(Property):
    glossy: SpecularGlossiness | None = Field(default=None, alias="KHR_materials_pbrSpecularGlossiness")
    transmission: Transmission = Field(default=Transmission(), alias="KHR_materials_transmission")
    volume: Volume = Field(default=Volume(), alias="KHR_materials_volume")
    ior: Ior = Field(default=Ior(), alias="KHR_materials_ior")
    specular: Specular = Field(default=Specular(), alias="KHR_materials_specular")
    clearcoat: Clearcoat = Field(default=Clearcoat(), alias="KHR_materials_clearcoat")
    sheen: Sheen = Field(default=Sheen(), alias="KHR_materials_sheen")
    unlit: Any = Field(default=None, alias="KHR_materials_unlit")
    strength: EmissiveStrength = Field(default=EmissiveStrength(), alias="KHR_materials_emissive_strength")


class Material(Property):
    pbr_metallic_roughness: MetallicRoughness = MetallicRoughness()
    emissive_factor: Vec3 = (0, 0, 0)
    emissive_texture: TextureInfo | None = None
    normal_texture: TextureInfo | None = None
    occlusion_texture: TextureInfo | None = None
    alpha_mode: Literal["OPAQUE", "MASK", "BLEND"] = "OPAQUE"
    alpha_cutoff: float = 0.5
    double_sided: bool = False
    extras: Any = None
    extensions: MaterialExtensions = MaterialExtensions()


class Attributes(Property):
    attributes: dict[str, Index]


class Draco(Attributes):
    buffer_view: Index


class Variant(Property):
    name: str = ""


class VariantMapping(Property):
    material: Index
    variants: list[Index]


class Variants(Property):
    """The file has the list, and a primitive has mappings."""

    variants: list[Variant] = []
    mappings: list[VariantMapping] = []


class Splatting(Property):
    kernel: str = "ellipse"
    color_space: str = "srgb_rec709_display"


class PrimitiveExtensions(Property):
    splatting: Splatting | None = Field(default=None, alias="KHR_gaussian_splatting")
    variants: Variants = Field(default=Variants(), alias="KHR_materials_variants")
    draco: Draco | None = Field(default=None, alias="KHR_draco_mesh_compression")


class Primitive(Attributes):
    indices: Index | None = None
    material: Index | None = None
    mode: Literal[0, 1, 2, 3, 4, 5, 6] = 4
    targets: list[dict[str, Index]] = []
    extensions: PrimitiveExtensions = PrimitiveExtensions()


class Mesh(Property):
    primitives: list[Primitive]
    weights: list[float] = []
    name: str = ""


class Cone(Property):
    inner_cone_angle: float = 0
    outer_cone_angle: float = math.pi / 4


class Light(Property):
    type: Literal["directional", "point", "spot"]
    color: Vec3 = (1, 1, 1)
    intensity: float = 1
    range: float | None = None
    spot: Cone = Cone()


class Lights(Property):
    """The file has the list, and a node has a number."""

    lights: list[Light] = []
    light: Index | None = None


class LightExtensions(Property):
    punctual: Lights = Field(default=Lights(), alias="KHR_lights_punctual")


class Visibility(Property):
    visible: bool = True


class NodeExtensions(LightExtensions):
    visibility: Visibility = Field(default=Visibility(), alias="KHR_node_visibility")
    instancing: Attributes | None = Field(default=None, alias="EXT_mesh_gpu_instancing")


class Node(Property):
    name: str = ""
    children: list[Index] = []
    mesh: Index | None = None
    skin: Index | None = None
    camera: Index | None = None
    matrix: Annotated[list[float], Field(min_length=16, max_length=16)] | None = None
    translation: Vec3 = (0, 0, 0)
    rotation: Vec4 = (0, 0, 0, 1)
    scale: Vec3 = (1, 1, 1)
    weights: list[float] = []
    extensions: NodeExtensions = NodeExtensions()


class Skin(Property):
    joints: list[Index]
    inverse_bind_matrices: Index | None = None


class Perspective(Property):
    yfov: float
    aspect_ratio: float = 0
    znear: float
    zfar: float | None = None


class Orthographic(Property):
    xmag: float = 0
    ymag: float
    znear: float
    zfar: float


class Camera(Property):
    perspective: Perspective | None = None
    orthographic: Orthographic | None = None


class Target(Property):
    path: str
    node: Index | None = None


class Channel(Property):
    sampler: Index
    target: Target


class AnimationSampler(Property):
    input: Index
    output: Index
    interpolation: Literal["STEP", "LINEAR", "CUBICSPLINE"] = "LINEAR"


class Animation(Property):
    channels: list[Channel]
    samplers: list[AnimationSampler]
    name: str = ""


class Scene(Property):
    nodes: list[Index] = []


class RootExtensions(LightExtensions):
    variants: Variants = Field(default=Variants(), alias="KHR_materials_variants")


class Root(Property):
    scene: Index = 0
    scenes: list[Scene] = []
    nodes: list[Node] = []
    meshes: list[Mesh] = []
    materials: list[Material] = []
    textures: list[Texture] = []
    images: list[Image] = []
    samplers: list[Sampler] = []
    accessors: list[Accessor] = []
    buffer_views: list[BufferView] = []
    buffers: list[Buffer] = []
    cameras: list[Camera] = []
    skins: list[Skin] = []
    animations: list[Animation] = []
    extensions: RootExtensions = RootExtensions()
    extensions_used: list[str] = []
    extensions_required: list[str] = []
