"""Wavefront MTL: colour, opacity and emission, and maps of shine and relief."""

import math
import re
import unicodedata
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import ArgumentError, warn
from ...scene.material import Material
from ...scene.texture import Slot
from ...values.arrays import Array, unit
from ...values.color import to_srgb
from ...values.image import colors_of, has_alpha, relaid, resampled, rescaled, size_of
from ..reading import about, text_of
from ..sources import Sources, find

_WORD_OPTIONS = ("blendu", "blendv", "cc", "clamp", "imfchan", "type", "colorspace")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_OPTION = re.compile(
    rf"-({'|'.join(_WORD_OPTIONS)})\s+(\S+)\s+|-(o|s|t|mm|bm|boost|texres)\s+((?:{_NUMBER}\s+){{1,3}})", re.IGNORECASE
)

UNLIT, CLAMPED = "# texelcast: unlit", "# texelcast: clamped"
"""The comments by which `save` says what other readers could not take."""
_BLENDER = "# Blender"
"""Marks the materials of a file whose header says that Blender wrote it."""

Statements = dict[str, tuple[int, str]]
"""A material's keywords in lower case, each with its line number and the rest of its line."""


class Placing(NamedTuple):
    """Where a texture lies on the mesh's own coordinates."""

    scale: tuple[float, ...] = (1, 1)
    offset: tuple[float, ...] = (0, 0)

    @staticmethod
    def of(options: dict[str, Any]) -> "Placing":
        return Placing((*options.get("s", [1]), 1)[:2], (*options.get("o", [0]), 0)[:2])

    def moved(self, uv: Array) -> Array:
        """OBJ counts v upwards from the bottom."""
        return (uv * self.scale + self.offset) * (1, -1) + (0, 1)


class PlacedMaterial(NamedTuple):
    material: Material
    placings: dict[Slot, Placing]  # that of the base slot, and those that differ from it


PLAIN = PlacedMaterial(Material(shading="smooth"), {Slot.BASE: Placing()})
_SHINE_MAPS = ("map_pr", "map_ns", "map_ks", "map_pm")
_RELIEF_MAPS = ("norm", "map_kn", "map_bump", "bump")


def material_name(text: str) -> str:
    """The same however its accents and spaces were saved."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def read_libraries(
    names: list[str], used: Collection[str | None], model: Path, sources: Sources
) -> dict[str | None, PlacedMaterial]:
    """The materials that are used. None stands for faces with no `usemtl`, which get a library's only material."""
    defined: dict[str | None, tuple[Path, Statements]] = {}
    complete = True
    for name in dict.fromkeys(names):
        whole = find(name, model, [".mtl"])  # one name with spaces, or else several names
        paths = [whole] if whole else [find(part, model, [".mtl"]) for part in name.split()]
        if not all(paths):
            complete = False
            warn(f"{model}: the material library {name!r} was not found, so the model is drawn without it")
        for path in filter(None, paths):
            with about(path):
                defined |= {key: (path, value) for key, value in _parse(text_of(sources.read(path))).items()}
    if len(defined) == 1:
        defined[None] = next(iter(defined.values()))
    if names and complete and (missing := sorted(name for name in used if name and name not in defined)):
        warn(f"{model}: no library defines the material {missing[0]!r}, so its faces are white")
    materials, ignored = {}, set()
    for key, (path, statements) in defined.items():
        if key in used:
            with about(path):
                materials[key] = _material(statements, path, sources)
            ignored |= {word for word in statements if word.startswith(("map_", "bump", "disp", "norm", "refl"))}
    if ignored := ignored - {"map_kd", "map_ke", "map_d", "map_ka", *_SHINE_MAPS, *_RELIEF_MAPS}:
        warn(f"{model}: the model is drawn without its {', '.join(sorted(ignored))}")
    return materials


def _parse(text: str) -> dict[str, Statements]:
    materials: dict[str, Statements] = {}
    current: Statements = {}
    pending = ""
    is_blenders = bool(re.match(r"\s*#\s*Blender\b.* MTL File", text))
    for number, line in enumerate([*text.split("\n"), ""], 1):
        line = pending + line.strip()
        pending = line[:-1] + " " if line.endswith("\\") and not line.startswith("#") else ""
        keyword, rest = [*line.split(maxsplit=1), "", ""][:2]
        if line in (UNLIT, CLAMPED):
            current[line] = number, ""
        if pending or not keyword or keyword.startswith("#"):
            continue
        if keyword.lower() == "newmtl":
            current = materials[material_name(rest)] = {_BLENDER: (1, "")} if is_blenders else {}
        else:
            current[keyword.lower()] = number, rest
    return materials


def _numbers(statements: Statements, keyword: str, path: Path, default: list[float], most: float = 1) -> list[float]:
    """As many numbers from 0 to `most` as the default has; a single one stands for all."""
    if keyword not in statements:
        return default
    line, rest = statements[keyword]
    words = rest.partition("#")[0].removeprefix("-halo").split()
    try:
        values = [float(word) for word in words]
    except ValueError:
        values = []
    if len(values) not in (1, len(default)) or not all(map(math.isfinite, values)):
        raise ArgumentError(f"line {line}: {keyword} needs {len(default)} finite numbers, not {rest!r:.40}")
    if keyword == "kd" and max(values) > 2:
        values = [value / 255 for value in values]
        meant = " ".join(f"{value:.3g}" for value in values)
        warn(f"{path}: line {line}: colours run from 0 to 1, so 'Kd {rest:.40}' is divided by 255; write 'Kd {meant}'")
    return np.broadcast_to(values, len(default)).clip(0, most).tolist()


