"""Names what a format cannot hold. Each lists what it does hold, so an argument that is added later counts as lost."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ....errors import warn
from ....scene.label import Label
from ....scene.material import VALUE_ARGUMENTS, Material, samplers_of
from ....scene.mesh import polygons_of
from ....scene.node import Node
from ....scene.scene import Scene
from ....scene.texture import Slot
from ....values.immutable import arguments_of, is_same
from .parts import SavedMesh, is_clear

ANY = ...
_REPEATED, _CLAMPED = ("repeat", "repeat"), ("clamp", "clamp")
_WRITTEN_OUT = ("mapping", "origin", "axes", "tile_size", "shading", *VALUE_ARGUMENTS)  # by parts.py
_ALL_HOLD: dict[str, Any] = dict.fromkeys(("texture", "color", "unlit", "colors", *_WRITTEN_OUT), ANY) | {
    "wrap": (_REPEATED, _CLAMPED)
}
_SHINE = "metallic roughness metallic_roughness_texture normal_texture normal_scale emissive emissive_texture"
_GLB_ALONE = "double_sided alpha_mode emissive_strength occlusion_texture occlusion_strength pixelated tangents"
_EXTENSIONS = (
    "transmission thickness attenuation_color attenuation_distance ior specular specular_color clearcoat "
    "clearcoat_roughness clearcoat_normal_scale sheen_color sheen_roughness"
)

_LIMITS = {".glb": "GLB cannot hold", ".obj": "OBJ cannot hold", ".ply": "PLY holds only the base colour, and not"}

HELD: dict[str, dict[str, Any]] = {
    ".ply": _ALL_HOLD | {"alpha of colors": ANY, "normals of points": ANY},
    ".obj": _ALL_HOLD | dict.fromkeys(_SHINE.split(), ANY) | {"alpha_mode": ("blend", "opaque")},
    ".glb": _ALL_HOLD
    | dict.fromkeys(
        [*_SHINE.split(), *_GLB_ALONE.split(), *_EXTENSIONS.split(), "alpha of colors", "normals of points"], ANY
    )
    | {f"{slot.prefix}{name}": ANY for slot in Slot for name in ("texture", "wrap", "uv")}
    | {f"{slot.prefix}filter": ("nearest", "bilinear", "anisotropic") for slot in Slot},
}
"""By suffix: the arguments of `Material` and `Mesh` that it holds, each with the values that it can hold."""


def name_losses(path: Path, root: Node, parts: list[SavedMesh], upright: bool) -> None:
    suffix = path.suffix.lower()
    shown = [setting for part in parts for setting in _shown(part)]
    if lost := _lost(shown, suffix):
        advice = "; GLB would keep more" if len(_lost(shown, ".glb")) < len(lost) else ""
        warn(f"{path}: {_LIMITS[suffix]} this model's {', '.join(lost)}{advice}")
    name_unwritten(path, root)
    if isinstance(root, Scene) and root.up != "y" and not upright:
        warn(f"{path}: the scene has {root.up} up, and readers will take y; upright=True (--upright) turns it")


def name_unwritten(path: Path, root: Node) -> None:
    if unwritten := [name for name, value in _beside_meshes(root).items() if value]:
        warn(f"{path}: only meshes and materials are written, and not the scene's {', '.join(unwritten)}")


def _lost(shown: list[tuple[str, Any]], suffix: str) -> list[str]:
    held = HELD[suffix]
    return list(
        dict.fromkeys(
            name
            for name, value in shown
            if held.get(name) is not ANY and not any(is_same(value, each) for each in held.get(name, ()))
        )
    )


def _shown(part: SavedMesh) -> Iterator[tuple[str, Any]]:
    """The settings that are not the defaults, and that make a difference to how this mesh is drawn."""
    mesh, material, samplers = part.mesh, part.material, samplers_of(part.material)
    own, usual = arguments_of(material), arguments_of(Material())
    del own[Slot.BASE.own_wrap], own[Slot.BASE.own_filter]  # its sampler gives them below
    for slot in Slot:
        names = f"{slot.prefix}wrap", f"{slot.prefix}filter", f"{slot.prefix}uv"
        usual |= dict(zip(names, (_REPEATED, usual["filter"], None), strict=True))
        own |= {name: usual[name] for name in names}
        if sampler := samplers.get(slot):
            uv = None if slot is Slot.BASE else getattr(mesh, names[2])
            own |= dict(zip(names, (sampler.wrap, sampler.filter, uv), strict=True))
    has_faces, is_outlined = len(mesh.triangles) > 0, len(mesh.triangles) > 0 and material.wireframe != "off"
    matters = {
        "double_sided": has_faces,
        "wireframe": has_faces,
        "line_color": is_outlined,
        "line_width": is_outlined or len(polygons_of(mesh)[1]),
        "point_size": len(mesh.points),
        "pixelated": samplers,
        "alpha_mode": is_clear(mesh, material),
        "alpha_cutoff": is_clear(mesh, material) and material.alpha_mode == "blend",
        "emissive_texture": any(material.emissive),
        "emissive_strength": any(material.emissive),
        "normal_scale": Slot.NORMAL in samplers,
        "occlusion_strength": Slot.OCCLUSION in samplers,
    }
    yield from ((name, own[name]) for name in own if matters.get(name, True) and not is_same(own[name], usual[name]))
    if mesh.tangents is not None and Slot.NORMAL in samplers:
        yield "tangents", mesh.tangents
    if mesh.normals is not None and len(mesh.points) and not material.unlit:
        yield "normals of points", mesh.normals
    if mesh.colors is not None and mesh.colors[:, 3].min() < 1 and material.alpha_mode != "opaque":
        yield "alpha of colors", mesh.colors


def _beside_meshes(root: Node) -> dict[str, Any]:
    scene = root if isinstance(root, Scene) else Scene([root])
    return {
        "cameras": scene.camera or scene.cameras,
        "lights": any(node.light for node in root.walk()),
        "labels": any(isinstance(node, Label) for node in root.walk()),
        "clip": any(node.clip for node in root.walk()),
        "other variants": scene.variants,
        "motion": scene.time is None and scene.duration,
        **{name: getattr(scene, name) for name in ("background", "size", "options")},
    }
