"""The fullscreen pass, which shows images in a window."""

import moderngl
import numpy as np

from ..gpu.drivers.interface import Image
from ..gpu.drivers.opengl import GlImage
from ..gpu.stages import glsl
from ..plan.tiles import Tile
from ..values.arrays import Array, Size
from ..values.image import size_of


class Presenter:
    """It needs only OpenGL 3.3."""

    def __init__(self, gl: moderngl.Context) -> None:
        self.gl = gl
        vertex, fragment = (glsl.read(f"present.{kind}") for kind in ("vert", "frag"))
        self._program = self.gl.program(vertex_shader=vertex, fragment_shader=fragment)
        self._triangle = self.gl.vertex_array(self._program, [])
        self._window = Tile(0, 0, 1, 1)
        self._uploaded: dict[str, tuple[Array, GlImage]] = {}

    def begin(self, size: Size, color: tuple[float, ...]) -> None:
        self._window = Tile(0, 0, *size)
        self.gl.screen.use()
        self.gl.screen.scissor = self._window  # moderngl remembers the size that the window had at first
        self.gl.screen.clear(*color, viewport=self._window)
        self.gl.enable(moderngl.BLEND)
        self.gl.blend_func = moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ZERO, moderngl.ONE

    def show(self, image: Image, size: Size, place: Tile, clip: Tile | None = None) -> None:
        """Stretches the image's top-left `size` texels over a place in the window, but only within `clip`."""
        x, y, width, height = place.overlap(clip or self._window)
        if width and height:
            self.gl.screen.use()
            self.gl.screen.viewport = x, self._window.height - y - height, width, height
            for name, value in (("place", place), ("size", size), ("window_height", self._window.height)):
                self._program[name].value = value
            image.handle.use(0)  # type: ignore[attr-defined]
            self._triangle.render(vertices=3)

    def show_pixels(self, name: str, pixels: Array, x: int, y: int) -> None:
        """Shows (height, width, 4) uint8 at its own size."""
        size = size_of(pixels)
        self.show(self.upload(name, pixels), size, Tile(x, y, *size))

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

    def read_into(self, pixels: Array) -> None:
        """Fills (height, width, 3) uint8 with what has been shown so far, bottom row first."""
        self.gl.screen.read_into(pixels, self._window, components=3)
        _ = self.gl.error  # moderngl first selects an attachment that a window lacks; it still reads the right buffer
