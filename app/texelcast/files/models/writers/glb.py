"""Binary glTF."""

import functools
import hashlib
import json
import struct
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic.alias_generators import to_camel

from ....scene import transform
from ....scene.material import Material, samplers_of, shine_of
from ....scene.mesh import Mesh, origin_of, polygons_of
from ....scene.texture import Sampler, Slot, TextureImage
from ....values.arrays import Array, unit
from ....values.color import linear_rgba, to_linear
from ....values.image import has_alpha
from ..gltf.material_extensions import EXTENSION_OF, written_extensions
from ..gltf.materials import LINEAR, NEAREST, WRAPS
from ..gltf.meshes import LINES, POINTS, TRIANGLES
from .parts import SavedMesh, encoded, is_clear

_MIPMAPPED = 9987
_TYPES = {"<u2": 5123, "<u4": 5125, "<f4": 5126}


def glb_files(path: Path, parts: list[SavedMesh]) -> dict[Path, bytes]:
    writer = _Writer()
    root = writer.root
    tops = [writer.node(part) for part in parts]
    root |= {"scene": 0, "scenes": [{"nodes": tops}], "buffers": [{"byteLength": len(writer.data)}]}
    if used := {name for material in root["materials"] for name in material.get("extensions", ())}:
        root["extensionsUsed"] = sorted(used)
    text = json.dumps(root, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    head = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(writer.data), len(text), b"JSON")
    return {path: b"".join([head, text, struct.pack("<I4s", len(writer.data), b"BIN"), writer.data])}


def _directions(vectors: Array) -> Array:
    """glTF wants each of length 1, and a tangent's fourth number to be 1 or −1."""
    xyz = np.where(vectors[:, :3].any(axis=1, keepdims=True), unit(vectors[:, :3]), (0, 0, 1))
    return np.hstack([xyz, np.where(vectors[:, 3:] < 0, -1, 1)])


