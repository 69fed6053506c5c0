"""The driver for OpenGL 4.3, through moderngl."""

import ctypes
import functools
import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, cast

import moderngl
import numpy as np

from ...errors import DeviceError
from ...values.arrays import Array, Size
from .draw_call import draw_call
from .interface import KEPT_FOR_READING, Adapter, Buffer, Download, Driver, Image, Program, Trouble, Unavailable

_DTYPES: dict[Any, str] = {np.uint8: "f1", np.uint16: "nu2", np.float32: "f4", np.uint32: "u4"}
_DISPATCH_INDIRECT_BUFFER = 0x90EE
_COPY_READ_BUFFER = 0x8F36
_COPY_WRITE_BUFFER = 0x8F37
_STREAM_READ = 0x88E1
_MAP_READ_BIT = 1
_BYTES = ctypes.c_ubyte * (1 << 40)  # ctypes would keep a type for each size that it is asked for
_SAMPLER_TYPES, _IMAGE_TYPES = (0x8B5E, 0x8DD2), (0x904D, 0x9063)  # of floats, and of unsigned integers


class GlBuffer(Buffer):
    def __init__(self, gl: moderngl.Context, size: int) -> None:
        self.size = size
        self.handle = gl.buffer(reserve=size, dynamic=True)

    def write(self, data: bytes | Array, offset: int = 0) -> None:
        self.handle.write(data, offset)

    def copy_from(self, source: Any, size: int, offset: int = 0) -> None:
        self.handle.ctx.copy_buffer(self.handle, source.handle, size, write_offset=offset)

    def release(self) -> None:
        self.handle.release()


class GlReadback:
    """The buffer that is only for reading. moderngl cannot say so, and would map it anew for each array."""

    def __init__(self, driver: "OpenGl") -> None:
        self._handle = driver.gl.buffer(reserve=4)
        self._size = 0
        name = ctypes.c_uint
        size = ctypes.c_ssize_t
        self._bind = driver.function("glBindBuffer", None, name, name)
        self._allocate = driver.function("glBufferData", None, name, size, ctypes.c_void_p, name)
        self._copy = driver.function("glCopyBufferSubData", None, name, name, size, size, size)
        self._map = driver.function("glMapBufferRange", ctypes.c_void_p, name, size, size, name)
        self._unmap = driver.function("glUnmapBuffer", ctypes.c_bool, name)

    def read(self, downloads: Sequence[Download]) -> None:
        *starts, end = itertools.accumulate((each.target.nbytes for each in downloads), initial=0)
        self._bind(_COPY_WRITE_BUFFER, self._handle.glo)
        if end > self._size:
            self._resize(end)
        for (source, target, offset), start in zip(downloads, starts, strict=True):
            self._bind(_COPY_READ_BUFFER, source.handle.glo)
            self._copy(_COPY_READ_BUFFER, _COPY_WRITE_BUFFER, offset, start, target.nbytes)
        if not (address := self._map(_COPY_WRITE_BUFFER, 0, end, _MAP_READ_BIT)):
            raise moderngl.Error("its results cannot be read")
        try:
            data = np.frombuffer(cast(bytes, _BYTES.from_address(address)), np.uint8, end)
            for download, start in zip(downloads, starts, strict=True):
                download.fill_from(data[start : start + download.target.nbytes])
        finally:
            self._unmap(_COPY_WRITE_BUFFER)
        if end > KEPT_FOR_READING:
            self._resize(4)

    def _resize(self, size: int) -> None:
        self._allocate(_COPY_WRITE_BUFFER, size, None, _STREAM_READ)
        self._size = size


class GlImage(Image):
    def __init__(self, gl: moderngl.Context, size: Size, channels: int, dtype: type) -> None:
        self.size = size
        self.handle = gl.texture(size, channels, dtype=_DTYPES[dtype])
        self.format = {"f1": "rgba8", "nu2": "rgba16"}.get(_DTYPES[dtype], "rgba32f")
        self.handle.filter = moderngl.NEAREST, moderngl.NEAREST
        self._framebuffer: moderngl.Framebuffer | None = None

    def write(self, pixels: Array, x: int = 0, y: int = 0) -> None:
        self.handle.write(pixels, viewport=(x, y, pixels.shape[1], len(pixels)))

    def copy_from(self, source: Any, size: Size) -> None:
        self.handle.write(source.handle, viewport=(0, 0, *size))

    def read_into(self, target: Array) -> None:
        height, width, channels = target.shape
        self._framebuffer = self._framebuffer or self.handle.ctx.framebuffer([self.handle])
        pixels = target if target.flags.c_contiguous else np.empty(target.shape, target.dtype)
        self._framebuffer.read_into(pixels, (0, 0, width, height), channels, dtype=self.handle.dtype)
        if pixels is not target:
            target[...] = pixels

    def release(self) -> None:
        if self._framebuffer:
            self._framebuffer.release()
        self.handle.release()


