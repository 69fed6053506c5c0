"""Stands in for the EGL of a machine with several of NVIDIA's cards. Behind each of them, llvmpipe draws."""

import ctypes
import os
from ctypes import CFUNCTYPE, POINTER, c_int, c_ssize_t, c_uint, c_void_p

from texelcast.gpu.drivers import system

CUDA_DEVICE_NV, GL_RENDERER = 0x323A, 0x1F01
CARDS = ("c", "a", "b")
"""In EGL's order. CUDA has them in that of the alphabet."""


class NvidiaEgl:
    """Its devices are the cards, and then Mesa's software driver.

    Attributes:
        has_cuda: if not, no card knows its number.
        cuda_was_started: whether any card has been asked for that.
    """

    def __init__(self):
        self.has_cuda, self.cuda_was_started = True, False
        self._real = system._library()
        self._software = system._devices()[next(offer.number for offer in system.offers() if offer.is_software)]
        self._display_of = system._function("eglGetPlatformDisplayEXT", c_void_p, c_uint, c_void_p, c_void_p)
        self._string_of = system._function("glGetString", c_void_p, c_uint)
        self._opened, self._texts = None, {}
        self._own = {
            b"eglQueryDevicesEXT": CFUNCTYPE(c_uint, c_int, POINTER(c_void_p), POINTER(c_int))(self._devices),
            b"eglQueryDeviceStringEXT": CFUNCTYPE(c_void_p, c_void_p, c_int)(self._extensions),
            b"eglQueryDeviceAttribEXT": CFUNCTYPE(c_uint, c_void_p, c_int, POINTER(c_ssize_t))(self._attribute),
            b"eglGetPlatformDisplayEXT": CFUNCTYPE(c_void_p, c_uint, c_void_p, c_void_p)(self._display),
            b"glGetString": CFUNCTYPE(c_void_p, c_uint)(self._string),
        }

    def __getattr__(self, name):
        return getattr(self._real, name)

    def eglGetProcAddress(self, name):
        own = self._own.get(name)
        return ctypes.cast(own, c_void_p).value if own else self._real.eglGetProcAddress(name)

    def _text(self, text):
        return ctypes.addressof(self._texts.setdefault(text, ctypes.create_string_buffer(text.encode())))

    def _devices(self, room, devices, count):
        count[0] = len(CARDS) + 1
        for number in range(count[0]):
            devices[number] = number + 1
        return 1

    def _card(self, device):
        return CARDS[device - 1] if device <= len(CARDS) else None

    def _extensions(self, device, name):
        return self._text("EGL_NV_device_cuda EGL_EXT_device_drm" if self._card(device) else "EGL_MESA_device_software")

    def _attribute(self, device, name, value):
        """As CUDA numbers the cards, which it does after the variable has chosen and ordered them."""
        self.cuda_was_started = True
        named = os.environ.get("CUDA_VISIBLE_DEVICES", "0,1,2").split(",")
        visible = [each.removeprefix("GPU-") if each.startswith("GPU-") else sorted(CARDS)[int(each)] for each in named]
        if name != CUDA_DEVICE_NV or not self.has_cuda or self._card(device) not in visible:
            return 0
        value[0] = visible.index(self._card(device))
        return 1

    def _display(self, platform, device, attributes):
        self._opened = self._card(device)
        return self._display_of(platform, self._software, attributes)

    def _string(self, name):
        return self._text(f"card {self._opened}") if name == GL_RENDERER and self._opened else self._string_of(name)
