"""A named action or setting. The keys, the help, the panel and the notebook are all made from a list of these."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ...errors import ArgumentError
from ...values.arguments import number, whole

Kind = Literal["button", "checkbox", "choice", "slider", "color"]
Group = Literal["Controls", "View", "Light", "Time", "Window"]


@dataclass(eq=False, repr=False)
class Control:
    """A slider, check box, choice or button of a `Viewer`.

    Attributes:
        label: the text beside it.
        value: its state. Setting it moves the control, and the next update calls its function. A button has None.
    """

    label: str
    kind: Kind
    group: Group
    get: Callable[[], Any]
    put: Callable[[Any], None]
    key: str | None = None
    options: Callable[[], Sequence[Any]] = tuple  # of a choice, or the two ends of a slider
    applies: Callable[[], object] = lambda: True  # whether the scene gives it anything to do
    name_of: Callable[[Any], str] = str  # an option

    def __repr__(self) -> str:
        return f"<{self.kind} {self.label!r}" + (">" if self.kind == "button" else f" at {self.value!r}>")

    @property
    def value(self) -> Any:
        return self.get()

    @value.setter
    def value(self, value: Any) -> None:
        self.put(self.checked(value))

    @property
    def is_whole(self) -> bool:
        """Whether it is a slider of integers."""
        return all(isinstance(end, int) for end in self.options())

    def checked(self, value: Any) -> Any:
        name = f"the value of {self.label!r}"
        if self.kind == "slider":
            return whole(name, value, *self.options()) if self.is_whole else number(name, value, *self.options())
        if self.kind == "choice" and value not in self.options():
            raise ArgumentError(f"{name} must be one of {', '.join(map(repr, self.options()))}, not {value!r}")
        return bool(value) if self.kind == "checkbox" else value

    def press(self) -> None:
        """What its key does: it turns over, or goes on to the next option, or acts."""
        if self.kind == "choice":
            options = list(self.options())
            following = options.index(self.value) + 1 if self.value in options else 1
            self.put(options[following % len(options)])
        else:
            self.put(not self.value if self.kind == "checkbox" else None)


def button(label: str, group: Group, act: Callable[[], object], key: str | None = None, **more: Any) -> Control:
    def put(_: None) -> None:
        act()

    return Control(label, "button", group, lambda: None, put, key, **more)


def attribute(label: str, kind: Kind, group: Group, owner: object, name: str, **more: Any) -> Control:
    """One that stands for an attribute of some object."""
    return Control(label, kind, group, lambda: getattr(owner, name), lambda value: setattr(owner, name, value), **more)
