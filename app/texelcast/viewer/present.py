"""The fullscreen pass, which shows images in a window."""

from typing import Any

import moderngl
import numpy as np

from ..gpu import glsl
from ..gpu.device import Device
from ..plan.tiles import Tile
from ..values.arrays import Array, Size


class Presenter:
    def __init__(self, device: Device, gl: moderngl.Context) -> None:
        self.device, self.gl = device, gl
        vertex, fragment = (glsl.assemble(glsl.read(f"present.{kind}"), {}) for kind in ("vert", "frag"))
        self._program = self.gl.program(vertex_shader=vertex, fragment_shader=fragment)
        self._triangle = self.gl.vertex_array(self._program, [])
        self._window = Tile(0, 0, 1, 1)
        self._uploaded: dict[str, Array] = {}

    def begin(self, size: Size, color: tuple[float, ...]) -> None:
        self._window = Tile(0, 0, *size)
        self.gl.screen.use()
        self.gl.screen.scissor = self._window  # moderngl remembers the size that the window had at first
        self.gl.screen.clear(*color, viewport=self._window)
        self.gl.enable(moderngl.BLEND)
        self.gl.blend_func = moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA, moderngl.ZERO, moderngl.ONE

    def show(self, image: Any, size: Size, place: Tile, clip: Tile | None = None) -> None:
        """Stretches the image's top-left `size` texels over a place in the window, but only within `clip`."""
        x, y, width, height = place.overlap(clip or self._window)
        if width and height:
            self.gl.screen.use()
            self.gl.screen.viewport = x, self._window.height - y - height, width, height
            for name, value in (("place", place), ("size", size), ("window_height", self._window.height)):
                self._program[name].value = value
            image.handle.use(0)
            self._triangle.render(vertices=3)

    def show_pixels(self, name: str, pixels: Array, x: int, y: int) -> None:
        """Shows (height, width, 4) uint8 at its own size. The same array again is not uploaded again."""
        size = pixels.shape[1], pixels.shape[0]
        image = self.device.keep_image(f"panel {name}", size)
        if self._uploaded.get(name) is not pixels:
            image.write(np.ascontiguousarray(pixels))
            self._uploaded[name] = pixels
        self.show(image, size, Tile(x, y, *size))

    def read_into(self, pixels: Array) -> None:
        """Fills (height, width, 3) uint8 with what has been shown so far, bottom row first."""
        self.gl.screen.read_into(pixels, self._window, components=3)
        _ = self.gl.error  # moderngl first selects an attachment that a window lacks; it still reads the right buffer