class GlProgram(Program):
    """Its samplers, its images and its buffers each take the units from 0 on."""

    def __init__(self, driver: "OpenGl", source: str) -> None:
        self.source = source
        self.handle = driver.gl.compute_shader(source)
        self.samplers: list[str] = []
        self.images: list[str] = []
        self.buffers: list[str] = []
        self._driver = driver
        self._uniforms: dict[str, moderngl.Uniform] = {}
        self._values: dict[str, Any] = {}
        for name in self.handle:
            member = self.handle[name]
            if isinstance(member, moderngl.StorageBlock):
                member.binding = len(self.buffers)
                self.buffers.append(name.lower())
            elif member.gl_type in _SAMPLER_TYPES + _IMAGE_TYPES:
                names = self.samplers if member.gl_type in _SAMPLER_TYPES else self.images
                driver.set_unit(self.handle.glo, member.location, len(names))
                names.append(name)
            else:
                self._uniforms[name.removesuffix("_in")] = member
        self.inputs = dict.fromkeys(self._uniforms.keys() - {"zero"}, False)
        self.inputs |= dict.fromkeys([*self.samplers, *self.images, *self.buffers], True)

    def set(self, inputs: Mapping[str, Any]) -> None:
        unused = self._driver.unused_image
        for unit, name in enumerate(self.samplers):
            inputs.get(name, unused).handle.use(unit)
        for unit, name in enumerate(self.images):
            inputs.get(name, unused).handle.bind_to_image(unit)
        for unit, name in enumerate(self.buffers):
            inputs.get(name, self._driver.unused_buffer).handle.bind_to_storage_buffer(unit)
        self.set_uniforms(inputs)

    def set_uniforms(self, values: Mapping[str, Any]) -> None:
        for name in self._uniforms.keys() & values.keys():
            value = values[name]
            if isinstance(value, np.ndarray):
                value = value.tobytes()
            if self._values.get(name) != value:
                self._values[name] = value
                uniform = self._uniforms[name]
                if isinstance(value, bytes):  # a driver may drop an array's unused tail
                    uniform.write(value[: uniform.array_length * uniform.element_size])
                else:
                    uniform.value = value

    def dispatch(self, groups: Any) -> None:
        self._driver.dispatch(self.handle, groups)

    def release(self) -> None:
        self.handle.release()


