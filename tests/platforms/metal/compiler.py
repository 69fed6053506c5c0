"""Compiles Metal source for the CPU with clang, on which Apple's own compiler is built."""

import ctypes
import hashlib
import re
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

INCLUDE = Path(__file__).with_name("include")
FLAGS = (
    *("-std=c++17", "-fPIC", "-w", f"-I{INCLUDE}"),
    "-fdeclspec",  # for swizzles
    *("-Xclang", "-cl-single-precision-constant"),  # Metal has no double
    "-march=native",  # which converts halves, and fuses products with sums
    *("-O1", "-ffast-math"),  # as wgpu has Metal compile
    *("-fwrapv", "-fno-strict-aliasing"),
)
BUILT_INS = {
    "threadgroup_position_in_grid": "uint3(group, 0, 0)",
    "thread_position_in_threadgroup": "uint3(lane, 0, 0)",
}
LAUNCHER = """
extern "C" void launch(void** given, int groups) {{
    for (int group = 0; group < groups; group++)
        for (int lane = 0; lane < {lanes}; lane++) main_({arguments});
}}
"""


class Parameter(NamedTuple):
    kind: str
    name: str
    attribute: str


class Compiled(NamedTuple):
    launch: object  # takes the address of each parameter's value, and the number of groups
    parameters: list[Parameter]  # without those that are built in


class Compiler:
    """Keeps what it builds in a folder."""

    def __init__(self, folder):
        self._folder = folder
        self._clang = next(filter(shutil.which, ["clang++", *(f"clang++-{number}" for number in range(30, 13, -1))]))
        self._header = folder / "metal_stdlib.pch"
        self._run("-x", "c++-header", "-fpch-instantiate-templates", INCLUDE / "metal_stdlib", "-o", self._header)

    def compile(self, metal):
        lanes, listed = re.search(r"threadgroup\((\d+)\)\]\] kernel void main_\(\n(.*?)\n\) \{", metal, re.S).groups()
        parameters = [Parameter(*each) for each in re.findall(r"^[ ,] (.+) (\w+) \[\[(\w+).*\]\]$", listed, re.M)]
        given = [each for each in parameters if each.attribute not in BUILT_INS]
        arguments = [
            BUILT_INS.get(each.attribute) or f"*({each.kind.rstrip('&')}*)given[{given.index(each)}]"
            for each in parameters
        ]
        source = self._folder / f"{hashlib.sha256(metal.encode()).hexdigest()[:16]}.cpp"
        if not (library := source.with_suffix(".so")).exists():
            source.write_text(metal + LAUNCHER.format(lanes=lanes, arguments=", ".join(arguments)))
            self._run("-include-pch", self._header, "-c", source, "-o", source.with_suffix(".o"))
            # Linked with the flags, it would turn off subnormal numbers for the whole process.
            subprocess.run([self._clang, "-shared", source.with_suffix(".o"), "-o", library], check=True)
        return Compiled(ctypes.CDLL(str(library)).launch, given)

    def _run(self, *arguments):
        done = subprocess.run([self._clang, *FLAGS, *arguments], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr[:4000]
