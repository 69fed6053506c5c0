"""Finds and opens OpenGL 4.3 contexts."""

import os
import sys
from typing import Any

import moderngl

from ...errors import ArgumentError, DeviceError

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
    causes = []
    for number in _candidates(index):
        try:
            return _create(standalone=True, **_on_device(number)), number
        except Exception as error:  # glcontext raises nothing more specific
            causes.append(str(error))
    cause = causes[0] if causes else "this platform offers only device 0"
    if index is not None:
        raise DeviceError(f"device {index} gives no OpenGL 4.3 context ({cause}). `texelcast doctor` lists the devices")
    raise DeviceError(f"no OpenGL 4.3 context is available ({cause}). {remedy()}")


def _candidates(index: int | None) -> list[int]:
    if sys.platform != "linux":
        return [] if index else [0]
    preferred = os.environ.get("GLCONTEXT_DEVICE_INDEX", "")
    return [index] if index is not None else sorted(range(MOST_DEVICES), key=lambda number: str(number) != preferred)


def _on_device(index: int) -> dict[str, Any]:
    if sys.platform != "linux":
        return {}
    from glcontext import egl  # its wrapper would let GLCONTEXT_DEVICE_INDEX override the index

    library = os.environ.get("GLCONTEXT_LINUX_LIBEGL") or "libEGL.so.1"  # it serves as libGL too
    settings = {"mode": "standalone", "glversion": 430, "libgl": library, "libegl": library}
    return {"context": egl.create_context(device_index=index, **settings)}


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