class OpenGl(Driver):
    losses = (moderngl.Error,)  # such as for a buffer that can no longer be read

    def __init__(self, gl: moderngl.Context, name: str = "opengl") -> None:
        self.gl = gl
        self.name = name
        info = gl.info
        is_software = any(word in info["GL_RENDERER"].lower() for word in ("llvmpipe", "softpipe", "swiftshader"))
        block_bytes = info["GL_MAX_SHADER_STORAGE_BLOCK_SIZE"] % 2**32
        self.adapter = Adapter(
            info["GL_RENDERER"], f"OpenGL {info['GL_VERSION']}", is_software, info["GL_MAX_TEXTURE_SIZE"], block_bytes
        )
        self.switches = {"FETCHES_TEXELS": not is_software, "HAS_IMAGE_ATOMICS": True}
        # moderngl has no glFlush, and cannot give a unit to an image of integers.
        self._flush = self.function("glFlush", None)
        is_robust = "GL_ARB_robustness" in gl.extensions
        self._was_reset = self.function("glGetGraphicsResetStatusARB", ctypes.c_uint) if is_robust else lambda: False
        self.set_unit = self.function("glProgramUniform1i", None, ctypes.c_uint, ctypes.c_int, ctypes.c_int)
        self._use_program = self.function("glUseProgram", None, ctypes.c_uint)
        self._bind_buffer = self.function("glBindBuffer", None, ctypes.c_uint, ctypes.c_uint)
        self._dispatch = self.function("glDispatchCompute", None, ctypes.c_uint, ctypes.c_uint, ctypes.c_uint)
        self._dispatch_indirect = self.function("glDispatchComputeIndirect", None, ctypes.c_ssize_t)
        self._readback = GlReadback(self)

    def function(self, name: str, result: Any, *arguments: Any) -> Callable[..., Any]:
        return gl_function(self.gl, name, result, *arguments)

    @functools.cached_property
    def unused_image(self) -> Image:
        """For what a variant names but never reads. llvmpipe compiles anew for each format that it finds there."""
        return self.image((1, 1), 1, np.uint32)

    @functools.cached_property
    def unused_buffer(self) -> Buffer:
        return self.buffer(64)

    def buffer(self, size: int) -> Buffer:
        return GlBuffer(self.gl, size)

    def image(self, size: Size, channels: int, dtype: type) -> Image:
        return GlImage(self.gl, size, channels, dtype)

    def compile(self, stage: str, source: str) -> Program:
        try:
            return GlProgram(self, self.adapted(source))
        except moderngl.Error as error:
            raise DeviceError(f"{self.adapter.name} cannot compile {stage}.comp: {error}") from error

    def adapted(self, source: str) -> str:
        """Reading uniforms first speeds up a software driver, but would cost a GPU registers."""
        return with_uniforms_read_first(source) if self.adapter.is_software else source

    def dispatch(self, shader: moderngl.ComputeShader, groups: int | GlBuffer) -> None:
        """A software driver does all the work inside this call, and moderngl would hold up Python's other threads."""
        self._use_program(shader.glo)
        if isinstance(groups, GlBuffer):
            self._bind_buffer(_DISPATCH_INDIRECT_BUFFER, groups.handle.glo)
            self._dispatch_indirect(0)
        else:
            self._dispatch(groups, 1, 1)

    def barrier(self) -> None:
        self.gl.memory_barrier()

    def flush(self) -> None:
        self._flush()

    def read(self, downloads: Sequence[Download]) -> None:
        """An image is never mapped, and is ready once the buffers are."""
        self._readback.read([each for each in downloads if isinstance(each.source, GlBuffer)])
        for source, target, _ in downloads:
            if isinstance(source, GlImage):
                source.read_into(target)

    def finish(self) -> None:
        self.gl.finish()

    def draw_call(self, places: Array, triangles: Array, size: Size) -> AbstractContextManager[Callable[[], Array]]:
        return draw_call(self.gl, places, triangles, size)

    def trouble(self) -> Trouble | None:
        # moderngl has no name for the first of these errors.
        if (error := self.gl.error) in ("GL_CONTEXT_LOST", "GL_UNKNOWN_ERROR") or self._was_reset():
            return Trouble("it reported so", is_loss=True)
        if error == "GL_NO_ERROR":
            return None
        return Trouble("ran out of memory" if error == "GL_OUT_OF_MEMORY" else f"reported {error}")

    def close(self) -> None:
        self.gl.__exit__(None, None, None)  # a context that is still current is not freed
        self.gl.release()


def gl_function(gl: moderngl.Context, name: str, result: Any, *arguments: Any) -> Callable[..., Any]:
    """One that moderngl does not offer."""
    address = gl.mglo._context.load_opengl_function(name)  # noqa: SLF001
    return ctypes.CFUNCTYPE(result, *arguments)(address)


def wrapped(require: int = 430, **settings: Any) -> moderngl.Context:
    """A moderngl context that is not made the default, which would change what the caller's get_context() returns."""
    store = moderngl._store  # noqa: SLF001
    callers = store.default_context
    store.default_context = None
    try:
        return moderngl.create_context(require=require, **settings)
    except Exception as error:  # glcontext raises nothing more specific
        if "context" in settings:
            settings["context"].release()
        raise Unavailable(str(error)) from error
    finally:
        store.default_context = callers


def with_uniforms_read_first(source: str) -> str:
    """Turns each uniform `name` into a global that is set from the uniform `name_in` as `main` begins.

    Inside a branch or a loop, llvmpipe gathers a uniform lane by lane each time it is read, which can take a third
    of a stage's time. Adding a uniform that is always zero keeps the compiler from undoing the copy.
    """
    copies = []

    def declared(match: re.Match[str]) -> str:
        kind = match[1]
        names = re.findall(r"(\w+)(\[.*?\])?", match[2])
        for name, size in names:
            loop, index = (f"for (int i = 0; i < {name}.length(); i++) ", "[i]") if size else ("", "")
            change = "!= bool(zero)" if kind == "bool" else "+ zero"
            copies.append(f"{loop}{name}{index} = {name}_in{index} {change};")
        return " ".join(f"uniform {kind} {name}_in{size}; {kind} {name}{size};" for name, size in names)

    source = re.sub(r"^uniform (\w+(?<!2D)) ([^;]+);", declared, source, flags=re.MULTILINE)
    return source.replace("void main() {", "\n".join(["uniform int zero;", "void main() {", *copies]))
