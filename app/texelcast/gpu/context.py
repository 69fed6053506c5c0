"""Finds and opens OpenGL 4.3 contexts."""

import os
import sys
from typing import Any

import moderngl

from ..errors import ArgumentError, DeviceError

DEVICE_VARIABLE = "TEXELCAST_DEVICE"
MOST_DEVICES = 32


def chosen_device(index: int | None) -> int | None:
    """The device asked for by argument, or else by environment variable."""
    text = os.environ.get(DEVICE_VARIABLE, "").strip()
    if index is not None or not text:
        return index
    if not text.isdecimal():
        raise ArgumentError(f"{DEVICE_VARIABLE} must be a device's number from `texelcast doctor`, not {text!r}")
    return int(text)


def open_headless(index: int | None) -> tuple[moderngl.Context, int]:
    """A context on that device, or on the first one that works, and the device's number."""
    if sys.platform != "linux":
        attempts: dict[int, dict[str, Any]] = {} if index else {0: {}}
    else:
        egl = {"backend": "egl", "libgl": "libEGL.so.1", "libegl": "libEGL.so.1"}  # this way, libGL is not needed
        attempts = {n: egl | {"device_index": n} for n in (range(MOST_DEVICES) if index is None else [index])}
    causes = []
    for number, settings in attempts.items():
        try:
            return _create(standalone=True, **settings), number
        except Exception as error:  # glcontext raises nothing more specific
            causes.append(str(error))
    cause = causes[0] if causes else "this platform offers only device 0"
    if index is not None:
        raise DeviceError(f"device {index} gives no OpenGL 4.3 context ({cause}). `texelcast doctor` lists the devices")
    raise DeviceError(f"no OpenGL 4.3 context is available ({cause}). {remedy()}")


def adopt_current() -> moderngl.Context:
    """The context that a window has made current on this thread."""
    try:
        return _create()
    except Exception as error:
        raise DeviceError(f"the window has no OpenGL 4.3 context ({error}). {remedy()}") from error


def _create(**settings: Any) -> moderngl.Context:
    # moderngl makes each new context its default, which would change what the caller's get_context() returns.
    store = moderngl._store  # noqa: SLF001
    callers, store.default_context = store.default_context, None
    try:
        return moderngl.create_context(require=430, **settings)
    finally:
        store.default_context = callers


def remedy() -> str:
    slow_way = 'Without one, backend="reference" (--backend reference) works, slowly'
    if sys.platform == "darwin":
        return f"macOS stops at OpenGL 4.1. {slow_way}"
    if sys.platform == "linux":
        return f"On Debian or Ubuntu, run: sudo apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri. {slow_way}"
    return f"Install your graphics card's own driver. {slow_way}"
