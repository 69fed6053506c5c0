"""The fullscreen pass, which shows images in a window."""

import ctypes

import moderngl
import numpy as np

from ..gpu.drivers.interface import Image
from ..gpu.drivers.opengl import GlImage, gl_function
from ..gpu.stages import glsl
from ..plan.tiles import Tile
from ..values.arrays import Array, Size
from ..values.image import size_of
from .screen import SURROUND

_READ_FRAMEBUFFER = 0x8CA8
_COLOR_BUFFER_BIT = 0x4000


class Presenter:
    """A window as a `Screen`. It needs only OpenGL 3.3."""

    def __init__(self, gl: moderngl.Context) -> None:
        self.gl = gl
        self._program = self._compiled("present")
        self._triangle = self.gl.vertex_array(self._program, [])
        self._window = Tile(0, 0, 1, 1)
        self._picture = self._target = gl.framebuffer(gl.renderbuffer((1, 1)))
        self._uploaded: dict[str, tuple[Array, GlImage]] = {}
        self._panel_program = self._compiled("panel")
        self._corners = gl.buffer(reserve=4, dynamic=True)
        self._indices = gl.buffer(reserve=4, dynamic=True)
        layout = [(self._corners, "2f 2f 4f1", "position", "uv", "tint")]
        self._panel = gl.vertex_array(self._panel_program, layout, self._indices, index_element_size=4)

    def _compiled(self, name: str) -> moderngl.Program:
        return self.gl.program(vertex_shader=glsl.read(f"{name}.vert"), fragment_shader=glsl.read(f"{name}.frag"))

    def begin_picture(self, size: Size) -> None:
        self._window = Tile(0, 0, *size)
        if self._picture.size != size:
            self._use(self.gl.screen)
            for resource in (self._picture, *self._picture.color_attachments):
                resource.release()
            self._picture = self.gl.framebuffer(self.gl.renderbuffer(size))
        self._use(self._picture)
        self._picture.clear(*np.divide(SURROUND, 255).tolist())

    def begin_overlay(self) -> None:
        self._use(self.gl.screen)
        self._blit()

    def _use(self, target: moderngl.Framebuffer) -> None:
        self._target = target
        target.use()
        target.scissor = self._window  # moderngl remembers the size that the window had at first
        self.gl.enable(moderngl.BLEND)
        self.gl.blend_func = moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ZERO, moderngl.ONE

    def _blit(self) -> None:
        """moderngl's own copy would keep to the size that the window had at first."""
        name = ctypes.c_uint
        bind = gl_function(self.gl, "glBindFramebuffer", None, name, name)
        blit = gl_function(self.gl, "glBlitFramebuffer", None, *[ctypes.c_int] * 8, name, name)
        bind(_READ_FRAMEBUFFER, self._picture.glo)
        blit(*self._window, *self._window, _COLOR_BUFFER_BIT, moderngl.NEAREST)
        bind(_READ_FRAMEBUFFER, 0)

    def show(self, image: Image, size: Size, place: Tile, clip: Tile | None = None) -> None:
        """Stretches the image's top-left `size` texels over a place in the window, but only within `clip`."""
        x, y, width, height = place.overlap(clip or self._window)
        if width and height:
            self._target.viewport = x, self._window.height - y - height, width, height
            for name, value in (("place", place), ("size", size), ("window_height", self._window.height)):
                self._program[name].value = value
            image.handle.use(0)  # type: ignore[attr-defined]
            self._triangle.render(vertices=3)

    def show_triangles(self, corners: bytes, indices: Array, image: Image, clip: Tile) -> None:
        """For the panel. Each corner is a pixel and a point of the image as floats, and a colour as bytes."""
        for buffer, data in ((self._corners, corners), (self._indices, indices.astype(np.uint32).tobytes())):
            buffer.orphan(len(data))
            buffer.write(data)
        self._target.viewport = self._window
        self._target.scissor = clip.x, self._window.height - clip.y - clip.height, *clip.size
        self._panel_program["window_size"].value = self._window.size
        image.handle.use(0)  # type: ignore[attr-defined]
        self._panel.render(vertices=len(indices))
        self._target.scissor = self._window

    def upload(self, name: str, pixels: Array) -> Image:
        """The same array again under the same name is not uploaded again."""
        before, image = self._uploaded.get(name, (None, None))
        if image and image.size != size_of(pixels):
            image.release()
            image = None
        image = image or GlImage(self.gl, size_of(pixels), 4, np.uint8)
        if before is not pixels:
            image.write(np.ascontiguousarray(pixels))
        self._uploaded[name] = pixels, image
        return image
