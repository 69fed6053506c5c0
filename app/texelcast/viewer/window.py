"""A glfw window, and the device that computes what it shows."""

import ctypes
import functools
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import Any, Literal

from ..errors import DeviceError, printable
from ..gpu.device import Device
from ..gpu.drivers.caches import starting_mesa
from ..gpu.drivers.choice import chosen_driver
from ..gpu.drivers.interface import Unavailable
from ..gpu.drivers.opengl import OpenGl, wrapped
from ..gpu.drivers.thread import claim_process
from ..gpu.drivers.triton import shield_triton
from ..values.arrays import Array, Size
from ..values.choices import Driver
from ..values.image import size_of
from .events import KEYS, Button, Drop, Event, Exposed, Key, Move, Scroll
from .present import Presenter
from .screen import show_pixels

_BUTTONS: tuple[Literal["left", "right", "middle"], ...] = ("left", "right", "middle")
_CONTEXTS = (4, 3, True), (4, 3, False), (3, 3, False)
"""The versions to try, and whether to be told of a reset. macOS stops at 4.1, which it gives when asked for 3.3."""


class NoDisplay(DeviceError):
    def __init__(self, cause: object) -> None:
        super().__init__(f"no window can be opened ({cause}). Without a display, `texelcast render` writes to a file")


class Window:
    def __init__(self, glfw: Any, handle: Any) -> None:
        self._glfw = glfw
        self._handle = handle
        self._is_current = False
        try:
            with self.current():
                glfw.swap_interval(0)  # a program that updates in its own loop must not be held to the screen's pace
                self.presenter = Presenter(wrapped(330))
        except Unavailable as error:
            raise NoDisplay(error) from error
        self._events: list[Event] = [Exposed()]
        self._keys = {getattr(glfw, f"KEY_{name.upper()}"): name for name in KEYS}
        self._keys |= {glfw.KEY_LEFT_SHIFT: "shift", glfw.KEY_RIGHT_SHIFT: "shift", glfw.KEY_KP_ENTER: "enter"}
        glfw.set_key_callback(handle, self._on_key)
        glfw.set_mouse_button_callback(handle, self._on_button)
        glfw.set_cursor_pos_callback(handle, self._on_move)
        glfw.set_scroll_callback(handle, lambda _, __, steps: self._events.append(Scroll(steps)))
        glfw.set_drop_callback(handle, lambda _, paths: self._events.extend(Drop(Path(path)) for path in paths))
        for listen in (
            glfw.set_window_refresh_callback,
            glfw.set_framebuffer_size_callback,
            glfw.set_window_iconify_callback,
        ):
            listen(handle, lambda *_: self._events.append(Exposed()))

    @contextmanager
    def current(self) -> Iterator[None]:
        """Makes the window's context current, and afterwards the caller's again."""
        if self._is_current:
            yield
            return
        callers_window = self._glfw.get_current_context()
        with nullcontext() if callers_window else _without_egl_context():
            self._glfw.make_context_current(self._handle)
            self._is_current = True
            try:
                yield
            finally:
                self._is_current = False
                self._glfw.make_context_current(callers_window or None)

    def device(self, driver: Driver) -> tuple[Device, bool]:
        """One to compute frames with, and whether it is the window's own context, whose images need no copy."""
        if chosen_driver(driver) in ("auto", "opengl") and self.presenter.gl.version_code >= 430:
            return Device(OpenGl(self.presenter.gl)), True
        return Device.headless(driver=driver), False

    @property
    def size(self) -> Size:
        """In real pixels, which on a dense display are more than the size that was asked for; 0×0 when minimised."""
        minimised = self._glfw.get_window_attrib(self._handle, self._glfw.ICONIFIED)
        return (0, 0) if minimised else tuple(self._glfw.get_framebuffer_size(self._handle))

    @property
    def density(self) -> float:
        """How much larger text should be drawn."""
        return max(self._glfw.get_window_content_scale(self._handle)[0], 1)

    @property
    def closed(self) -> bool:
        return bool(self._glfw.window_should_close(self._handle))

    def events(self, timeout: float) -> list[Event]:
        """What has happened since last asked, after sleeping for up to `timeout` seconds if nothing has."""
        if timeout and not self._events:
            self._glfw.wait_events_timeout(timeout)
        else:
            self._glfw.poll_events()
        events = self._events
        self._events = []
        return events

    def show(self, pixels: Array) -> None:
        """A whole frame that was made elsewhere, as (height, width, 4) uint8."""
        with self.current():
            self.presenter.begin_picture(size_of(pixels))
            self.presenter.begin_overlay()
            show_pixels(self.presenter, "frame", pixels, 0, 0)
            self.swap()

    def swap(self) -> None:
        self._glfw.swap_buffers(self._handle)

    def set_title(self, title: str) -> None:
        self._glfw.set_window_title(self._handle, printable(title))

    def _on_key(self, _: Any, key: int, scancode: int, action: int, modifiers: int) -> None:
        if action != self._glfw.REPEAT and key in self._keys:
            self._events.append(Key(self._keys[key], action == self._glfw.PRESS))

    def _on_button(self, _: Any, button: int, action: int, modifiers: int) -> None:
        if button < len(_BUTTONS):
            self._events.append(Button(_BUTTONS[button], action == self._glfw.PRESS))

    def _on_move(self, _: Any, x: float, y: float) -> None:
        scale = self.size[0] / max(self._glfw.get_window_size(self._handle)[0], 1)
        self._events.append(Move(x * scale, y * scale))


