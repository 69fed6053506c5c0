"""Loads the shaders: resolves their includes, and compiles in the constants of a variant."""

import enum
import functools
import re
from collections.abc import Iterable, Mapping
from importlib.resources import files
from typing import Any

from ... import limits
from ...plan.render import tolerances
from ...plan.render.flags import Flag
from ...plan.render.light.environment import PREFILTERED_LEVELS, PREFILTERED_WIDTH
from ...plan.render.light.studio import GROUND_RIM, GROUND_SIDE, HEIGHT_BANDS
from ...scene.texture import DRAW_SLOTS, Slot
from ...values import choices
from ...values.outputs import Output
from .records import Records

RUN = 16
DRIVER_SWITCHES = ("FETCHES_TEXELS", "HAS_IMAGE_ATOMICS", "REGROUPS", "VULKAN_DIALECT")


class Mark(enum.IntEnum):
    """Why a later stage has to visit some pixels."""

    SHOWN = 0
    TIE = 1
    BINNED = 2
    WANTS_MIPS = 3


_INCLUDE = re.compile(r"^#include (\S+).*$", re.MULTILINE)

# A `*` include stands for the files named by a constant, and functions that choose among them.
_CHOOSERS = {
    "mapping": ("MAPPINGS", {"Hit map_with(int choice, Face face, Hit inside)": "{}_on_face(face, inside)"}),
    "filter": (
        "FILTERS",
        {"vec4 filter_with(int choice, Texture image, vec2 p, mat2 slope)": "filter_{}(image, p, slope)"},
    ),
    "lens": (
        "LENSES",
        {
            "Spot point_with(int choice, Lens lens, vec3 d)": "{}_point(lens, d)",
            "vec3 direction_with(int choice, Lens lens, vec2 point)": "{}_direction(lens, point)",
        },
    ),
}


def filter_cost(names: Iterable[str], area_budget: float) -> int:
    """About the most texels that any of those filters reads."""
    return max(int(area_budget) if name == "area" else 128 if name == "anisotropic" else 16 for name in names)


def bits(kind: Any, names: Iterable[str]) -> int:
    """A mask with the bit of each named option set."""
    options = choices.options(kind)
    return sum(1 << options.index(name) for name in set(names))


def _numbered(prefix: str, kind: Any) -> dict[str, int]:
    return {f"{prefix}_{name.upper()}": number for number, name in enumerate(choices.options(kind))}


_CONSTANTS: dict[str, Any] = {
    "RUN": RUN,
    "CELLS_PER_BLOCK": limits.CELLS_PER_BLOCK,
    "PREFILTERED_LEVELS": PREFILTERED_LEVELS,
    "PREFILTERED_WIDTH": PREFILTERED_WIDTH,
    "GROUND_SIDE": GROUND_SIDE,
    "GROUND_RIM": GROUND_RIM,
    "HEIGHT_BANDS": HEIGHT_BANDS,
    **{name: value for name, value in vars(tolerances).items() if name.isupper()},
    **{str(flag.name): flag.bit_length() - 1 for flag in Flag},
    **{f"MARK_{mark.name}": mark.value for mark in Mark},
    **_numbered("MAPPING", choices.Mapping),
    **_numbered("FILTER", choices.Filter),
    **_numbered("LENS", choices.Lens),
    **_numbered("WRAP", choices.WarpWrap),
    **_numbered("OUTPUT", Output),
    **{f"SLOT_{slot.name}": slot.number for slot in Slot},
    "DRAW_SLOTS": DRAW_SLOTS,
    "EXTENSION_SLOTS": len(Slot) - DRAW_SLOTS,
    "OUTPUT_COUNT": len(choices.options(Output)),
}

_UNUSED_SWITCHES: dict[str, Any] = {
    **dict.fromkeys(("ANY_FLAGS", "ALL_FLAGS"), "ivec3(0)"),
    **dict.fromkeys(("NARROW", "PARALLEL", "NONLINEAR", "ONE_DRAW", "STACKED", "SUNNY"), False),
    **dict.fromkeys(("CLIPPED", "CLIPS_BY_Z", "LISTS_CAPSULES"), False),
    **dict.fromkeys(("DISTORTED", "PANORAMIC", "SEES_EVERY_PIXEL"), False),
    **dict.fromkeys(("CUTS", "WITH_CAPSULES"), 0),
    "STEPS": 1,
    "SAMPLES": 1,
    "LENS": 0,
    "LENSES": ("pinhole",),
    "MAPPINGS": ("projective",),
    "FILTERS": ("nearest",),
    "WRAPS": 1,
    "FINITE_TEXELS": True,
}
"""For a stage that includes a file with one of these in it, and has no need to set it."""


@functools.cache
def read(name: str) -> str:
    return files("texelcast.shaders").joinpath(name).read_text(encoding="utf-8")


def switches_named_in(text: str) -> set[str]:
    """Those at the top of a stage's file, where each line of the list has some names, a colon and what they do."""
    listed = re.search(r"^// Switches:\n((?://.*\n)+)", text, re.MULTILINE)
    lines = re.findall(r"^//   ([A-Z_, ]+):", listed[1], re.MULTILINE) if listed else []
    return {name for line in lines for name in line.split(", ")}


@functools.cache
def records() -> Records:
    return Records(
        read("render/draw.glsl") + read("render/shading/extensions.glsl") + read("lens/lens.glsl"), _CONSTANTS
    )


def assemble(text: str, variant: Mapping[str, Any]) -> str:
    """Complete GLSL from a stage's text. Each file is included once, where it is first named."""
    elements = {
        f"{name.upper()}_ELEMENTS": records().elements(name) for name in ("Draw", "Transform", "Extensions", "Lens")
    }
    constants = _CONSTANTS | _UNUSED_SWITCHES | elements | dict(variant)
    seen = set()

    def include(match: re.Match[str]) -> str:
        name = str(constants.get(match[1], match[1])).strip('"')
        if name in seen:
            return ""
        seen.add(name)
        if name.startswith("loader:"):
            return records().loader(name.removeprefix("loader:"))
        return _INCLUDE.sub(include, _chooser(name[:-2], constants) if name.endswith("/*") else read(name))

    # The preprocessor knows no true or false, so a driver's switches are defined or not.
    constants = {name: value for name, value in constants.items() if value or name not in DRIVER_SWITCHES}
    defines = [
        f"#define {name} {str(value).lower()}" for name, value in constants.items() if not isinstance(value, tuple)
    ]
    whole = "\n".join(["#version 430 core", *defines, _INCLUDE.sub(include, '#include "stages/driver.glsl"\n' + text)])
    return re.sub(r"//.*", "", whole)  # some drivers reject anything but ASCII, even in comments


def _chooser(folder: str, constants: Mapping[str, Any]) -> str:
    constant, functions = _CHOOSERS[folder]
    *others, last = constants[constant]
    lines = [f'#include "{folder}/{name}.glsl"' for name in (*others, last)]
    for signature, call in functions.items():
        cases = [f"if (choice == {folder.upper()}_{name.upper()}) return {call.format(name)};" for name in others]
        lines += [signature + " {", *cases, f"return {call.format(last)};", "}"]
    return "\n".join(lines)
