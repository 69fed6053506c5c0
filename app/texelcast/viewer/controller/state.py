"""What the user steers, and how the keys and the mouse steer it."""

from dataclasses import dataclass, replace
from typing import Any

from ...scene.node import Node
from ...values import choices
from ...values.arrays import Size
from ..events import Button, Event, Key, Move, Scroll
from .control import Control, attribute, button
from .orbit import Orbit

DEGREES_PER_SECOND = 90
HEIGHTS_PER_SECOND = 0.5
DOUBLINGS_PER_SECOND = 1
DIVIDER_GRIP = 0.012  # of the window's width, to either side

GESTURES = (
    ("drag", "orbit"),
    ("right drag", "pan"),
    ("scroll", "zoom"),
    ("double click", "orbit round that point"),
    ("arrows", "rotate x, y (Shift: move)"),
    ("W S, Q A", "rotate z, scale"),
)

_CHOICES: dict[str, tuple[str, tuple[Any, ...]]] = {
    "mapping": ("m", (None, *choices.options(choices.Mapping))),
    "filter": ("f", (None, *choices.options(choices.Filter))),
    "wireframe": ("l", (None, "all", "hidden", "overlay", "off")),
    "projection": ("p", choices.options(choices.Projection)),
    "lens": ("n", choices.options(choices.Lens)),
    "lighting": ("g", (None, "headlight", "studio", "scene", "none")),
}
_MOTION_KEYS = {"left", "right", "up", "down", "w", "s", "q", "a"}


@dataclass(frozen=True)
class Settings:
    """How one side of the window is drawn. None leaves each material as it is."""

    projection: choices.Projection
    mapping: choices.Mapping | None = None
    filter: choices.Filter | None = None
    wireframe: choices.Wireframe | None = None
    lens: choices.Lens = "pinhole"
    lighting: choices.Lighting | None = None


