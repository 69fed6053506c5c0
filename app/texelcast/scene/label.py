"""Text that stands at a point of the scene."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from ..values.arguments import instance, number, numbers, triple
from ..values.arrays import Triple
from ..values.color import Color, ColorLike, rgba
from .node import Node


class Label(Node):
    """A node that shows text. It keeps its size in pixels, and hides when its point is hidden.

    Every attribute can be set between frames.

    Args:
        text: one line or several, in the Latin, Greek or Cyrillic alphabet.
        position: (x, y, z) in the parent's units. It is the node's `translation`.
        size: the height of the letters in pixels.
        color: of the letters. By default they are dark or light, to suit the background.
        offset: (x, y) in pixels, with y down. It moves the text aside, and a line then leads from it to the point.
        name: for `find`.
    """

    text: str
    size: float
    color: Color | None
    offset: tuple[float, float]
    _is_label = True

    def __init__(
        self,
        text: str,
        position: ArrayLike = (0, 0, 0),
        *,
        size: float = 16,
        color: ColorLike | None = None,
        offset: ArrayLike = (0, 0),
        name: str = "",
    ) -> None:
        super().__init__(name=name)
        for attribute, value in {
            "text": text,
            "position": position,
            "size": size,
            "color": color,
            "offset": offset,
        }.items():
            setattr(self, attribute, value)

    @property
    def position(self) -> Triple:
        """The same as `translation`."""
        return self.translation

    @position.setter
    def position(self, value: ArrayLike) -> None:
        self.translation = triple("position", value)

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, _CHECKS[name](name, value) if name in _CHECKS else value)

    def __repr__(self) -> str:
        return f"<Label {self.text!r}>"


def _text(name: str, value: Any) -> str:
    instance(name, value, str)
    return str(value)


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "text": _text,
    "size": lambda name, value: number(name, value, 4, 1000),
    "color": lambda name, value: None if value is None else rgba(name, value),
    "offset": lambda name, value: tuple(number(name, each, -4096, 4096) for each in numbers(name, value, (2,))),
}
