"""How a surface looks."""

from collections.abc import Collection, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .. import limits
from ..errors import ArgumentError, suggestion
from ..values.arguments import number, numbers, positive, triple, whole
from ..values.arrays import Array, frozen
from ..values.choices import AlphaMode, Filter, Mapping, Shading, Wireframe, choose, wireframe_style
from ..values.color import ColorLike, rgba
from ..values.colormaps import MOST_BANDS, USUAL, checked_colormap
from ..values.immutable import Immutable
from .extensions import has_highlights, idle_arguments
from .texture import Sampler, Slot, Texture, TextureImage, TextureLike, Wraps, checked_wrap

_SAMPLING = tuple(name for slot in Slot for name in (slot.own_wrap, slot.own_filter))


class Material(Immutable):
    """How a surface looks. A material cannot be changed; `replace` makes a changed copy.

    Colours are sRGB: three or four numbers from 0 to 1, or a CSS string such as "#ff8800". Each texture is an
    image, or a `Texture` that gives the image a wrap and a filter of its own.

    Args:
        texture: (height, width[, 1 to 4]) uint8, uint16 or floats from 0 to 1, or a Pillow image. It is copied.
        color: multiplies the texture and the mesh's vertex colours.
        mapping: how a pixel finds its point of the texture.
        filter: how the texels around that point are averaged, for each texture that has no filter of its own.
        wrap: likewise, what lies beyond a texture's edges; a pair gives u and v their own.
        double_sided: if False, a face shows only from the side where its corners run anticlockwise.
        origin: for `plane`, the point of the mesh at which the texture's top-left corner lies.
        axes: for `plane`, (2, 3): U and V, so that a point P has the coordinates (U·(P − origin), V·(P − origin)).
            Without them each face gets upright axes in its own plane.
        tile_size: for `plane`, the width of one copy of the texture in the mesh's units.
        alpha_mode: "blend" mixes with what is behind, "cutout" keeps or drops by `alpha_cutoff`, "opaque" ignores
            alpha.
        alpha_cutoff: the alpha below which a texel is a hole: in every output for "cutout", and in the data
            outputs for "blend".
        emissive: light given off, added after lighting.
        emissive_texture: multiplies `emissive`; an image like `texture`.
        unlit: show the surface's own colours, whatever the lighting.
        shading: "auto" uses the mesh's normals if it has any, "smooth" also makes missing ones (keeping creases),
            and "flat" uses each face's own.
        wireframe: draw the faces' outlines: "all" (or True), with "hidden" lines removed, or as an "overlay".
        line_width: of outlines and polylines, in pixels.
        line_color: of outlines. Polylines and points take `color`.
        point_size: the diameter of points, in pixels.
        emissive_strength: multiplies `emissive` in linear light, and may be above 1.
        pixelated: where a texture is enlarged, its texels show as sharp squares. `filter` then only shrinks it.
            True is for every texture that has no filter of its own. Names choose some, as in ("emissive_texture",).
        metallic, roughness: from 0 to 1, as in glTF. With neither, and no texture for them, the surface is matte.
            One that is left out is 1 if there is such a texture; otherwise `metallic` is 0, and `roughness` 0.5.
        metallic_roughness_texture: its green multiplies `roughness`, and its blue `metallic`.
        normal_texture: tilts the normal, as in glTF: red points to the texture's right, and green to its top.
        occlusion_texture: its red multiplies ambient light and that of the environment.
        normal_scale, occlusion_strength: how much those two count.
        transmission: from 0 to 1, how much the surface is glass. What lies behind it shows through, tinted by `color`.
        thickness: of a solid piece of glass, in the mesh's units.
        attenuation_color, attenuation_distance: what white light becomes after that many world units of such glass.
        ior: the index of refraction, which sets how much a surface reflects unless it is metal. Light does not bend.
        specular, specular_color: multiply that reflection.
        clearcoat, clearcoat_roughness: from 0 to 1, a layer of varnish on top, as on a car.
        clearcoat_normal_scale: how much the varnish's normal texture counts.
        sheen_color, sheen_roughness: the glow of fibres at a grazing angle, as on velvet.
        transmission_texture, clearcoat_texture: their red multiplies the number of that name.
        thickness_texture, clearcoat_roughness_texture: their green does.
        specular_texture, sheen_roughness_texture: their alpha does, or their red if they have no alpha.
        specular_color_texture, sheen_color_texture: multiply those colours.
        clearcoat_normal_texture: tilts the varnish, which `normal_texture` does not.
        colormap: for a mesh that has `values`: a name, such as "magma", "coolwarm_r" or "tab10"; a list of colours,
            which are blended at even steps; or a colour map of Matplotlib.
        value_range: (low, high), the values at its two ends. By default, the least and the greatest of all the meshes
            that share this material.
        bands: cuts the colour map into this many plain colours.
        nan_color: of values that are NaN.
        value_name: the title of the colour bar.
        sampling: a `Texture`'s wrap and filter may also be given as keywords, such as `normal_wrap`.
    """

    texture: Array | None
    emissive_texture: Array | None
    metallic_roughness_texture: Array | None
    normal_texture: Array | None
    occlusion_texture: Array | None

    def __init__(
        self,
        texture: TextureLike | None = None,
        color: ColorLike = (1, 1, 1, 1),
        mapping: Mapping = "projective",
        filter: Filter = "anisotropic",
        wrap: Wraps = "repeat",
        double_sided: bool = True,
        *,
        origin: ArrayLike = (0, 0, 0),
        axes: ArrayLike | None = None,
        tile_size: float | None = None,
        alpha_mode: AlphaMode = "blend",
        alpha_cutoff: float = 0.5,
        emissive: ColorLike = (0, 0, 0),
        emissive_texture: TextureLike | None = None,
        unlit: bool = False,
        shading: Shading = "auto",
        wireframe: bool | Wireframe = False,
        line_width: float = 1.5,
        line_color: ColorLike = (0.1, 0.55, 0.95),
        point_size: float = 3,
        emissive_strength: float = 1,
        pixelated: bool | Collection[str] = False,
        metallic: float | None = None,
        roughness: float | None = None,
        metallic_roughness_texture: TextureLike | None = None,
        normal_texture: TextureLike | None = None,
        occlusion_texture: TextureLike | None = None,
        normal_scale: float = 1,
        occlusion_strength: float = 1,
        transmission: float = 0,
        thickness: float = 0,
        attenuation_color: ColorLike = (1, 1, 1),
        attenuation_distance: float = 1,
        ior: float = 1.5,
        specular: float = 1,
        specular_color: ColorLike = (1, 1, 1),
        clearcoat: float = 0,
        clearcoat_roughness: float = 0,
        clearcoat_normal_scale: float = 1,
        sheen_color: ColorLike | None = None,
        sheen_roughness: float = 0.5,
        transmission_texture: TextureLike | None = None,
        thickness_texture: TextureLike | None = None,
        specular_texture: TextureLike | None = None,
        specular_color_texture: TextureLike | None = None,
        clearcoat_texture: TextureLike | None = None,
        clearcoat_roughness_texture: TextureLike | None = None,
        clearcoat_normal_texture: TextureLike | None = None,
        sheen_color_texture: TextureLike | None = None,
        sheen_roughness_texture: TextureLike | None = None,
        colormap: str | Sequence[ColorLike] | Any = USUAL,
        value_range: tuple[float, float] | None = None,
        bands: int | None = None,
        nan_color: ColorLike = (0.6, 0.6, 0.6),
        value_name: str = "",
        **sampling: Any,
    ) -> None:
        given = dict(locals())
        self._samplers: dict[Slot, Sampler] = {}
        self.pixelated = _pixelated(pixelated)
        self.wrap = checked_wrap("wrap", wrap)
        self.filter = choose("filter", filter, Filter)
        for name in sampling.keys() - _SAMPLING:
            raise TypeError(f"Material got an unexpected keyword argument {name!r}{suggestion(name, given)}")
        for slot in Slot:
            self._fill(slot, given[f"{slot.prefix}texture"], sampling.get(slot.own_wrap), sampling.get(slot.own_filter))
        self.metallic = None if metallic is None else number("metallic", metallic, 0, 1)
        self.roughness = None if roughness is None else number("roughness", roughness, 0, 1)
        self.normal_scale = number("normal_scale", normal_scale)
        self.occlusion_strength = number("occlusion_strength", occlusion_strength, 0, 1)
        self.color = rgba("color", color)
        self.mapping = choose("mapping", mapping, Mapping)
        self.double_sided = bool(double_sided)
        self.origin = triple("origin", origin)
        self.axes = None if axes is None else frozen(numbers("axes", axes, (2, 3)).astype(np.float64))
        self.tile_size = None if tile_size is None else positive("tile_size", tile_size)
        self.alpha_mode = choose("alpha_mode", alpha_mode, AlphaMode)
        self.alpha_cutoff = number("alpha_cutoff", alpha_cutoff, 0)
        self.emissive = rgba("emissive", emissive)[:3]
        self.emissive_strength = number("emissive_strength", emissive_strength, 0)
        self.unlit = bool(unlit)
        self.shading = choose("shading", shading, Shading)
        self.wireframe = wireframe_style(wireframe)
        self.line_width = positive("line_width", line_width, limits.STROKE_WIDTH)
        self.line_color = rgba("line_color", line_color)
        self.point_size = positive("point_size", point_size, limits.STROKE_WIDTH)
        if emissive_texture is not None and not any(self.emissive):
            self._name_unused(["emissive_texture"], 'it multiplies emissive, which is black; give emissive="white"')
        self.transmission = number("transmission", transmission, 0, 1)
        self.thickness = number("thickness", thickness, 0)
        self.attenuation_color = rgba("attenuation_color", attenuation_color)[:3]
        self.attenuation_distance = positive("attenuation_distance", attenuation_distance)
        self.ior = number("ior", ior, 0 if ior == 0 else 1)  # glTF's 0 stands for a surface that reflects everything
        self.specular = number("specular", specular, 0, 1)
        self.specular_color = _gain("specular_color", specular_color)
        self.clearcoat = number("clearcoat", clearcoat, 0, 1)
        self.clearcoat_roughness = number("clearcoat_roughness", clearcoat_roughness, 0, 1)
        self.clearcoat_normal_scale = number("clearcoat_normal_scale", clearcoat_normal_scale)
        self.sheen_color = None if sheen_color is None else rgba("sheen_color", sheen_color)[:3]
        self.sheen_roughness = number("sheen_roughness", sheen_roughness, 0, 1)
        self.colormap = checked_colormap(colormap)
        self.value_range = None if value_range is None else _value_range(value_range)
        self.bands = None if bands is None else whole("bands", bands, 1, MOST_BANDS)
        self.nan_color = rgba("nan_color", nan_color)
        self.value_name = str(value_name)
        for reason, names in idle_arguments(self):
            self._name_unused(names, reason)

    def replace(self, **changes: Any) -> Self:
        """A copy with the given arguments changed. A `Texture` takes the place of the old wrap and filter as well."""
        renewed = [slot for slot in Slot if isinstance(changes.get(f"{slot.prefix}texture"), Texture)]
        cleared = {name: None for slot in renewed for name in (slot.own_wrap, slot.own_filter)}
        return super().replace(**(cleared | changes))

    def _arguments(self) -> dict[str, Any]:
        return super()._arguments() | {name: getattr(self, name) for name in _SAMPLING}

    def _fill(self, slot: Slot, image: TextureLike | None, wrap: Wraps | None, filter: Filter | None) -> None:
        name = f"{slot.prefix}texture"
        wrap = None if wrap is None else checked_wrap(slot.own_wrap, wrap)
        filter = None if filter is None else choose(slot.own_filter, filter, Filter)
        if isinstance(image, Texture):
            if wrap and image.wrap:
                self._name_unused([slot.own_wrap], f"{name} has a wrap of its own")
            if filter and image.filter:
                self._name_unused([slot.own_filter], f"{name} has a filter of its own")
            wrap = image.wrap or wrap
            filter = image.filter or filter
            image = image.image
        stored = None if image is None else TextureImage.of(name, image, slot.content.startswith("color"))
        setattr(self, name, stored and stored.pixels)
        setattr(self, slot.own_wrap, wrap)
        setattr(self, slot.own_filter, filter)
        if stored:
            modes = wrap or self.wrap
            pair = (modes, modes) if isinstance(modes, str) else modes
            if isinstance(self.pixelated, bool):
                pixelated = self.pixelated and filter is None
            else:
                pixelated = name in self.pixelated
            self._samplers[slot] = Sampler(stored, pair, filter or self.filter, pixelated)


