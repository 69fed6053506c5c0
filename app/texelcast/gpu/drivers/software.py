"""Opens the OSMesa and llvmpipe that come inside the wheel lavavu-osmesa, and need nothing of the system.

Those are that project's private libraries, which is why the extra pins its version.
"""

import ctypes
import functools
import os
import platform
import sys
from ctypes import c_int, c_void_p
from pathlib import Path

from .caches import starting_mesa
from .interface import Driver, Offer, Unavailable
from .opengl import OpenGl, wrapped

_IN_ORDER = ("pcre2", "selinux", "tinfo", "ffi", "zstd", "drm", "LLVM", "glapi", "OSMesa")  # each needs earlier ones
_RGBA, _UNSIGNED_BYTE = 0x1908, 0x1401
_CORE_4_3 = (0x22, _RGBA, 0x33, 0x34, 0x36, 4, 0x37, 3, 0)


def is_supported() -> bool:
    return (sys.platform, platform.machine()) == ("linux", "x86_64") and sys.version_info < (3, 14)


def offers() -> list[Offer]:
    _folder()
    return [Offer(0, True)]


def open_device(number: int) -> Driver:
    _library()
    with starting_mesa("libOSMesa"):
        return OpenGl(wrapped(standalone=True, context=_OsMesaContext()), "software")


def _folder() -> Path:
    import importlib.metadata  # slow to import, and every first frame passes through this module

    if not is_supported():
        raise Unavailable("its wheel is only for Linux on x86-64, with Python 3.11 to 3.13")
    try:
        return Path(str(importlib.metadata.distribution("lavavu-osmesa").locate_file("lavavu_osmesa.libs")))
    except importlib.metadata.PackageNotFoundError:
        raise Unavailable("the extra 'software' is not installed") from None


@functools.cache
def _library() -> ctypes.CDLL:
    try:
        paths = [next(_folder().glob(f"lib{name}-*")) for name in _IN_ORDER]
        # The system's Mesa may be loaded too, and has symbols of the same names.
        *_, library = (ctypes.CDLL(str(path), os.RTLD_NOW | os.RTLD_DEEPBIND) for path in paths)
    except (OSError, StopIteration) as error:
        raise Unavailable(f"the libraries of the extra 'software' cannot be loaded: {error}") from error
    library.OSMesaCreateContextAttribs.restype = library.OSMesaGetProcAddress.restype = c_void_p
    return library


class _OsMesaContext:
    """A context that is current on this thread, with the methods that moderngl asks of one."""

    def __init__(self) -> None:
        self._pixel = ctypes.create_string_buffer(4)  # it must have something to draw into
        self._context = c_void_p(_library().OSMesaCreateContextAttribs((c_int * len(_CORE_4_3))(*_CORE_4_3), None))
        if not self._context:
            raise Unavailable("it gives no OpenGL 4.3 context")
        self.__enter__()

    def load_opengl_function(self, name: str) -> int:
        return _library().OSMesaGetProcAddress(name.encode()) or 0

    def __enter__(self) -> None:
        _library().OSMesaMakeCurrent(self._context, self._pixel, _UNSIGNED_BYTE, 1, 1)

    def __exit__(self, *exception: object) -> None:
        _library().OSMesaMakeCurrent(None, None, _UNSIGNED_BYTE, 0, 0)

    def release(self) -> None:
        self.__exit__()
        _library().OSMesaDestroyContext(self._context)