def _map(statements: Statements, keyword: str, path: Path, sources: Sources) -> tuple[Array | None, dict[str, Any]]:
    """A texture and its options."""
    if not statements.get(keyword, (0, ""))[1]:
        return None, {}
    rest, options = statements[keyword][1], {}
    while match := _OPTION.match(rest):
        options[(match[1] or match[3]).lower()] = match[2].lower() if match[1] else [*map(float, match[4].split())]
        rest = rest[match.end() :]
    image = sources.texture(re.sub(r"\s+#\s.*", "", rest), path)
    if image is not None and (levels := [*options.get("mm", [0]), 1][:2]) != [0, 1]:
        image = rescaled(image, np.float32).copy()
        colors_of(image)[...] = levels[0] + levels[1] * colors_of(image)
        image = image.clip(0, 1)
    return image, options


def _material(statements: Statements, path: Path, sources: Sources) -> PlacedMaterial:
    texture, options = _map(statements, "map_kd", path, sources)
    is_textured = texture is not None
    color = _numbers(statements, "kd", path, [1, 1, 1])
    if "map_kd" in statements and not any(color):  # exporters write black to mean "see the texture"
        color = [1, 1, 1]
    (opacity,) = _numbers(statements, "d", path, [1 - _numbers(statements, "tr", path, [0])[0]])
    if opacity == 0:
        said = "d 0" if "d" in statements else "Tr 1"
        warn(f"{path}: {said!r} would make a material invisible, so it is taken to mean opaque, as some exporters do")
        opacity = 1
    if (mask := _map(statements, "map_d", path, sources)[0]) is not None:
        texture = _with_alpha(texture, mask)
    emissive_texture = _map(statements, "map_ke", path, sources)[0]
    emissive = _numbers(statements, "ke", path, [0, 0, 0])
    if _BLENDER in statements:  # its colours are linear light, and a texture takes a colour's place
        color = [1, 1, 1] if is_textured else to_srgb(np.array(color)).clip(0, 1).tolist()
        emissive = to_srgb(np.array(emissive)).clip(0, 1).tolist() if emissive_texture is None else [1, 1, 1]
    material = PLAIN.material.replace(
        texture=texture,
        color=(*color, opacity),
        wrap="clamp" if options.get("clamp") == "on" or CLAMPED in statements else "repeat",
        unlit=UNLIT in statements,
        emissive=emissive if emissive_texture is None or any(emissive) else (1, 1, 1),
        emissive_texture=emissive_texture,
    )
    maps = {
        key: found
        for key in (*_SHINE_MAPS, *_RELIEF_MAPS)
        if (found := _map(statements, key, path, sources))[0] is not None
    }
    placings = {Slot.BASE: Placing.of(options)}
    for slot, keys in ((Slot.METALLIC_ROUGHNESS, _SHINE_MAPS), (Slot.NORMAL, _RELIEF_MAPS)):
        if images := {key: image for key in keys if key in maps and (image := maps[key][0]) is not None}:
            own = maps[next(iter(images))][1]
            placings |= {slot: Placing.of(own)} if Placing.of(own) != placings[Slot.BASE] else {}
            arguments = (
                _relief(next(iter(images.values())), own) if slot is Slot.NORMAL else _shine(images, statements, path)
            )
            material = material.replace(
                **arguments, **{f"{slot.prefix}wrap": "clamp" if own.get("clamp") == "on" else "repeat"}
            )
    return PlacedMaterial(material, placings)


def _relief(image: Array, options: dict[str, Any]) -> dict[str, Any]:
    """Exporters put normal maps under `bump` too, so only a grey image is taken for heights."""
    values = rescaled(colors_of(image), np.float32)
    if np.ptp(values, axis=2).mean() < 0.05:
        x, y = (np.roll(values[..., 0], 1, axis) - np.roll(values[..., 0], -1, axis) for axis in (1, 0))
        steepness = max(size_of(image)) / 256  # white stands a 128th of the texture's width above black
        image = rescaled(0.5 + 0.5 * unit(np.dstack([x * steepness, -y * steepness, np.ones(x.shape)])), np.uint8)
    return {"normal_texture": image, "normal_scale": options.get("bm", [1])[0]}


def _shine(images: dict[str, Array], statements: Statements, path: Path) -> dict[str, Any]:
    """Packs the maps as glTF does. A weak specular colour is shown as roughness."""
    size = max(map(size_of, images.values()))
    values = {
        key: resampled(rescaled(colors_of(image), np.float32).mean(axis=2), size) for key, image in images.items()
    }
    if "rough" in statements.get("map_ns", (0, ""))[1].lower():  # as Blender writes it
        values.setdefault("map_pr", values.get("map_ns", np.ones(size[::-1])))
    exponent = _numbers(statements, "ns", path, [32], 1000)[0] * values.get("map_ns", np.ones(size[::-1]))
    usual = _numbers(statements, "pr", path, [1])[0] if "pr" in statements else (2 / (exponent + 2)) ** 0.25
    roughness = values.get("map_pr", 1 - (1 - usual) * values.get("map_ks", np.ones(size[::-1])))
    metallic = values.get("map_pm", np.full(size[::-1], _numbers(statements, "pm", path, [0])[0]))
    return {"metallic_roughness_texture": rescaled(np.dstack([metallic, roughness, metallic]), np.uint8)}


def _with_alpha(texture: Array | None, mask: Array) -> Array:
    """The texture with a mask's alpha, or its brightness if its alpha says nothing."""
    varies = has_alpha(mask) and np.ptp(mask[..., -1]) > 0
    alpha = mask[..., -1 if varies else 0]
    if texture is None:
        return np.stack([rescaled(np.ones(alpha.shape, bool), alpha.dtype), alpha], axis=-1)
    result = relaid(texture, 3, alpha=True).copy()
    result[..., 3] = rescaled(resampled(alpha, size_of(texture)), result.dtype)
    return result
