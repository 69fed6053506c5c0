"""The viewer in a notebook: frames go to a canvas in the browser, and the controls are widgets."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, nullcontext
from typing import Any

from ..errors import import_extra
from ..gpu.backend import GpuBackend
from ..gpu.device import Device
from ..values.arrays import Array
from ..values.choices import Driver
from .controller.controller import Controller
from .controller.picture import Engine
from .events import KEYS, Button, Event, Exposed, Key, Move, Scroll
from .front import Front
from .screen import Canvas
from .widgets import Widgets

TICK_SECONDS = 1 / 30
SHORTEST_PUSH = 1 / 20
"""While a cell runs, the browser's answers are not read, so only this keeps frames from piling up."""
WHEEL_STEP = 100  # of the browser's units
_BUTTONS: dict[int, Any] = {1: "left", 2: "right", 3: "middle"}
_KEY_NAMES = {" ": "space"}


class NotebookFront(Front):
    """Between cells, the kernel's own loop keeps it going."""

    def __init__(self, controller_on: Callable[[Engine], Controller], driver: Driver) -> None:
        canvases = import_extra("jupyter_rfb", "notebook", "A viewer in a notebook")
        with ExitStack() as stack:
            self._backend = GpuBackend(Device.headless(driver=driver))
            stack.callback(self._backend.close)
            super().__init__(controller_on(Engine(self._backend, nullcontext)))
            width, height = self.controller.size
            self.canvas = canvases.RemoteFrameBuffer(css_width=f"{width}px", css_height=f"{height}px")
            self.canvas.get_frame = self._frame
            self.canvas.handle_event = self._handle
            self.widgets = Widgets(self.controller, self.canvas, self._turn)
            stack.callback(self.widgets.close)
            self._cleanup = stack.pop_all()
        self._screen = Canvas()
        self._is_running = False
        self._pushed_at = 0.0
        self._shown_in: int | None = -1
        self.display("")
        self._keep_going()

    def display(self, text: str) -> None:
        """Once in a cell."""
        from IPython import get_ipython
        from IPython.display import display

        cell = getattr(get_ipython(), "execution_count", None)
        if not self.is_open:
            print(text)
        elif cell != self._shown_in:
            self._shown_in = cell
            display(self.widgets.box)

    def update(self) -> bool:
        self._turn()
        if self.is_open and self.controller.is_due and time.monotonic() - self._pushed_at >= SHORTEST_PUSH:
            self.canvas.send_frame(self._frame())
            self._pushed_at = time.monotonic()
        return self.is_open

    def run(self) -> None:
        self._is_running = True

    def abandon(self) -> None:
        """The view lives on, since the kernel still answers it."""

    def close(self) -> None:
        self.is_open = False
        self._cleanup.close()

    def _turn(self) -> None:
        self.controller.call_back()
        if self.is_open:
            self.controller.tick()
        if self.is_open and self.controller.is_due:
            self.widgets.follow()
            self.canvas.request_draw()

    def _keep_going(self) -> None:
        try:
            asyncio.get_running_loop().call_later(TICK_SECONDS, self._between_cells)
        except RuntimeError:  # there is no kernel, so only `update` moves things on
            return

    def _between_cells(self) -> None:
        if not self.is_open:
            return
        self._keep_going()
        with self.widgets.messages:
            functions = list(self.on_frame) if self._is_running and not self.controller.is_due else []
            was_running = self._is_running
            self._is_running = False  # it stays so if one of them raises
            for function in functions:
                function()
            self._is_running = was_running
            self._turn()

    def _frame(self) -> Array | None:
        if not self.is_open:
            return None
        self.controller.draw(self._screen, self._announce)
        return self._screen.pixels[..., :3]

    def _announce(self) -> None:
        """A frame that is not the last tells the user to wait."""
        if self.controller.is_preparing:
            self.canvas.send_frame(self._screen.pixels[..., :3])

    def _handle(self, message: dict[str, Any]) -> None:
        if not self.is_open:
            return
        if message["type"] == "resize":
            self.controller.size = round(message["pwidth"]), round(message["pheight"])
            self.controller.density = max(message["ratio"], 1)
        self.controller.take(events_in(message, self.controller.density))
        self._turn()


def events_in(message: dict[str, Any], density: float) -> Iterator[Event]:
    kind = message["type"]
    if kind in ("pointer_down", "pointer_up", "pointer_move"):
        yield Move(density * message["x"], density * message["y"])
    if kind in ("pointer_down", "pointer_up") and message["button"] in _BUTTONS:
        yield Key("shift", "Shift" in message["modifiers"])
        yield Button(_BUTTONS[message["button"]], kind == "pointer_down")
    elif kind == "wheel":
        yield Scroll(-message["dy"] / WHEEL_STEP)
    elif kind in ("key_down", "key_up"):
        name = _KEY_NAMES.get(message["key"], message["key"].lower().removeprefix("arrow"))
        if name in (*KEYS, "shift"):
            yield Key(name, kind == "key_down")
    elif kind == "resize":
        yield Exposed()
