"""Wavefront MTL: diffuse colour and texture, opacity and emission."""

import math
import re
import unicodedata
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...errors import ArgumentError, warn
from ...scene.material import Material
from ...values.arrays import Array
from ...values.image import colors_of, has_alpha, relaid, rescaled
from ..reading import about, text_of
from ..sources import Sources, find

_WORD_OPTIONS = ("blendu", "blendv", "cc", "clamp", "imfchan", "type", "colorspace")
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
_OPTION = re.compile(
    rf"-({'|'.join(_WORD_OPTIONS)})\s+(\S+)\s+|-(o|s|t|mm|bm|boost|texres)\s+((?:{_NUMBER}\s+){{1,3}})", re.IGNORECASE
)

Statements = dict[str, tuple[int, str]]
"""A material's keywords in lower case, each with its line number and the rest of its line."""


class PlacedMaterial(NamedTuple):
    """A material, and where its texture lies on the mesh's own coordinates."""

    material: Material
    scale: tuple[float, ...] = (1, 1)
    offset: tuple[float, ...] = (0, 0)

    def moved(self, uv: Array) -> Array:
        """OBJ counts v upwards from the bottom."""
        return (uv * self.scale + self.offset) * (1, -1) + (0, 1)


PLAIN = PlacedMaterial(Material(shading="smooth"))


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
    if ignored := ignored - {"map_kd", "map_ke", "map_d", "map_ka"}:
        warn(f"{model}: shading is diffuse only, so {', '.join(sorted(ignored))} had no effect")
    return materials


def _parse(text: str) -> dict[str, Statements]:
    materials: dict[str, Statements] = {}
    current: Statements = {}
    pending = ""
    for number, line in enumerate([*text.split("\n"), ""], 1):
        line = pending + line.strip()
        pending = line[:-1] + " " if line.endswith("\\") and not line.startswith("#") else ""
        keyword, rest = [*line.split(maxsplit=1), "", ""][:2]
        if pending or not keyword or keyword.startswith("#"):
            continue
        if keyword.lower() == "newmtl":
            current = materials[material_name(rest)] = {}
        else:
            current[keyword.lower()] = number, rest
    return materials


def _numbers(statements: Statements, keyword: str, path: Path, default: list[float]) -> list[float]:
    """As many numbers from 0 to 1 as the default has; a single one stands for all."""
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
    return np.broadcast_to(values, len(default)).clip(0, 1).tolist()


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
    material = PLAIN.material.replace(
        texture=texture,
        color=(*color, opacity),
        wrap="clamp" if options.get("clamp") == "on" else "repeat",
        emissive=emissive if emissive_texture is None or any(emissive) else (1, 1, 1),
        emissive_texture=emissive_texture,
    )
    return PlacedMaterial(material, (*options.get("s", [1]), 1)[:2], (*options.get("o", [0]), 0)[:2])


def _with_alpha(texture: Array | None, mask: Array) -> Array:
    """The texture with a mask's alpha, or its brightness if its alpha says nothing."""
    varies = has_alpha(mask) and np.ptp(mask[..., -1]) > 0
    alpha = mask[..., -1 if varies else 0]
    if texture is None:
        return np.stack([rescaled(np.ones(alpha.shape, bool), alpha.dtype), alpha], axis=-1)
    rows, columns = ((2 * np.arange(n) + 1) * m // (2 * n) for n, m in zip(texture.shape, alpha.shape, strict=False))
    result = relaid(texture, 3, alpha=True).copy()
    result[..., 3] = rescaled(alpha[np.ix_(rows, columns)], result.dtype)
    return result