@contextmanager
def open_window(title: str, size: Size) -> Iterator[Window]:
    claim_process()
    shield_triton()
    if sys.platform == "darwin" and threading.current_thread() is not threading.main_thread():
        raise NoDisplay("macOS allows windows only on the main thread")
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise NoDisplay("neither DISPLAY nor WAYLAND_DISPLAY is set")
    try:
        import glfw
    except ImportError as error:
        raise NoDisplay(error) from error
    with ExitStack() as cleanup:
        handle = _new_window(glfw, printable(title), size)
        cleanup.callback(glfw.poll_events)  # lets the window disappear while the program goes on
        cleanup.callback(_destroy, glfw, handle)
        yield Window(glfw, handle)


def _new_window(glfw: Any, title: str, size: Size) -> Any:
    with ExitStack() as cleanup:
        problems = ["glfw gave no reason"]
        callers_handler = glfw.set_error_callback(lambda _, text: problems.append(os.fsdecode(text)))
        cleanup.callback(glfw.set_error_callback, callers_handler)
        if not glfw.init():
            raise NoDisplay(problems[-1])
        if not glfw.get_current_context():
            cleanup.enter_context(_without_egl_context())
        with starting_mesa("libGLX_mesa"):
            handle = next(filter(None, (_create(glfw, title, size, *each) for each in _CONTEXTS)), None)
    if not handle:
        packages = "; on Debian or Ubuntu it needs libgl1, libglx-mesa0 and libgl1-mesa-dri"
        raise NoDisplay(f"no OpenGL 3.3: {problems[-1]}{packages if sys.platform == 'linux' else ''}")
    return handle


def _destroy(glfw: Any, handle: Any) -> None:
    with nullcontext() if glfw.get_current_context() else _without_egl_context():
        glfw.destroy_window(handle)


def _create(glfw: Any, title: str, size: Size, major: int, minor: int, robust: bool) -> Any:
    glfw.default_window_hints()
    hints = {
        glfw.CONTEXT_VERSION_MAJOR: major,
        glfw.CONTEXT_VERSION_MINOR: minor,
        glfw.OPENGL_FORWARD_COMPAT: sys.platform == "darwin" or major < 4,
        glfw.CONTEXT_ROBUSTNESS: glfw.LOSE_CONTEXT_ON_RESET if robust else glfw.NO_ROBUSTNESS,
        glfw.OPENGL_PROFILE: glfw.OPENGL_CORE_PROFILE,
    }
    for hint, value in (hints | {glfw.SCALE_TO_MONITOR: True, glfw.DEPTH_BITS: 0, glfw.STENCIL_BITS: 0}).items():
        glfw.window_hint(hint, value)
    handle = glfw.create_window(*size, title, None, None)
    glfw.default_window_hints()
    return handle


@functools.cache
def _egl() -> ctypes.CDLL | None:
    try:
        egl = ctypes.CDLL("libEGL.so.1")
    except OSError:
        return None
    for getter in (egl.eglGetCurrentDisplay, egl.eglGetCurrentSurface, egl.eglGetCurrentContext):
        getter.restype = ctypes.c_void_p
    egl.eglMakeCurrent.argtypes = [ctypes.c_void_p] * 4
    return egl


@contextmanager
def _without_egl_context() -> Iterator[None]:
    """Sets the caller's headless context aside. Making a window current over it would end the process."""
    if not (egl := _egl()):
        yield
        return
    display, context = egl.eglGetCurrentDisplay(), egl.eglGetCurrentContext()
    surfaces = egl.eglGetCurrentSurface(0x3059), egl.eglGetCurrentSurface(0x305A)  # EGL_DRAW and EGL_READ
    if context:
        egl.eglMakeCurrent(display, None, None, None)
    try:
        yield
    finally:
        if context:
            egl.eglMakeCurrent(display, *surfaces, context)
