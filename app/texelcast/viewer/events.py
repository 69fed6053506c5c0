"""What the user does, as plain values. Positions are in the window's real pixels, from its top-left corner."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

NAMED_KEYS = ("left", "right", "up", "down", "space", "escape", "enter", "tab", "backspace", "delete", "home", "end")
KEYS = (*"abcdefghijklmnopqrstuvwxyz0123456789", *NAMED_KEYS, *(f"f{number}" for number in range(1, 13)))


@dataclass(frozen=True)
class Key:
    name: str  # one of KEYS, or "shift"
    down: bool = True


@dataclass(frozen=True)
class Button:
    name: Literal["left", "right", "middle"]
    down: bool = True


@dataclass(frozen=True)
class Move:
    x: float
    y: float


@dataclass(frozen=True)
class Scroll:
    steps: float  # positive is away from the user


@dataclass(frozen=True)
class Drop:
    path: Path


@dataclass(frozen=True)
class Exposed:
    """The window has to be drawn again."""


Event = Key | Button | Move | Scroll | Drop | Exposed