class _Writer:
    def __init__(self) -> None:
        self.root: dict[str, Any] = {"asset": {"version": "2.0", "generator": "texelcast"}}
        self.data = bytearray()
        self._accessors: dict[Any, int] = {}  # by content, since meshes often differ only in their material
        self.mesh, self.image = functools.cache(self._mesh), functools.cache(self._image)

    def add(self, kind: str, item: dict[str, Any]) -> int:
        self.root.setdefault(kind, []).append(item)
        return len(self.root[kind]) - 1

    def view(self, data: bytes) -> int:
        number = self.add("bufferViews", {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data)})
        self.data += data + bytes(-len(data) % 4)
        return number

    def node(self, part: SavedMesh) -> int:
        """glTF takes only a matrix that is a scaling and then a rotation. Any other is one rotation more."""
        matrix = part.matrix @ transform.translation(origin_of(part.mesh))
        node, linear = {"name": part.name, "mesh": self.mesh(part.mesh, part.material)}, matrix[:3, :3]
        if np.allclose(unit(linear.T) @ unit(linear.T).T, np.eye(3), rtol=0, atol=1e-7) and np.float32(
            np.linalg.det(linear)
        ):
            return self.add(
                "nodes", node | ({} if np.array_equal(matrix, np.eye(4)) else {"matrix": matrix.T.ravel().tolist()})
            )
        after, scale, before = np.linalg.svd(linear)
        after_sign, before_sign = np.sign(np.linalg.det([after, before]))
        inner = self.add("nodes", node | {"rotation": transform.quaternion_of(before * before_sign).tolist()})
        outer = {
            "translation": matrix[:3, 3],
            "rotation": transform.quaternion_of(after * after_sign),
            "scale": scale * after_sign * before_sign,
        }
        return self.add("nodes", {key: value.tolist() for key, value in outer.items()} | {"children": [inner]})

    def accessor(self, values: Array) -> int:
        is_float = values.ndim > 1
        stored = values.astype("<f4" if is_float else "<u2" if values.max() < 0xFFFF else "<u4")
        kind = {"componentType": _TYPES[stored.dtype.str], "type": f"VEC{stored.shape[-1]}" if is_float else "SCALAR"}
        bounds = {"min": stored.min(axis=0).tolist(), "max": stored.max(axis=0).tolist()} if is_float else {}
        if (key := (hashlib.sha256(stored.tobytes()).digest(), *kind.values())) not in self._accessors:
            item = {"bufferView": self.view(stored.tobytes()), "count": len(stored)} | kind | bounds
            self._accessors[key] = self.add("accessors", item)
        return self._accessors[key]

    def _mesh(self, mesh: Mesh, material: Material) -> int:
        own = [slot for slot in Slot if getattr(mesh, f"{slot.prefix}uv") is not None]
        arrays = {
            "POSITION": np.where(np.isnan(mesh.vertices), 0, mesh.vertices - origin_of(mesh)),
            "NORMAL": None if mesh.normals is None else _directions(mesh.normals),
            "TANGENT": None if mesh.tangents is None or mesh.normals is None else _directions(mesh.tangents),
            "COLOR_0": None if mesh.colors is None else linear_rgba(mesh.colors),
        } | {f"TEXCOORD_{number}": getattr(mesh, f"{slot.prefix}uv") for number, slot in enumerate(own)}
        common = {
            "attributes": {name: self.accessor(values) for name, values in arrays.items() if values is not None},
            "material": self._material(material, own, is_clear(mesh, material)),
        }
        points = mesh.points[~np.isnan(mesh.vertices[mesh.points]).any(axis=1)]
        kinds = {TRIANGLES: mesh.triangles, LINES: polygons_of(mesh)[1].edges(closed=False), POINTS: points}
        primitives = [
            common | {"mode": mode, "indices": self.accessor(rows.ravel())} for mode, rows in kinds.items() if len(rows)
        ]
        return self.add("meshes", {"primitives": primitives or [common | {"mode": POINTS}]})

    def _material(self, material: Material, own_uv: list[Slot], shows_through: bool) -> int:
        samplers, (metallic, roughness) = samplers_of(material), shine_of(material) or (0, 1)
        pbr = {
            "baseColorFactor": linear_rgba(material.color).tolist(),
            "metallicFactor": metallic,
            "roughnessFactor": roughness,
        }
        item: dict[str, Any] = {
            "pbrMetallicRoughness": pbr,
            "doubleSided": material.double_sided,
            "emissiveFactor": to_linear(np.array(material.emissive)).tolist(),
            "alphaMode": {"blend": "BLEND", "cutout": "MASK"}.get(
                material.alpha_mode if shows_through else "", "OPAQUE"
            ),
        }
        item |= {"alphaCutoff": material.alpha_cutoff} if item["alphaMode"] == "MASK" else {}
        item |= {} if shine_of(material) else {"extras": {"matte": True}}
        extensions: dict[str, Any] = {"KHR_materials_unlit": {}} if material.unlit else {}
        if material.emissive_strength != 1:
            extensions["KHR_materials_emissive_strength"] = {"emissiveStrength": material.emissive_strength}
        finish = written_extensions(material)
        holders = {Slot.BASE: pbr, Slot.METALLIC_ROUGHNESS: pbr} | {
            slot: finish.get(name, {}) for slot, name in EXTENSION_OF.items()
        }
        amounts = {
            Slot.NORMAL: {"scale": material.normal_scale},
            Slot.CLEARCOAT_NORMAL: {"scale": material.clearcoat_normal_scale},
            Slot.OCCLUSION: {"strength": material.occlusion_strength},
        }
        for slot, sampler in samplers.items() if own_uv else ():
            if slot.content == "alpha" and not has_alpha(sampler.texture.pixels):
                sampler = replace(
                    sampler, texture=TextureImage.of("texture", sampler.texture.pixels[..., [0, 0]], False)
                )
            info = {"index": self._texture(sampler), "texCoord": own_uv.index(slot) if slot in own_uv else 0}
            holders.get(slot, item)[to_camel(f"{slot.prefix or 'base_color_'}texture")] = info | amounts.get(slot, {})
        extensions |= {f"KHR_materials_{name}": values for name, values in finish.items()}
        return self.add("materials", item | ({"extensions": extensions} if extensions else {}))

    def _texture(self, sampler: Sampler) -> int:
        codes = {name: code for code, name in WRAPS.items()}
        modes = {
            "magFilter": NEAREST if sampler.pixelated or sampler.filter == "nearest" else LINEAR,
            "minFilter": {"nearest": NEAREST, "bilinear": LINEAR, "bicubic": LINEAR}.get(sampler.filter, _MIPMAPPED),
            "wrapS": codes[sampler.wrap[0]],
            "wrapT": codes[sampler.wrap[1]],
        }
        return self.add("textures", {"source": self.image(sampler.texture), "sampler": self.add("samplers", modes)})

    def _image(self, texture: TextureImage) -> int:
        data, kind = encoded(texture.pixels)
        return self.add("images", {"bufferView": self.view(data), "mimeType": f"image/{kind}"})
