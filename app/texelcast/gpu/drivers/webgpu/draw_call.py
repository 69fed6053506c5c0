"""WebGPU's own rasteriser, which `doctor --speed` times beside texelcast."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from wgpu import BufferUsage, TextureUsage

from ....values.arrays import Array, Size
from .commands import Commands

SOURCE = """
@vertex fn vertex(@location(0) place: vec4f) -> @builtin(position) vec4f { return place * vec4f(1, -1, 1, 1); }
@fragment fn fragment(@builtin(position) place: vec4f) -> @location(0) vec4f { return vec4f(place.zzz, 1); }
"""
_PLACES = {"array_stride": 16, "attributes": [{"format": "float32x4", "offset": 0, "shader_location": 0}]}


@contextmanager
def draw_call(commands: Commands, places: Array, triangles: Array, size: Size) -> Iterator[Callable[[], Array]]:
    """The width must be a multiple of 64."""
    device = commands.device
    module = device.create_shader_module(code=SOURCE)
    pipeline = device.create_render_pipeline(
        layout="auto",
        vertex={"module": module, "entry_point": "vertex", "buffers": [_PLACES]},
        fragment={"module": module, "entry_point": "fragment", "targets": [{"format": "rgba8unorm"}]},
        depth_stencil={"format": "depth32float", "depth_write_enabled": True, "depth_compare": "less"},
        multisample={"count": 4},
    )
    vertices = device.create_buffer_with_data(data=places, usage=BufferUsage.VERTEX)
    indices = device.create_buffer_with_data(data=triangles, usage=BufferUsage.INDEX)
    usage = TextureUsage.RENDER_ATTACHMENT | TextureUsage.COPY_SRC
    samples, depths, resolved = (
        device.create_texture(size=(*size, 1), format=name, sample_count=count, usage=usage)
        for name, count in (("rgba8unorm", 4), ("depth32float", 4), ("rgba8unorm", 1))
    )
    color = {"view": samples.create_view(), "resolve_target": resolved.create_view(), "clear_value": (0, 0, 0, 0)}
    color |= {"load_op": "clear", "store_op": "discard"}
    depth = {"view": depths.create_view(), "depth_clear_value": 1.0}
    depth |= {"depth_load_op": "clear", "depth_store_op": "discard"}

    def draw() -> Array:
        drawing = commands.copying().begin_render_pass(color_attachments=[color], depth_stencil_attachment=depth)
        drawing.set_pipeline(pipeline)
        drawing.set_vertex_buffer(0, vertices)
        drawing.set_index_buffer(indices, "uint32")
        drawing.draw_indexed(triangles.size)
        drawing.end()
        length = 4 * size[0] * size[1]
        layout = {"buffer": commands.readable(length), "bytes_per_row": 4 * size[0]}
        commands.copying().copy_texture_to_buffer({"texture": resolved}, layout, (*size, 1))
        with commands.read(length) as data:
            return np.array(data).reshape(*size[::-1], 4)

    try:
        yield draw
    finally:
        for resource in (vertices, indices, samples, depths, resolved):
            commands.destroy(resource)
