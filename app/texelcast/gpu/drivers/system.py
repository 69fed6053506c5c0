"""Opens the system's own OpenGL without a window: through EGL on Linux, and as moderngl does on Windows."""

import ctypes
import functools
import os
import sys
from ctypes import POINTER, byref, c_char_p, c_int, c_ssize_t, c_uint, c_void_p
from typing import Any

from .caches import starting_mesa
from .interface import Driver, Offer, Unavailable
from .opengl import OpenGl, wrapped
from .triton import shield_triton

MOST_DEVICES = 32
_NONE, _EXTENSIONS, _OPENGL_API, _PLATFORM_DEVICE = 0x3038, 0x3055, 0x30A2, 0x313F
_CUDA_DEVICE = 0x323A
_CONFIG = {0x3033: 0x1, 0x3040: 0x8}  # a pbuffer's, for OpenGL
_CORE_4_3 = {0x3098: 4, 0x30FB: 3, 0x30FD: 0x1}
_ROBUST = {0x31BD: 0x31BF}  # a reset of the GPU loses the context. Without this, AMD's driver ends the process.


def offers() -> list[Offer]:
    if sys.platform == "darwin":
        raise Unavailable("macOS stops at OpenGL 4.1")
    if sys.platform != "linux":
        return [Offer(0, False)]
    query = _function("eglQueryDeviceStringEXT", c_char_p, c_void_p, c_int)
    extensions = [query(device, _EXTENSIONS) or b"" for device in _devices()]
    return [
        Offer(number, b"EGL_MESA_device_software" in own, b"EGL_NV_device_cuda" in own)
        for number, own in enumerate(extensions)
    ]


def cuda_numbers() -> dict[int, int]:
    """CUDA's number for each of NVIDIA's cards that CUDA_VISIBLE_DEVICES leaves visible. Asking starts CUDA."""
    query = _function("eglQueryDeviceAttribEXT", c_uint, c_void_p, c_int, POINTER(c_ssize_t))
    numbers = {}
    answer = c_ssize_t()
    for offer, device in zip(offers(), _devices(), strict=True):
        if offer.is_nvidia and query(device, _CUDA_DEVICE, byref(answer)):
            numbers[offer.number] = answer.value
    return numbers


def open_device(number: int) -> Driver:
    if sys.platform != "linux":
        return OpenGl(wrapped(standalone=True))
    device = _devices()[number]
    with starting_mesa("libEGL_mesa"):
        return OpenGl(wrapped(standalone=True, context=_EglContext(device)))


@functools.cache
def _library() -> ctypes.CDLL:
    name = os.environ.get("GLCONTEXT_LINUX_LIBEGL") or "libEGL.so.1"
    try:
        library = ctypes.CDLL(name)
    except OSError as error:
        raise Unavailable(f"{name} cannot be loaded") from error
    library.eglGetProcAddress.restype = c_void_p
    shield_triton()
    return library


def _function(name: str, result: Any, *arguments: Any) -> Any:
    if not (address := _library().eglGetProcAddress(name.encode())):
        raise Unavailable(f"EGL has no driver with {name}")
    return ctypes.CFUNCTYPE(result, *arguments)(address)


def _devices() -> list[Any]:
    devices = (c_void_p * MOST_DEVICES)()
    count = c_int()
    _function("eglQueryDevicesEXT", c_uint, c_int, c_void_p, POINTER(c_int))(MOST_DEVICES, devices, byref(count))
    if not count.value:
        raise Unavailable("EGL has no devices")
    return devices[: count.value]


def _attributes(pairs: dict[int, int]) -> Any:
    return (c_int * (2 * len(pairs) + 1))(*(word for pair in pairs.items() for word in pair), _NONE)


class _EglContext:
    """A context that is current on this thread, with the methods that moderngl asks of one."""

    def __init__(self, device: int) -> None:
        egl = _library()
        config = c_void_p()
        count = c_int()
        display_of = _function("eglGetPlatformDisplayEXT", c_void_p, c_uint, c_void_p, c_void_p)
        self._display = c_void_p(display_of(_PLATFORM_DEVICE, device, None))
        if not (egl.eglInitialize(self._display, None, None) and egl.eglBindAPI(_OPENGL_API)):
            raise Unavailable(f"EGL cannot start it, with the error {egl.eglGetError():#x}")
        egl.eglChooseConfig(self._display, _attributes(_CONFIG), byref(config), 1, byref(count))
        create = _function("eglCreateContext", c_void_p, *[c_void_p] * 4)
        tries = (create(self._display, config, None, _attributes(_CORE_4_3 | more)) for more in (_ROBUST, {}))
        self._context = c_void_p(next(filter(None, tries), None))
        if not self._context:
            raise Unavailable("it gives no OpenGL 4.3 context")
        self.__enter__()

    def load_opengl_function(self, name: str) -> int:
        return _library().eglGetProcAddress(name.encode()) or 0

    def __enter__(self) -> None:
        _library().eglMakeCurrent(self._display, None, None, self._context)

    def __exit__(self, *exception: object) -> None:
        _library().eglMakeCurrent(self._display, None, None, None)

    def release(self) -> None:
        self.__exit__()
        _library().eglDestroyContext(self._display, self._context)
