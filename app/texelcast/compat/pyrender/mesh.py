"""A list of primitives, and the making of one from trimesh's objects."""

import copy
from typing import Any

from ...values.arrays import Array
from .constants import GLTF
from .fields import NAME, Field, assign
from .material import Material, MetallicRoughnessMaterial
from .primitive import Bounded, Primitive, box_of

_FROM_GLTF = """normalTexture occlusionTexture emissiveTexture emissiveFactor alphaCutoff baseColorFactor
    baseColorTexture metallicFactor roughnessFactor metallicRoughnessTexture"""


class Mesh(Bounded):
    name, primitives, weights, is_visible = Field(NAME), Field(), Field(), Field()

    def __init__(
        self, primitives: list[Primitive], name: str | None = None, weights: Any = None, is_visible: bool = True
    ) -> None:
        assign(self, primitives=primitives, name=name, weights=weights, is_visible=is_visible)

    @property
    def bounds(self) -> Array:
        return box_of([each.bounds for each in self.primitives])

    @property
    def is_transparent(self) -> bool:
        return any(each.is_transparent for each in self.primitives)

    @staticmethod
    def from_points(
        points: Any, colors: Any = None, normals: Any = None, is_visible: bool = True, poses: Any = None
    ) -> "Mesh":
        return Mesh([Primitive(points, normals, color_0=colors, mode=GLTF.POINTS, poses=poses)], is_visible=is_visible)

    @staticmethod
    def from_trimesh(
        mesh: Any,
        material: Material | None = None,
        is_visible: bool = True,
        poses: Any = None,
        wireframe: bool = False,
        smooth: bool = True,
    ) -> "Mesh":
        """Of a `trimesh.Trimesh`, or a list of them. A material takes the place of their own, and of their colours."""
        parts = [mesh] if hasattr(mesh, "vertex_normals") else mesh
        if not (hasattr(parts, "__len__") and all(hasattr(part, "vertex_normals") for part in parts)):
            raise TypeError(f"mesh must be a Trimesh or a list of them, not {type(mesh).__name__}")
        return Mesh([_primitive(part, material, poses, wireframe, smooth) for part in parts], is_visible=is_visible)


def _primitive(mesh: Any, given: Material | None, poses: Any, wireframe: bool, smooth: bool) -> Primitive:
    visual, rows = mesh.visual, slice(None) if smooth else mesh.faces.ravel()
    kind, colors, uv = visual.kind if visual.defined else None, None, getattr(visual, "uv", None)
    if kind == "vertex" and not given:
        colors = visual.vertex_colors[rows]
    elif kind == "face" and not given:
        if smooth:
            raise ValueError("a mesh with face colours needs smooth=False")
        colors = visual.face_colors.repeat(3, axis=0)
    # The copy shares its textures, so that they need not be uploaded again.
    material = copy.copy(given) or _material(visual.material if kind == "texture" else None, colors is not None)
    material.wireframe = wireframe
    return Primitive(
        mesh.vertices[rows],
        mesh.vertex_normals if smooth else mesh.face_normals.repeat(3, axis=0),
        texcoord_0=None if uv is None else uv[rows],
        color_0=colors,
        indices=mesh.faces if smooth else None,
        material=material,
        poses=poses,
    )


def _material(own: Any, has_colors: bool) -> Material:
    values: dict[str, Any]
    if hasattr(own, "metallicFactor"):
        values = {name: getattr(own, name) for name in _FROM_GLTF.split()} | {"doubleSided": bool(own.doubleSided)}
    elif hasattr(own, "glossiness"):
        shininess = own.kwargs.get("Ns", 1)
        roughness = (2 / (2 + float(shininess[0] if isinstance(shininess, list) else shininess))) ** 0.25
        values = {"baseColorFactor": own.diffuse, "baseColorTexture": own.image, "roughnessFactor": roughness}
    else:
        grey = 1.0 if has_colors else 0.3
        values = {"baseColorFactor": (grey, grey, grey, 1.0), "metallicFactor": 0.2, "roughnessFactor": 0.8}
    return MetallicRoughnessMaterial(alphaMode="BLEND", **values)
