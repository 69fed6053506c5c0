"""Reads numbers, sizes, corners and colours in the ways that people type them."""

import math
import re
from collections.abc import Callable
from typing import Any

import click

from ..errors import ArgumentError
from ..scene.lens.span import checked_span
from ..values.arguments import image_size, planes, positive
from ..values.arrays import Size
from ..values.choices import Unseen, options
from ..values.color import Color, rgba
from ..values.outputs import output_names

PAPERS = {
    "a3": 420 / 297,
    "a4": 297 / 210,
    "a5": 210 / 148,
    "letter": 11 / 8.5,
    "legal": 14 / 8.5,
    "card": 85.6 / 53.98,
}
"""The long side over the short one."""

_SEPARATORS = re.compile(r"(?:px|[\s,;:x×*/|()\[\]{}<>'\"])+", re.IGNORECASE)


def numbers_in(text: str, *counts: int) -> list[float]:
    values = []
    for word in filter(None, _SEPARATORS.split(text.replace("−", "-").replace("–", "-"))):
        try:
            values.append(float(word))
        except ValueError:
            raise ArgumentError(f"{word!r} is not a number") from None
    if not all(map(math.isfinite, values)):
        raise ArgumentError("the numbers must be finite")
    if counts and len(values) not in counts:
        hint = "; decimals are written with a point" if len(values) > max(counts) and "," in text else ""
        raise ArgumentError(f"expected {' or '.join(map(str, counts))} numbers, but {text!r} has {len(values)}{hint}")
    return values


def size_in(text: str) -> Size:
    """One number is a square."""
    values = numbers_in(text, 1, 2)
    if any(value % 1 for value in values) or re.fullmatch(r"\s*\d{1,2},0\d\d\s*", text):
        raise ArgumentError(f"expected whole pixels, such as 800x600, not {text!r}")
    return image_size([int(values[0]), int(values[-1])])


def color_in(text: str) -> Color:
    """A CSS colour, or three or four numbers from 0 to 1."""
    if re.fullmatch(r"[0-9a-fA-F]{6}|[0-9a-fA-F]{8}", text):  # a shell may have taken the # for a comment
        text = f"#{text}"
    return rgba("the colour", numbers_in(text, 3, 4) if re.match(r"[\s(\[]*[\d.]", text) else text)


def aspect_in(text: str) -> float | str:
    """A number, a ratio such as 3:2, or a name."""
    if text.lower() in ("true", *PAPERS):
        return text.lower()
    if text[:1].isalpha():
        raise ArgumentError(f"expected a number, true, or one of {', '.join(PAPERS)}, not {text!r}")
    width, height = (*numbers_in(text, 1, 2), 1)[:2]
    return positive("the aspect", width) / positive("the aspect", height)


def amount_in(text: str) -> bool | float:
    """A number, or on or off."""
    return text.lower() == "on" if text.lower() in ("on", "off") else numbers_in(text, 1)[0]


def unseen_in(text: str) -> str | float | Color:
    """A choice, one number for data, or a colour."""
    if text.lower() in options(Unseen):
        return text.lower()
    return float(text) if re.fullmatch(r"-?\d{1,5}(\.\d*)?", text) else color_in(text)


class Spelled(click.ParamType):  # type: ignore[type-arg]
    def __init__(self, name: str, read: Callable[[str], Any]) -> None:
        self.name = name
        self._read = read

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return self.name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return self._read(value) if isinstance(value, str) else value
        except ArgumentError as error:
            self.fail(str(error), param, ctx)


SIZE = Spelled("WxH", size_in)
SIZE_OR_AUTO = Spelled("WxH|auto", lambda text: "auto" if text.lower() == "auto" else size_in(text))
UNSEEN = Spelled("fill|clear|COLOR", unseen_in)
WORDS = Spelled("NAME,...", lambda text: re.findall(r"[^\s,;]+", text))
AMOUNT = Spelled("[NUMBER|off]", amount_in)
ASPECT = Spelled("W:H|NAME", aspect_in)
COLOR = Spelled("COLOR", color_in)
POINTS = Spelled('"x,y x,y x,y x,y"', numbers_in)
NUMBERS = Spelled("K1,K2,...", numbers_in)
VECTOR = Spelled("X,Y,Z", lambda text: numbers_in(text, 3))
PLANE = Spelled("X,Y,Z,NX,NY,NZ", lambda text: planes("the plane", [(found := numbers_in(text, 6))[:3], found[3:]])[0])
SPAN = Spelled("W,E,S,N", lambda text: checked_span([(found := numbers_in(text, 4))[:2], found[2:]]))
RANGE = Spelled("LOW,HIGH", lambda text: tuple(numbers_in(text, 2)))
OUTPUTS = Spelled("NAME,...", lambda text: output_names(re.findall(r"[^\s,;]+", text)))
