import numpy as np
import pytest

from texelcast.gpu.device import Device

from .running import run_text

HARNESS = """
#include "stages/dispatch.glsl"
{header}
layout(std430) buffer Inputs {{ float inputs[]; }};
layout(std430) buffer Outputs {{ vec4 outputs[]; }};
int at;
float next1() {{ return inputs[at++]; }}
vec2 next2() {{ float x = next1(); return vec2(x, next1()); }}
vec3 next3() {{ vec2 xy = next2(); return vec3(xy, next1()); }}
void main() {{
    int item = this_item();
    if (item >= end_item) return;
    at = item * {width};
    vec4 first = vec4(0), second = vec4(0);
    {body}
    outputs[2 * item] = first;
    outputs[2 * item + 1] = second;
}}
"""


@pytest.fixture
def device(driver):
    device = Device.headless()
    yield device
    device.close()


@pytest.fixture
def run_glsl(device):
    """Runs a few lines that call the shipped GLSL, once for each row of the inputs, and returns (n, 8)."""

    def run(header, body, *columns, before=dict, uniforms=(), **variant):
        rows = np.column_stack([np.reshape(column, (len(column), -1)) for column in columns]).astype(np.float32)
        text = HARNESS.format(header=header, body=body, width=rows.shape[1])

        def work():
            inputs, outputs = device.buffer(rows.nbytes), device.buffer(32 * len(rows))
            inputs.write(np.ascontiguousarray(rows))
            given = {"inputs": inputs, "outputs": outputs, **dict(uniforms), **before()}
            run_text(device, text, range(len(rows)), given, variant)
            return device.read_words("testing", outputs, 8 * len(rows)).view(np.float32).reshape(-1, 8)

        return device.call(work)

    return run
