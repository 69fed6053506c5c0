"""How a surface looks."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import limits
from ..errors import ArgumentError
from ..values.arguments import number, numbers, positive, triple
from ..values.arrays import Array, frozen
from ..values.choices import AlphaMode, Filter, Mapping, Shading, Wireframe, Wrap, choose, wireframe_style
from ..values.color import ColorLike, rgba
from ..values.image import ImageLike
from ..values.immutable import Immutable
from .texture import Sampler, Slot, Texture


class Material(Immutable):
    """How a surface looks. A material cannot be changed; `replace` makes a changed copy.

    Colours are sRGB: three or four numbers from 0 to 1, or a CSS string such as "#ff8800".

    Args:
        texture: (height, width[, 1 to 4]) uint8, uint16 or floats from 0 to 1, or a Pillow image. It is copied.
        color: multiplies the texture and the mesh's vertex colours.
        mapping: how a pixel finds its point of the texture.
        filter: how the texels around that point are averaged.
        wrap: what lies beyond the texture's edges; a pair gives u and v their own.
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
        emissive_wrap: the wrap of `emissive_texture`, if it differs from `wrap`.
        unlit: show the surface's own colours, whatever the lighting.
        shading: "auto" uses the mesh's normals if it has any, "smooth" also makes missing ones (keeping creases),
            and "flat" uses each face's own.
        wireframe: draw the faces' outlines: "all" (or True), with "hidden" lines removed, or as an "overlay".
        line_width: of outlines and polylines, in pixels.
        line_color: of outlines. Polylines and points take `color`.
        point_size: the diameter of points, in pixels.
        emissive_strength: multiplies `emissive` in linear light, and may be above 1.
        pixelated: where a texture is enlarged, its texels show as sharp squares. `filter` then only shrinks it.
    """

    wrap: Wrap | tuple[Wrap, Wrap]

    def __init__(
        self,
        texture: ImageLike | None = None,
        color: ColorLike = (1, 1, 1, 1),
        mapping: Mapping = "projective",
        filter: Filter = "anisotropic",
        wrap: Wrap | tuple[Wrap, Wrap] = "repeat",
        double_sided: bool = True,
        *,
        origin: ArrayLike = (0, 0, 0),
        axes: ArrayLike | None = None,
        tile_size: float | None = None,
        alpha_mode: AlphaMode = "blend",
        alpha_cutoff: float = 0.5,
        emissive: ColorLike = (0, 0, 0),
        emissive_texture: ImageLike | None = None,
        emissive_wrap: Wrap | tuple[Wrap, Wrap] | None = None,
        unlit: bool = False,
        shading: Shading = "auto",
        wireframe: bool | Wireframe = False,
        line_width: float = 1.5,
        line_color: ColorLike = (0.1, 0.55, 0.95),
        point_size: float = 3,
        emissive_strength: float = 1,
        pixelated: bool = False,
    ) -> None:
        self._samplers: dict[Slot, Sampler] = {}
        self.texture, self.wrap = self._fill(Slot.BASE, texture, _wrap("wrap", wrap))
        self.emissive_texture, self.emissive_wrap = self._fill(Slot.EMISSIVE, emissive_texture, emissive_wrap)
        self.color = rgba("color", color)
        self.mapping = choose("mapping", mapping, Mapping)
        self.filter = choose("filter", filter, Filter)
        self.double_sided = bool(double_sided)
        self.origin = triple("origin", origin)
        self.axes = None if axes is None else frozen(numbers("axes", axes, (2, 3)).astype(np.float64))
        self.tile_size = None if tile_size is None else positive("tile_size", tile_size)
        self.alpha_mode = choose("alpha_mode", alpha_mode, AlphaMode)
        self.alpha_cutoff = number("alpha_cutoff", alpha_cutoff, 0)
        self.emissive = rgba("emissive", emissive)[:3]
        self.emissive_strength = number("emissive_strength", emissive_strength, 0)
        self.pixelated = bool(pixelated)
        self.unlit = bool(unlit)
        self.shading = choose("shading", shading, Shading)
        self.wireframe = wireframe_style(wireframe)
        self.line_width = positive("line_width", line_width, limits.STROKE_WIDTH)
        self.line_color = rgba("line_color", line_color)
        self.point_size = positive("point_size", point_size, limits.STROKE_WIDTH)

    def _fill(self, slot: Slot, image: ImageLike | None, wrap: Any) -> tuple[Array | None, Any]:
        """Fills a slot, and returns its image and wrap as they were checked."""
        wrap = None if wrap is None else _wrap(f"{slot.prefix}wrap", wrap)
        if image is None:
            return None, wrap
        texture = Texture.of(f"{slot.prefix}texture", image, slot.content != "data")
        modes: Wrap | tuple[Wrap, Wrap] = wrap or self.wrap
        self._samplers[slot] = Sampler(texture, (modes, modes) if isinstance(modes, str) else modes)
        return texture.pixels, wrap


def samplers_of(material: Material) -> dict[Slot, Sampler]:
    return dict(material._samplers)


def _wrap(name: str, value: Wrap | tuple[Wrap, Wrap]) -> Wrap | tuple[Wrap, Wrap]:
    if isinstance(value, str):
        return choose(name, value, Wrap)
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise ArgumentError(f"{name} must be one mode, or a pair for u and v, not {value!r}")
    return choose(name, value[0], Wrap), choose(name, value[1], Wrap)


CLAY = Material(color=(0.74, 0.79, 0.86))
"""For models with no colour. Unlike white, it stands out from a white page."""