def samplers_of(material: Material) -> dict[Slot, Sampler]:
    return dict(material._samplers)


def shine_of(material: Material) -> tuple[float, float] | None:
    """The factors for metallic and roughness, or None for a matte material."""
    textured = Slot.METALLIC_ROUGHNESS in material._samplers
    if material.metallic is None and material.roughness is None and not textured and not has_highlights(material):
        return None
    usual_metallic, usual_roughness = (1.0, 1.0) if textured else (0.0, 0.5)
    metallic = usual_metallic if material.metallic is None else material.metallic
    roughness = usual_roughness if material.roughness is None else material.roughness
    return metallic, roughness


def _gain(name: str, color: ColorLike) -> tuple[float, ...]:
    """A colour that may be brighter than white."""
    if isinstance(color, str) or numbers(name, color, (3,), (4,)).max() <= 1:
        return rgba(name, color)[:3]
    return tuple(number(name, each, 0, 16) for each in np.ravel(color)[:3])


def _value_range(value: ArrayLike) -> tuple[float, float]:
    low, high = numbers("value_range", value, (2,)).astype(float).tolist()
    if low >= high:
        raise ArgumentError(
            f"value_range must rise, and ({low:g}, {high:g}) does not; a colormap's name ends in _r to reverse it"
        )
    return low, high


def _pixelated(value: bool | Collection[str]) -> bool | tuple[str, ...]:
    if not isinstance(value, list | tuple | set | frozenset):
        return bool(value)
    known = [f"{slot.prefix}texture" for slot in Slot]
    if unknown := [name for name in value if name not in known]:
        raise ArgumentError(f"pixelated names {unknown[0]!r}, which is none of {', '.join(known)}")
    return tuple(name for name in known if name in value)


MATTE: dict[str, Any] = {
    **dict.fromkeys(("metallic", "roughness", "metallic_roughness_texture", "normal_texture", "occlusion_texture")),
    "specular": 0,
    "clearcoat": 0,
    "sheen_color": None,
}
"""The changes that make any material matte. Glass stays clear."""

CLAY = Material(color=(0.74, 0.79, 0.86))
"""For models with no colour. Unlike white, it stands out from a white page."""

VALUE_ARGUMENTS = ("colormap", "value_range", "bands", "nan_color", "value_name")
"""Those of `Material` that only a mesh with values has a use for."""


def under_values(material: Material) -> Material:
    """A material's colour multiplies those of the values. But clay's only stands in for having none."""
    return material.replace(color=(1, 1, 1, material.color[3])) if material.color[:3] == CLAY.color[:3] else material
