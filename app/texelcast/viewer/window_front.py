"""The viewer in a window."""

import time
from collections.abc import Callable
from contextlib import ExitStack

from ..gpu.backend import GpuBackend
from ..values.arrays import Size
from ..values.choices import Driver
from .controller.controller import Controller
from .controller.picture import Engine
from .front import Front
from .panel import open_panel
from .window import open_window

SHORTEST_FRAME = 1 / 120  # for drivers that do not wait for the screen


class WindowFront(Front):
    """The window's context is current only while it is drawn with, so the user's program can have its own."""

    def __init__(self, controller_on: Callable[[Engine], Controller], size: Size, driver: Driver) -> None:
        with ExitStack() as stack:
            window = self._window = stack.enter_context(open_window("texelcast", size))
            with window.current():
                device, is_shared = window.device(driver)
                backend = GpuBackend(device)
                stack.callback(backend.close)
                super().__init__(
                    controller_on(Engine(backend, window.current, window.presenter if is_shared else None))
                )
                self._panel = stack.enter_context(open_panel(self.controller, window.presenter))
            self._title = ""
            self._measure()
            self._cleanup = stack.pop_all()

    def update(self) -> bool:
        return self._turn(0)

    def run(self) -> None:
        while self.is_open:
            started = time.monotonic()
            for function in list(self.on_frame):
                function()
            if self.is_open and self._turn(0 if self.on_frame else self.controller.patience):
                time.sleep(max(started + SHORTEST_FRAME - time.monotonic(), 0))

    def close(self) -> None:
        self.is_open = False
        self._cleanup.close()

    def _turn(self, timeout: float) -> bool:
        controller = self.controller
        events = self._window.events(timeout)
        if events:
            self._measure()
        controller.take(event for event in events if not (self._panel and self._panel.takes(event)))
        controller.call_back()
        if not self.is_open or self._window.closed or controller.state.closing:
            self.close()
            return False
        controller.tick()
        if controller.is_due:
            self._draw()
        return True

    def _measure(self) -> None:
        self.controller.size = self._window.size
        self.controller.density = self._window.density

    def _draw(self) -> None:
        title = f"texelcast: {self.controller.document.scene.name or 'scene'}"
        if title != self._title:
            self._window.set_title(title)
            self._title = title
        with self._window.current():
            self.controller.draw(self._window.presenter, self._present)
        if self._panel:
            self._panel.apply_changes()

    def _present(self) -> None:
        if self._panel:
            self._panel.draw()
        self._window.swap()
