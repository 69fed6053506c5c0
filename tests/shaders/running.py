"""Runs GLSL that a test wrote, and that has no stage."""

from texelcast.gpu.stages import glsl
from texelcast.values.arrays import ceil_div


def run_text(device, text, items, inputs, switches=()):
    program = device.driver.compile("test", glsl.assemble(text, device.constants | dict(switches)))
    group = device.tuning.group_size
    device.driver.barrier()
    program.set({name: getattr(value, "raw", value) for name, value in inputs.items() if name in program.inputs})
    program.set_uniforms({"first_item": items.start, "end_item": items.stop, "group_stride": group})
    program.dispatch(ceil_div(len(items), group))
    device.driver.barrier()
