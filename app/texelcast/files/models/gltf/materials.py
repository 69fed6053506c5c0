"""glTF materials, as far as diffuse shading can show them."""

import math
from typing import Any, NamedTuple

import numpy as np

from ....errors import warn
from ....scene.material import Material
from ....scene.texture import Slot, Texture
from ....values.arrays import Array
from ....values.choices import AlphaMode, Filter, Wrap
from ....values.color import to_srgb
from ...images.reader import decode_texture
from ...reading import about
from . import schema
from .document import Document, embedded, pick

NEAREST, LINEAR = 9728, 9729
_WRAPS: dict[int, Wrap] = {10497: "repeat", 33071: "clamp", 33648: "mirror"}
_ALPHA_MODES: dict[str, AlphaMode] = {"OPAQUE": "opaque", "MASK": "cutout", "BLEND": "blend"}


class Coordinates(NamedTuple):
    """Which of a primitive's UV sets a texture uses, and how it is moved."""

    attribute: str = "TEXCOORD_0"
    transform: schema.TextureTransform = schema.TextureTransform()

    def applied(self, uv: Array) -> Array:
        cos, sin = math.cos(self.transform.rotation), math.sin(self.transform.rotation)
        return (uv * self.transform.scale) @ np.array([[cos, -sin], [sin, cos]]) + self.transform.offset


class Binding(NamedTuple):
    pixels: Array | None = None
    coordinates: Coordinates = Coordinates()
    wrap: tuple[Wrap, Wrap] = ("repeat", "repeat")
    filter: Filter = "anisotropic"
    pixelated: bool = False


class PlacedMaterial(NamedTuple):
    material: Material
    coordinates: dict[Slot, Coordinates]


class Materials:
    def __init__(self, document: Document) -> None:
        self.document = document
        self._images: dict[int, Array | None] = {}
        self._converted_materials: dict[int | None, PlacedMaterial] = {}
        ignored = {
            name
            for item in document.root.materials
            for name, texture in (
                ("normal", item.normal_texture),
                ("occlusion", item.occlusion_texture),
                ("metallic-roughness", item.pbr_metallic_roughness.metallic_roughness_texture),
            )
            if texture
        }
        if ignored:
            warn(
                f"{document.path}: shading is diffuse only, so its {', '.join(sorted(ignored))} textures have no effect"
            )

    def get(self, index: int | None) -> PlacedMaterial:
        if index not in self._converted_materials:
            item = schema.Material() if index is None else pick(self.document.root.materials, index, "materials")
            with about(self.document.path, f"materials[{index}]"):
                self._converted_materials[index] = self._converted(item)
        return self._converted_materials[index]

    def _converted(self, item: schema.Material) -> PlacedMaterial:
        factor, info = item.pbr_metallic_roughness.base_color_factor, item.pbr_metallic_roughness.base_color_texture
        if glossy := item.extensions.glossy:
            factor, info = glossy.diffuse_factor, glossy.diffuse_texture
        bound = {Slot.BASE: self._binding(info), Slot.EMISSIVE: self._binding(item.emissive_texture)}
        textures: dict[str, Any] = {f"{slot.prefix}texture": binding.pixels for slot, binding in bound.items()}
        textures |= {f"{slot.prefix}wrap": binding.wrap for slot, binding in bound.items()}
        first = next((binding for binding in bound.values() if binding.pixels is not None), Binding())
        unlit = item.extensions.unlit is not None
        emissive = np.multiply(item.emissive_factor, item.extensions.strength.emissive_strength)
        strength = max(emissive.max(), 1)
        dark = unlit or (item.emissive_texture and bound[Slot.EMISSIVE].pixels is None)
        material = Material(
            color=np.clip([*to_srgb(np.array(factor[:3])), factor[3]], 0, 1),
            filter=first.filter,
            pixelated=first.pixelated,
            double_sided=item.double_sided,
            alpha_mode=_ALPHA_MODES[item.alpha_mode],
            alpha_cutoff=item.alpha_cutoff,
            emissive=(0, 0, 0) if dark else to_srgb(emissive / strength).clip(0, 1),
            emissive_strength=strength,
            unlit=unlit,
            **textures,
        )
        return PlacedMaterial(material, {slot: binding.coordinates for slot, binding in bound.items()})

    def _binding(self, info: schema.TextureInfo | None) -> Binding:
        if info is None:
            return Binding()
        root, transform = self.document.root, info.extensions.transform
        texture = pick(root.textures, info.index, "textures")
        sampler = schema.Sampler() if texture.sampler is None else pick(root.samplers, texture.sampler, "samplers")
        offered = (
            texture.extensions.webp,
            texture.extensions.avif,
            texture,
            texture.extensions.ktx2,
        )  # that needs an extra
        source = next((each.source for each in offered if each.source is not None), None)
        if source is None:
            warn(f"{self.document.path}: textures[{info.index}] has no image that can be read, so it is left out")
        elif source not in self._images:
            self._images[source] = self._image(source)
        without_mipmaps = sampler.min_filter in (NEAREST, LINEAR)
        return Binding(
            None if source is None else self._images[source],
            Coordinates(
                f"TEXCOORD_{info.tex_coord if transform.tex_coord is None else transform.tex_coord}", transform
            ),
            (_WRAPS[sampler.wrap_s], _WRAPS[sampler.wrap_t]),
            "nearest"
            if sampler.mag_filter == sampler.min_filter == NEAREST
            else "bilinear"
            if without_mipmaps
            else "anisotropic",
            sampler.mag_filter == NEAREST,
        )

    def _image(self, index: int) -> Array | None:
        """glTF has readers ignore an image's colour profile, and lets them ignore its orientation, as viewers do."""
        document = self.document
        image = pick(document.root.images, index, "images")
        with about(document.path, f"images[{index}]"):
            data = embedded(image.uri or "") if image.buffer_view is None else bytes(document.view(image.buffer_view))
            if data is None:
                return document.sources.texture(image.uri or "", document.path, as_stored=True)
            return Texture.of("the image", decode_texture(data, as_stored=True)).pixels
