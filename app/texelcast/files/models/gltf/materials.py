"""glTF materials."""

import math
from typing import Any, NamedTuple

import numpy as np

from ....errors import warn
from ....scene.material import Material
from ....scene.texture import Slot
from ....values.arrays import Array
from ....values.choices import AlphaMode, Filter, Wrap
from ....values.color import to_srgb
from ....values.image import has_alpha
from ....values.immutable import as_stored
from ...reading import about
from . import schema
from .document import Document, embedded, pick
from .glossiness import from_glossiness
from .material_extensions import extension_textures, read_extensions

NEAREST, LINEAR = 9728, 9729
WRAPS: dict[int, Wrap] = {10497: "repeat", 33071: "clamp", 33648: "mirror"}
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

    def get(self, index: int | None) -> PlacedMaterial:
        if index not in self._converted_materials:
            item = schema.Material() if index is None else pick(self.document.root.materials, index, "materials")
            with about(self.document.path, f"materials[{index}]"):
                self._converted_materials[index] = self._converted(item)
        return self._converted_materials[index]

    def _converted(self, item: schema.Material) -> PlacedMaterial:
        pbr, glossy = item.pbr_metallic_roughness, item.extensions.glossy
        infos = {
            Slot.BASE: glossy.diffuse_texture if glossy else pbr.base_color_texture,
            Slot.EMISSIVE: item.emissive_texture,
            Slot.METALLIC_ROUGHNESS: glossy.specular_glossiness_texture if glossy else pbr.metallic_roughness_texture,
            Slot.NORMAL: item.normal_texture,
            Slot.OCCLUSION: item.occlusion_texture,
        } | extension_textures(item.extensions)
        bound = {slot: self._binding(info) for slot, info in infos.items()}
        for slot, binding in bound.items():
            if slot.content == "alpha" and binding.pixels is not None and not has_alpha(binding.pixels):
                bound[slot] = Binding()  # its alpha is 1 all over
        first = next((binding for binding in bound.values() if binding.pixels is not None), Binding())
        if bound[Slot.BASE].pixels is None and first.pixels is not None:
            bound[Slot.BASE] = first._replace(pixels=None)  # the others then need no coordinates of their own
        arguments: dict[str, Any] = {}
        for slot, binding in bound.items():
            alike = binding.pixels is None or binding.filter == first.filter
            own = {"texture": binding.pixels, "wrap": binding.wrap, "filter": None if alike else binding.filter}
            arguments |= {slot.prefix + name: value for name, value in own.items()}
        textured = {f"{slot.prefix}texture": each for slot, each in bound.items() if each.pixels is not None}
        sharp = tuple(name for name, each in textured.items() if each.pixelated)
        is_uniform = all((each.filter, each.pixelated) == (first.filter, first.pixelated) for each in textured.values())
        arguments |= {"filter": first.filter, "pixelated": first.pixelated if is_uniform else sharp or False}

        arguments["color"] = np.clip([*to_srgb(np.array(pbr.base_color_factor[:3])), pbr.base_color_factor[3]], 0, 1)
        arguments["metallic"], arguments["roughness"] = np.clip([pbr.metallic_factor, pbr.roughness_factor], 0, 1)
        if isinstance(item.extras, dict) and item.extras.get("matte") is True:  # as `save` marks one
            arguments["metallic"] = arguments["roughness"] = None
        if glossy:
            arguments |= from_glossiness(glossy, bound[Slot.BASE].pixels, bound[Slot.METALLIC_ROUGHNESS].pixels)
        arguments |= read_extensions(item.extensions)

        unlit = item.extensions.unlit is not None
        emissive = np.multiply(item.emissive_factor, item.extensions.strength.emissive_strength)
        strength = max(emissive.max(), 1)
        dark = unlit or (item.emissive_texture and bound[Slot.EMISSIVE].pixels is None)
        material = as_stored(
            Material,
            double_sided=item.double_sided,
            alpha_mode=_ALPHA_MODES[item.alpha_mode],
            alpha_cutoff=item.alpha_cutoff,
            emissive=(0, 0, 0) if dark else to_srgb(emissive / strength).clip(0, 1),
            emissive_strength=strength,
            unlit=unlit,
            normal_scale=item.normal_texture.scale if item.normal_texture else 1,
            occlusion_strength=min(max(item.occlusion_texture.strength, 0), 1) if item.occlusion_texture else 1,
            **arguments,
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
            (WRAPS[sampler.wrap_s], WRAPS[sampler.wrap_t]),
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
        return document.sources.embedded(data, document.path, f"images[{index}]", as_stored=True)
