"""A driver that looks like a Mac's GPU, and runs each kernel's Metal source on the CPU, one invocation at a time."""

import ctypes
import re

import numpy as np

from texelcast.gpu.drivers.interface import Adapter, Buffer, Driver, Image, Program
from texelcast.gpu.drivers.webgpu.driver import METAL_WATCHDOG, SWITCHES
from texelcast.gpu.drivers.webgpu.spirv import UniformBlock

from ...strict import garbage


def aligned_garbage(size):
    """Vectors need their bytes to start at a multiple of 16."""
    spare = np.empty(size + 16, np.uint8)
    data = spare[-spare.ctypes.data % 16 :][:size]
    data[:] = garbage(size)
    return data


def bytes_of(values):
    return np.frombuffer(values, np.uint8) if isinstance(values, bytes) else values.reshape(-1).view(np.uint8)


class MetalBuffer(Buffer):
    def __init__(self, size):
        self.size = size
        self.data = aligned_garbage(size)
        self.address = self.data.ctypes.data

    def write(self, data, offset=0):
        self.data[offset:][: len(bytes_of(data))] = bytes_of(data)

    def copy_from(self, source, size, offset=0):
        self.write(source.data[:size], offset)

    def fill(self, download):
        download.fill_from(self.data[download.offset :][: download.target.nbytes])

    def release(self):
        pass


class Texture2d(ctypes.Structure):
    """As include/resources.h has it."""

    _fields_ = (
        ("texels", ctypes.c_void_p),
        ("width", ctypes.c_uint),
        ("height", ctypes.c_uint),
        ("has_bytes", ctypes.c_bool),
    )


class MetalImage(Image):
    def __init__(self, size, channels, dtype):
        self.size = size
        self.format = "rgba8" if dtype is np.uint8 else "rgba32f"
        self._channels, self._dtype = channels, dtype
        self._white = {np.uint8: 255, np.uint16: 65_535}.get(dtype)
        words = aligned_garbage(16 * size[0] * size[1]).view(np.float32 if self._white else dtype)
        self._texels = words.reshape(size[1], size[0], 4)
        self._texels[..., channels:] = (0, 0, 0, 1)[channels:]
        self._texture = Texture2d(words.ctypes.data, *size, dtype is np.uint8)
        self.address = ctypes.addressof(self._texture)

    def write(self, pixels, x=0, y=0):
        values = pixels.view(self._dtype)
        height, width, channels = values.shape
        self._texels[y : y + height, x : x + width, :channels] = values / self._white if self._white else values

    def copy_from(self, source, size):
        shape = size[1], size[0], self._channels
        self.write(source.data.view(self._dtype)[: np.prod(shape)].reshape(shape))

    def fill(self, download):
        target = download.target
        height, width, channels = target.shape
        values = self._texels[:height, :width, :channels]
        target[...] = np.rint(values * self._white) if self._white else values

    def release(self):
        pass


class MetalProgram(Program):
    def __init__(self, translation, compiler):
        self._launch, self._parameters = compiler.compile(translation.metal)
        self.inputs = translation.module.inputs
        self._block = UniformBlock(translation.module.uniforms)
        self._uniforms = MetalBuffer(len(self._block.data))
        self._unused = {"texture": MetalImage((1, 1), 1, np.uint32), "buffer": MetalBuffer(64)}

    def set(self, inputs):
        self._bound = [self._value_of(parameter, inputs) for parameter in self._parameters]
        self.set_uniforms(inputs)

    def _value_of(self, parameter, inputs):
        """An image goes by its name, and a buffer by its type's. naga may add an underscore and a number to either."""
        if "UniformBlock" in parameter.kind:
            return self._uniforms
        kind = "texture" if "texture2d" in parameter.kind else "buffer"
        name = parameter.name if kind == "texture" else parameter.kind.split()[1].rstrip("&").lower()
        return inputs.get(re.sub(r"_\d*$", "", name), self._unused[kind])

    def set_uniforms(self, values):
        self._block.set(values)

    def dispatch(self, groups):
        self._uniforms.write(self._block.data)
        addresses = (ctypes.c_void_p * len(self._bound))(*(each.address for each in self._bound))
        self._launch(addresses, int(groups.data[:4].view(np.uint32)[0]) if isinstance(groups, Buffer) else groups)

    def release(self):
        pass


class Metal(Driver):
    name = "webgpu"
    adapter = Adapter("a stand-in for Metal", "", False, 16_384, 1 << 28, METAL_WATCHDOG)
    switches = SWITCHES
    losses = ()

    def __init__(self, translator, compiler):
        self._translator, self._compiler = translator, compiler

    def buffer(self, size):
        return MetalBuffer(size)

    def image(self, size, channels, dtype):
        return MetalImage(size, channels, dtype)

    def compile(self, stage, source):
        return MetalProgram(self._translator.translate(stage, source), self._compiler)

    def read(self, downloads):
        for download in downloads:
            download.source.fill(download)

    def trouble(self):
        return None

    def limit_waits(self, patience):
        """Nothing is ever waited for."""

    def barrier(self):
        """All work is done by the time that its dispatch returns."""

    flush = finish = close = barrier