class ViewState:
    """All that the user can change.

    Attributes:
        sides: the settings of the whole window, or of its left and right.
        active: the side that the keys change.
        own: what None means for each setting, where the whole scene has one value.
        first_settings: those to which a reset goes back.
        divider: where the sides meet, as a share of the width.
        options: those options of a render that the user has changed.
        section, section_at: the side from which the scene is cut away, if any, and the share of it that goes.
        hidden: the nodes that are not drawn, nor anything below them.
        controls: the table of actions and settings. Of two with the same key, the later one has it.
    """

    def __init__(self, orbit: Orbit, settings: Settings) -> None:
        self.orbit = orbit
        self.sides = [settings]
        self.active = 0
        self.divider = 0.5
        self.time = 0.0
        self.cursor: tuple[float, float] | None = None
        self.paused = False
        self.inspecting = False
        self.helping = False
        self.guiding = False
        self.closing = False
        self.shows_panel = True
        self.options: dict[str, Any] = {}
        self.section: choices.Up | None = None
        self.section_at = 0.5
        self.hidden: frozenset[Node] = frozenset()
        self.own: dict[str, Any] = {}
        self.first_settings = settings
        self._held: set[str] = set()
        self._dragging: str | None = None
        self.controls = [
            *(self._choice(name, *details) for name, details in _CHOICES.items()),
            Control("split view", "checkbox", "View", lambda: len(self.sides) > 1, self._split, "v"),
            button("other side", "View", self._change_side, "tab", applies=lambda: len(self.sides) > 1),
            attribute("axes and grid", "checkbox", "View", self, "guiding", key="x"),
            attribute(
                "section",
                "choice",
                "View",
                self,
                "section",
                options=lambda: (None, *choices.options(choices.Up)),
                name_of=lambda side: side or "none",
            ),
            attribute(
                "cut away",
                "slider",
                "View",
                self,
                "section_at",
                options=lambda: (0.0, 1.0),
                applies=lambda: self.section,
            ),
            attribute("inspect a pixel", "checkbox", "View", self, "inspecting", key="i"),
            attribute("pause", "checkbox", "Time", self, "paused", key="space"),
            button("reset", "View", self._reset, "r"),
            attribute("help", "checkbox", "Window", self, "helping", key="h"),
            attribute("panel", "checkbox", "Window", self, "shows_panel", key="u"),
            attribute("close", "checkbox", "Window", self, "closing", key="escape"),
        ]

    @property
    def steering(self) -> bool:
        """Whether a key that moves the scene is held."""
        return bool(self._held & _MOTION_KEYS)

    @property
    def dragging(self) -> bool:
        return self._dragging is not None

    @property
    def keys(self) -> dict[str, Control]:
        return {control.key: control for control in self.controls if control.key}

    @property
    def help(self) -> tuple[tuple[str, str], ...]:
        return *GESTURES, *((key.capitalize(), control.label) for key, control in self.keys.items())

    def side_at(self, x: float, size: Size) -> int:
        return int(len(self.sides) > 1 and x >= self.divider * size[0])

    def handle(self, event: Event, size: Size) -> bool:
        """Returns whether the picture may now look different."""
        match event:
            case Key(name, True) if name in self.keys:
                if self.keys[name].applies():
                    self.keys[name].press()
            case Key(name, True):
                self._held.add(name)
            case Key(name, False):
                self._held.discard(name)
                return False
            case Button(name, down):
                self._dragging = self._grab(name, size) if down else None
            case Scroll(steps):
                self.orbit.approach(steps)
            case Move(x, y):
                if self.cursor and self._dragging and min(size):
                    self._drag(x / size[0], (x - self.cursor[0]) / size[1], (y - self.cursor[1]) / size[1])
                self.cursor = x, y
                return self.dragging
        return True

    def advance(self, seconds: float) -> None:
        """Lets time pass, for the animation and for the keys that are held."""
        self.time += 0 if self.paused else seconds

        def axis(more: str, less: str) -> float:
            return seconds * ((more in self._held) - (less in self._held))

        across, up = axis("right", "left"), axis("up", "down")
        if "shift" in self._held or self.orbit.is_flat:
            self.orbit.shift(HEIGHTS_PER_SECOND * across, -HEIGHTS_PER_SECOND * up)
            across = up = 0
        self.orbit.rotation += [DEGREES_PER_SECOND * turn for turn in (up, -across, axis("w", "s"))]
        self.orbit.grow(DOUBLINGS_PER_SECOND * axis("q", "a"))

    def _choice(self, name: str, key: str, values: tuple[Any, ...]) -> Control:
        """A setting of the active side."""

        def get() -> Any:
            value = getattr(self.sides[self.active], name)
            return value if value in options() else None

        def put(value: Any) -> None:
            self.sides[self.active] = replace(self.sides[self.active], **{name: value})

        def options() -> list[Any]:
            """None stands for the scene's own value, so that is passed over, and each press changes the picture."""
            return [each for each in values if each is None or each != self.own.get(name)]

        def name_of(value: Any) -> str:
            return str(value or self.own.get(name) or "the scene's own")

        return Control(
            name, "choice", "Light" if name == "lighting" else "View", get, put, key, options, name_of=name_of
        )

    def _split(self, is_split: bool) -> None:
        self.sides = [self.sides[self.active]] * (2 if is_split else 1)
        self.active = len(self.sides) - 1

    def _change_side(self) -> None:
        self.active = (self.active + 1) % len(self.sides)

    def _reset(self) -> None:
        self.orbit.reset()
        self.time = 0
        self.divider = 0.5
        self.active = 0
        self.sides = [self.first_settings]
        self.options.clear()
        self.section = None
        self.hidden = frozenset()

    def _grab(self, button: str, size: Size) -> str:
        x = self.cursor[0] if self.cursor else 0
        if button == "left" and len(self.sides) > 1 and abs(x - self.divider * size[0]) <= DIVIDER_GRIP * size[0]:
            return "divider"
        return "turn" if button == "left" and "shift" not in self._held and not self.orbit.is_flat else "shift"

    def _drag(self, share: float, across: float, down: float) -> None:
        if self._dragging == "divider":
            self.divider = min(max(share, 0.02), 0.98)
        elif self._dragging == "turn":
            self.orbit.turn(across, down)
        else:
            self.orbit.shift(across, down)
