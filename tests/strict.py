"""Makes llvmpipe as unforgiving as a GPU. With --all, conftest.py runs the tests that draw under it too.

- New memory holds garbage.
- The shaders take the shape that they have on a GPU.
- A division is a product with a reciprocal that is off by one unit in the last place.
- Sines and cosines are off by the 2⁻¹¹ that Vulkan allows.
- As on Metal, `precise` means nothing, and the compiler may assume that nothing is NaN. A step of a `precise`
  statement that Metal could fuse or regroup with another is an error.
- Anything that the driver's debug output complains of is an error.
- So is an invocation whose loops come near llvmpipe's silent cap, and a shader with more outputs than OpenGL promises.
"""

import ctypes
import re

import numpy as np

from texelcast.gpu import device
from texelcast.gpu.drivers.opengl import GlBuffer, OpenGl
from texelcast.values.arrays import ceil_div

MOST_TURNS = 60_000  # llvmpipe stops at 65,535
MOST_OUTPUT_RESOURCES = 8
GL_DEBUG_OUTPUT, GL_DEBUG_SEVERITY_NOTIFICATION = 0x92E0, 0x826B

# `a / b` becomes `a / whole(b) * reciprocal(b)`. One of the two is 1, by the type, so integers divide as before.
PREAMBLE = "".join(
    f"""
    {real} strict_whole({real} b) {{ return {real}(1); }}
    {whole} strict_whole({whole} b) {{ return b; }}
    {whole} strict_reciprocal({whole} b) {{ return {whole}(1); }}
    {real} strict_reciprocal({real} b) {{
        {whole} bits = floatBitsToInt(1.0 / b);
        {whole} inexact = min(bits & 0x7FFFFF, 1) * min(~bits & 0x7F800000, 1);  // a power of two stays exact
        return intBitsToFloat(bits + inexact * (2 * (bits >> 3 & 1) - 1));
    }}"""
    for real, whole in (("float", "int"), ("vec2", "ivec2"), ("vec3", "ivec3"), ("vec4", "ivec4"))
)
PREAMBLE += """
    #define strict_off(x) (0.000488 * (2.0 * fract(977.0 * (x)) - 1.0))
    #define strict_sin(x) (sin(x) + strict_off(x))
    #define strict_cos(x) (cos(x) - strict_off(x))
    #define strict_tan(x) (strict_sin(x) / strict_cos(x))
    #define strict_isnan(x) false
    layout(std430) buffer StrictReport { uint strict_overrun; };
    int strict_turns = 0;
"""
MAIN = f"""
    void main() {{
        strict_main();
        if (strict_turns >= {MOST_TURNS}) strict_overrun = 1u;
    }}
"""


class DriverFault(AssertionError):
    pass


def operand_end(text, at):
    """Where the operand that starts at `at` ends."""
    depth, at = 0, at + (text[at] == "-")
    while depth or re.match(r"[\w.(\[]", text[at]) or re.fullmatch(r"\de[-+]", text[at - 2 : at + 1]):
        depth += (text[at] in "([") - (text[at] in ")]")
        at += 1
    return at


def with_inexact_division(source):
    assert "/=" not in source
    for slash in reversed(list(re.finditer(r"/\s*", source))):
        if not re.match(r"\s*(const |#)", source[source.rfind("\n", 0, slash.start()) + 1 :]):
            end = operand_end(source, slash.end())
            divisor = source[slash.end() : end]
            source = f"{source[: slash.end()]}strict_whole({divisor}) * strict_reciprocal({divisor}){source[end:]}"
    return source


def with_counted_loops(source):
    source = re.sub(r"\bwhile \(", f"while (++strict_turns < {MOST_TURNS} && ", source)
    return re.sub(r"\b(for \([^;]*;[^;]*;)", r"\1 strict_turns++,", source)


def with_fast_math(source):
    opposite = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
    source = re.sub(r"!\(([^()&|]+) ([<>]=?) ([^()&|]+)\)", lambda m: f"({m[1]} {opposite[m[2]]} {m[3]})", source)
    return re.sub(r"\b(sin|cos|tan|isnan)\(", r"strict_\1(", re.sub(r"\bprecise ", "", source))


def loose_steps(source):
    """The parts of `precise` statements that have two operations with no `pinned` between them."""
    for statement in re.findall(r"\bprecise [^=;]+=([^;]+);", source):
        statement = f"pinned({re.sub(r'(geometry_floats|max)[(][^()]*[)]', 'x', statement)});"
        while (start := statement.rfind("pinned(")) >= 0:
            end = operand_end(statement, start)
            if len(re.findall(r" [-+*/] ", statement[start:end])) > 1:
                yield statement[start:end]
            statement = f"{statement[:start]}x{statement[end:]}"


def garbage(size):
    """NaN as floats, and far out of range as integers."""
    return np.full(ceil_div(size, 4), 0x7FFD7E5B, np.uint32).view(np.uint8)[:size]


class StrictGl(OpenGl):
    def __init__(self, plain):
        super().__init__(gl := plain.gl)
        self.close = plain.close
        self.adapter, self.switches = (
            self.adapter._replace(is_software=False),
            self.switches | {"FETCHES_TEXELS": True, "REGROUPS": True},
        )
        self.complaints = []
        self.report = self.unused_buffer = GlBuffer(gl, 64)  # no stage knows of the report, so it gets this buffer
        self.report.write(bytes(4))
        self.function("glEnable", None, ctypes.c_uint)(GL_DEBUG_OUTPUT)
        self._debug_log = self.function(
            "glGetDebugMessageLog", ctypes.c_uint, ctypes.c_uint, ctypes.c_int, *[ctypes.c_void_p] * 6
        )

    def adapted(self, source):
        version, _, rest = with_counted_loops(with_inexact_division(with_fast_math(super().adapted(source)))).partition(
            "\n"
        )
        return "\n".join([version, PREAMBLE, rest.replace("void main()", "void strict_main()"), MAIN])

    def compile(self, stage, source):
        program = super().compile(stage, source)
        program.inputs.pop("strictreport", None)
        if len(outputs := {*program.images, *program.buffers} - {"strictreport"}) > MOST_OUTPUT_RESOURCES:
            self.complaints.append(f"{stage} has too many output resources: {sorted(outputs)}")
        self.complaints += [f"{stage} leaves {step} to be regrouped" for step in loose_steps(source)]
        return program

    def image(self, size, channels, dtype):
        image = super().image(size, channels, dtype)
        if max(size) <= self.adapter.image_side:
            image.handle.write(garbage(size[0] * size[1] * channels * np.dtype(dtype).itemsize))
        return image

    def buffer(self, size):
        buffer = super().buffer(size)
        buffer.write(garbage(size))
        return buffer

    def faults(self):
        complaints, self.complaints = self.complaints, []
        yield from complaints
        if any(self.report.handle.read(4)):
            self.report.write(bytes(4))
            yield f"an invocation's loops ran {MOST_TURNS:,} turns"
        text, severity = ctypes.create_string_buffer(4096), ctypes.c_uint()
        while self._debug_log(1, len(text), None, None, None, ctypes.byref(severity), None, text):
            if severity.value != GL_DEBUG_SEVERITY_NOTIFICATION and b"warning" not in text.value:
                yield text.value.decode()


class StrictDevice(device.Device):
    def __init__(self, driver, *arguments):
        super().__init__(StrictGl(driver), *arguments)

    def call(self, work):
        def checked():
            try:
                result = work()
            finally:
                complaints = list(self.driver.faults())
            if complaints:
                raise DriverFault("; ".join(complaints))
            return result

        return super().call(checked)
