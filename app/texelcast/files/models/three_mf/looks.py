"""What each entry of a 3MF's property group looks like."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....errors import ArgumentError
from ....scene.material import Material
from ....values.arrays import Array
from ....values.choices import Wrap
from ....values.color import linear_rgba, to_srgb
from ....values.image import has_alpha, rescaled
from .part import Attributes, Group, Part

_WRAPS: dict[str, Wrap] = {"wrap": "repeat", "mirror": "mirror", "clamp": "clamp", "none": "clamp"}


class Look(NamedTuple):
    colors: Array  # (entries, 4), sRGB
    uv: Array | None = None  # (entries, 2)
    material: Material | None = None  # which holds the texture


class Looks:
    """Alpha shows through only in a base material. Elsewhere it says how much of a layer covers those below it."""

    def __init__(self, part: Part, image: Callable[[str], Array | None]) -> None:
        self._part = part
        self._image = image
        self._known: dict[int, Look | None] = {}

    def of(self, number: int) -> Look | None:
        """None if there is no such group."""
        if number not in self._known:
            try:
                self._known[number] = self._look(self._part.groups[number]) if number in self._part.groups else None
            except (KeyError, IndexError, ValueError, OverflowError) as error:
                raise ArgumentError(f"the property group {number} is damaged or incomplete ({error!s:.100})") from None
        return self._known[number]

    def _look(self, group: Group) -> Look:
        layers = self._layers(group) if group.kind == "multiproperties" else [(group, self._layer(group))]
        methods = group.attributes.get("blendmethods", "").split() + ["mix"] * len(layers)
        (lowest, look), *above = layers
        if lowest.kind not in ("basematerials", "compositematerials"):
            look = look._replace(colors=np.maximum(look.colors, (0, 0, 0, 1)))
        for (_, layer), method in zip(above, methods, strict=False):
            look = self._covered(look, layer, method)
        return look

    def _layers(self, group: Group) -> list[tuple[Group, Look]]:
        """Each with a row for every entry of the group."""
        members = [self._part.groups[int(word)] for word in group.attributes["pids"].split()]
        rows = [(entry["pindices"].split() + ["0"] * len(members))[: len(members)] for entry in group.entries]
        looks = zip(map(self._layer, members), np.array(rows, int).reshape(-1, len(members)).T, strict=True)
        chosen = [Look(each.colors[at], None if each.uv is None else each.uv[at], each.material) for each, at in looks]
        return list(zip(members, chosen, strict=True))

    def _layer(self, group: Group) -> Look:
        if group.kind == "texture2dgroup":
            uv = np.array([(entry["u"], entry["v"]) for entry in group.entries], float).reshape(-1, 2)
            material = self._textured(self._part.groups[int(group.attributes["texid"])].attributes)
            return Look(np.ones((len(uv), 4)), uv * (1, -1) + (0, 1), material)
        if group.kind == "compositematerials":
            return Look(self._mixtures(group))
        return Look(_colors(group))

    def _textured(self, given: Attributes) -> Material:
        wrap = [_WRAPS[given.get(f"tilestyle{axis}", "wrap")] for axis in "uv"]
        pixels, is_sharp = self._image(given["path"]), given.get("filter") == "nearest"
        return Material(pixels, wrap=(wrap[0], wrap[1]), pixelated=is_sharp, alpha_mode="opaque")

    def _mixtures(self, group: Group) -> Array:
        chosen = np.array(group.attributes["matindices"].split(), int)
        colors = linear_rgba(_colors(self._part.groups[int(group.attributes["matid"])]))[chosen]
        rows = [(entry["values"].split() + ["0"] * len(chosen))[: len(chosen)] for entry in group.entries]
        shares = np.array(rows, float).reshape(-1, len(chosen)) + 1e-12  # all zeros stand for equal shares
        return _encoded(shares @ colors / shares.sum(axis=1, keepdims=True))

    def _covered(self, below: Look, layer: Look, method: str) -> Look:
        """A draw has one colour texture, which its vertex colours multiply. Layers are reduced to that."""
        if below.material and (layer.material or method == "mix"):
            self._part.left_out.add("the layers above a texture")
            return below
        under, over = linear_rgba(below.colors), linear_rgba(layer.colors)
        if method == "multiply":
            return (layer if layer.material else below)._replace(
                colors=_encoded(under * np.maximum(over, (0, 0, 0, 1)))
            )
        if layer.material is None or layer.material.texture is None:
            return Look(_encoded(_over(over, under))) if layer.material is None else below
        pixels = rescaled(layer.material.texture, np.float32)
        if not has_alpha(pixels) or not len(under):
            return layer
        if np.ptp(under, axis=0).any():
            self._part.left_out.add("the differences between the colours under a texture")
        mixed = _over(linear_rgba(pixels[..., [0, 0, 0, 1]] if pixels.shape[2] == 2 else pixels), under.mean(axis=0))
        texture = rescaled(_encoded(mixed), np.uint8)
        return layer._replace(material=layer.material.replace(texture=texture, alpha_mode="blend"))


def _colors(group: Group) -> Array:
    texts = [entry["displaycolor" if group.kind == "basematerials" else "color"].strip() for entry in group.entries]
    if bad := [text for text in texts if not re.fullmatch(r"#([0-9a-fA-F]{2}){3,4}", text)]:
        raise ValueError(f"{bad[0]!r} is not a colour")
    stored = bytes.fromhex("".join(text[1:].ljust(8, "f") for text in texts))
    colors = np.frombuffer(stored, np.uint8).reshape(-1, 4) / 255
    if group.kind == "basematerials":  # CAD programs write an alpha of 0 for a solid material
        colors[colors[:, 3] == 0, 3] = 1
    return colors


def _over(top: Array, bottom: Array) -> Array:
    cover = top[..., 3:]
    return np.maximum(top, (0, 0, 0, 1)) * cover + bottom * (1 - cover)


def _encoded(linear: Array) -> Array:
    return np.concatenate([to_srgb(linear[..., :3]), linear[..., 3:]], axis=-1).clip(0, 1)
