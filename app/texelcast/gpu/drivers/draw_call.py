"""OpenGL's own rasteriser, which `doctor --speed` times beside texelcast."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import moderngl
import numpy as np

from ...values.arrays import Array, Size

VERTEX = "#version 330\nin vec4 place; void main() { gl_Position = place; }"
FRAGMENT = "#version 330\nout vec4 color; void main() { color = vec4(gl_FragCoord.zzz, 1); }"


@contextmanager
def draw_call(gl: moderngl.Context, places: Array, triangles: Array, size: Size) -> Iterator[Callable[[], Array]]:
    with ExitStack() as stack:

        def kept(resource: Any) -> Any:
            stack.callback(resource.release)
            return resource

        program = kept(gl.program(vertex_shader=VERTEX, fragment_shader=FRAGMENT))
        mesh = kept(gl.vertex_array(program, [(kept(gl.buffer(places)), "4f", "place")], kept(gl.buffer(triangles))))
        samples = kept(gl.framebuffer(kept(gl.renderbuffer(size, 4, 4)), kept(gl.depth_renderbuffer(size, 4))))
        resolved = kept(gl.framebuffer(kept(gl.renderbuffer(size))))
        stack.callback(gl.detect_framebuffer(0).use)  # or moderngl would go on binding one that is gone

        def draw() -> Array:
            samples.use()
            samples.clear()
            gl.enable_only(gl.DEPTH_TEST)
            mesh.render()
            gl.copy_framebuffer(resolved, samples)
            resolved.read_into(pixels := np.empty((*size[::-1], 4), np.uint8), components=4)
            return pixels

        yield draw
