"""Binary glTF."""

import functools
import json
import struct
from pathlib import Path
from typing import Any

import numpy as np

from ....scene import transform
from ....scene.material import Material, samplers_of, shine_of
from ....scene.mesh import Mesh, origin_of, polygons_of
from ....scene.texture import Sampler, Slot, Texture
from ....values.arrays import Array
from ....values.color import linear_rgba, to_linear
from ..gltf.materials import LINEAR, NEAREST, WRAPS
from ..gltf.meshes import LINES, POINTS, TRIANGLES
from .parts import Part, png_of

_MIPMAPPED = 9987
_TEXTURE_KEYS = {
    Slot.BASE: "baseColorTexture",
    Slot.METALLIC_ROUGHNESS: "metallicRoughnessTexture",
    Slot.EMISSIVE: "emissiveTexture",
    Slot.NORMAL: "normalTexture",
    Slot.OCCLUSION: "occlusionTexture",
}


def glb_files(path: Path, parts: list[Part]) -> dict[Path, bytes]:
    writer = _Writer()
    root = writer.root
    for part in parts:
        matrix = part.matrix @ transform.translation(origin_of(part.mesh))
        node = {"name": part.name, "mesh": writer.mesh(part.mesh, part.material)}
        writer.add("nodes", node | ({} if np.array_equal(matrix, np.eye(4)) else {"matrix": matrix.T.ravel().tolist()}))
    root |= {"scene": 0, "scenes": [{"nodes": list(range(len(parts)))}], "buffers": [{"byteLength": len(writer.data)}]}
    if used := {name for material in root["materials"] for name in material.get("extensions", ())}:
        root["extensionsUsed"] = sorted(used)
    text = json.dumps(root, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    head = struct.pack("<4sIII4s", b"glTF", 2, 28 + len(text) + len(writer.data), len(text), b"JSON")
    return {path: b"".join([head, text, struct.pack("<I4s", len(writer.data), b"BIN"), writer.data])}


class _Writer:
    def __init__(self) -> None:
        self.root: dict[str, Any] = {"asset": {"version": "2.0", "generator": "texelcast"}}
        self.data = bytearray()
        self.mesh, self.image = functools.cache(self._mesh), functools.cache(self._image)

    def add(self, kind: str, item: dict[str, Any]) -> int:
        self.root.setdefault(kind, []).append(item)
        return len(self.root[kind]) - 1

    def view(self, data: bytes) -> int:
        number = self.add("bufferViews", {"buffer": 0, "byteOffset": len(self.data), "byteLength": len(data)})
        self.data += data + bytes(-len(data) % 4)
        return number

    def accessor(self, values: Array) -> int:
        is_float = values.ndim > 1
        stored = values.astype("<f4" if is_float else "<u4")
        kind = (
            {"componentType": 5126, "type": f"VEC{stored.shape[-1]}"}
            if is_float
            else {"componentType": 5125, "type": "SCALAR"}
        )
        bounds = {"min": stored.min(axis=0).tolist(), "max": stored.max(axis=0).tolist()} if is_float else {}
        return self.add("accessors", {"bufferView": self.view(stored.tobytes()), "count": len(stored)} | kind | bounds)

    def _mesh(self, mesh: Mesh, material: Material) -> int:
        own = [slot for slot in Slot if getattr(mesh, f"{slot.prefix}uv") is not None]
        arrays = {
            "POSITION": np.where(np.isnan(mesh.vertices), 0, mesh.vertices - origin_of(mesh)),
            "NORMAL": mesh.normals,
            "TANGENT": mesh.tangents,
            "COLOR_0": None if mesh.colors is None else linear_rgba(mesh.colors),
        } | {f"TEXCOORD_{number}": getattr(mesh, f"{slot.prefix}uv") for number, slot in enumerate(own)}
        common = {
            "attributes": {name: self.accessor(values) for name, values in arrays.items() if values is not None},
            "material": self._material(material, own, mesh.colors is not None and mesh.colors[:, 3].min() < 1),
        }
        points = mesh.points[~np.isnan(mesh.vertices[mesh.points]).any(axis=1)]
        kinds = {TRIANGLES: mesh.triangles, LINES: polygons_of(mesh)[1].edges(closed=False), POINTS: points}
        primitives = [
            common | {"mode": mode, "indices": self.accessor(rows.ravel())} for mode, rows in kinds.items() if len(rows)
        ]
        return self.add("meshes", {"primitives": primitives or [common | {"mode": POINTS}]})

    def _material(self, material: Material, own_uv: list[Slot], has_clear_vertices: bool) -> int:
        samplers, (metallic, roughness) = samplers_of(material), shine_of(material) or (0, 1)
        pbr = {
            "baseColorFactor": linear_rgba(material.color).tolist(),
            "metallicFactor": metallic,
            "roughnessFactor": roughness,
        }
        is_clear = (
            has_clear_vertices
            or material.color[3] < 1
            or (Slot.BASE in samplers and samplers[Slot.BASE].texture.see_through)
        )
        item: dict[str, Any] = {
            "pbrMetallicRoughness": pbr,
            "doubleSided": material.double_sided,
            "emissiveFactor": to_linear(np.array(material.emissive)).tolist(),
            "alphaMode": {"blend": "BLEND", "cutout": "MASK"}.get(material.alpha_mode if is_clear else "", "OPAQUE"),
        }
        item |= {"alphaCutoff": material.alpha_cutoff} if item["alphaMode"] == "MASK" else {}
        item |= {} if shine_of(material) else {"extras": {"matte": True}}
        extensions: dict[str, Any] = {"KHR_materials_unlit": {}} if material.unlit else {}
        if material.emissive_strength != 1:
            extensions["KHR_materials_emissive_strength"] = {"emissiveStrength": material.emissive_strength}
        amounts = {
            Slot.NORMAL: {"scale": material.normal_scale},
            Slot.OCCLUSION: {"strength": material.occlusion_strength},
        }
        for slot, sampler in samplers.items() if own_uv else ():
            info = {"index": self._texture(sampler), "texCoord": own_uv.index(slot) if slot in own_uv else 0}
            (pbr if slot in (Slot.BASE, Slot.METALLIC_ROUGHNESS) else item)[_TEXTURE_KEYS[slot]] = info | amounts.get(
                slot, {}
            )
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

    def _image(self, texture: Texture) -> int:
        return self.add("images", {"bufferView": self.view(png_of(texture.pixels)), "mimeType": "image/png"})
