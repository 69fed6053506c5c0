"""What the keys and the mouse do, with no window involved."""

from dataclasses import dataclass, replace
from typing import Any

from ..values import choices
from ..values.arrays import Size
from .events import Button, Event, Key, Move, Scroll
from .orbit import Orbit

DEGREES_PER_SECOND = 90
HEIGHTS_PER_SECOND = 0.5
DOUBLINGS_PER_SECOND = 1
DIVIDER_GRIP = 0.012  # of the window's width, to either side

HELP = (
    ("drag", "orbit"),
    ("right drag", "pan"),
    ("scroll", "zoom"),
    ("arrows", "rotate x, y (Shift: move)"),
    ("W S, Q A", "rotate z, scale"),
    ("M P F L", "mapping, projection, filter, lines"),
    ("N G K J", "lens, lighting, clip, variant"),
    ("V, Tab", "split view, other side"),
    ("I, X", "inspect a pixel, axes and grid"),
    ("Space, R", "pause, reset"),
    ("C", "save a screenshot"),
    ("H, Esc", "hide help, close"),
)

_CYCLES: dict[str, tuple[str, tuple[Any, ...]]] = {
    "m": ("mapping", (None, *choices.options(choices.Mapping))),
    "p": ("projection", choices.options(choices.Projection)),
    "n": ("lens", choices.options(choices.Lens)),
    "g": ("lighting", (None, "headlight", "studio", "scene", "none")),
    "f": ("filter", (None, *choices.options(choices.Filter))),
    "l": ("wireframe", (None, "all", "hidden", "overlay", "off")),
}
_TOGGLES = {
    "space": "paused",
    "i": "inspecting",
    "h": "helping",
    "x": "guiding",
    "escape": "closing",
    "c": "wants_screenshot",
    "k": "wants_next_clip",
    "j": "wants_next_variant",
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


class Controls:
    """The state that the user steers.

    Attributes:
        sides: the settings of the whole window, or of its left and right.
        active: the side that the keys change.
        own: what None means for each setting, where the whole scene has one value.
        first_settings: those to which a reset goes back.
        divider: where the sides meet, as a share of the width.
    """

    def __init__(self, orbit: Orbit, settings: Settings) -> None:
        self.orbit = orbit
        self.sides = [settings]
        self.active = 0
        self.divider = 0.5
        self.time = 0.0
        self.cursor: tuple[float, float] | None = None
        self.paused = self.inspecting = self.closing = self.wants_screenshot = self.wants_next_clip = False
        self.helping = self.guiding = self.wants_next_variant = False
        self.own: dict[str, Any] = {}
        self.first_settings = settings
        self._held: set[str] = set()
        self._dragging: str | None = None

    @property
    def steering(self) -> bool:
        """Whether a key that moves the scene is held."""
        return bool(self._held & _MOTION_KEYS)

    @property
    def dragging(self) -> bool:
        return self._dragging is not None

    def side_at(self, x: float, size: Size) -> int:
        return int(len(self.sides) > 1 and x >= self.divider * size[0])

    def handle(self, event: Event, size: Size) -> bool:
        """Returns whether the window may now look different."""
        match event:
            case Key(name, True):
                self._held.add(name)
                self._press(name)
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
                return self.dragging or self.inspecting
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

    def _press(self, name: str) -> None:
        if name in _TOGGLES:
            setattr(self, _TOGGLES[name], not getattr(self, _TOGGLES[name]))
        elif name in _CYCLES:
            field, values = _CYCLES[name]
            # None stands for the scene's own value, so that is passed over, and each press changes the picture.
            values = tuple(each for each in values if each is None or each != self.own.get(field))
            now = getattr(self.sides[self.active], field)
            following = values[(values.index(now if now in values else None) + 1) % len(values)]
            self.sides[self.active] = replace(self.sides[self.active], **{field: following})
        elif name == "v":
            self.sides = self.sides * 2 if len(self.sides) == 1 else [self.sides[self.active]]
            self.active = len(self.sides) - 1
        elif name == "tab":
            self.active = (self.active + 1) % len(self.sides)
        elif name == "r":
            self.orbit.reset()
            self.time = 0
            self.divider = 0.5
            self.active = 0
            self.sides = [self.first_settings]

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
