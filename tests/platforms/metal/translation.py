"""Takes a kernel the way that it goes on a Mac and on Windows: glslang, our rewriting, and then naga."""

import base64
import hashlib
import json
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np

from texelcast.gpu import tuning
from texelcast.gpu.drivers.webgpu.driver import SWITCHES
from texelcast.gpu.drivers.webgpu.glslang import spirv_of
from texelcast.gpu.drivers.webgpu.spirv import Module
from texelcast.gpu.stages import glsl

from ...helpers import ROOT

NAGA = ROOT / ".venv/naga/node_modules/naga-wasm/dist/node.js"


class Untranslatable(AssertionError):
    pass


class Translation(NamedTuple):
    module: Module
    metal: str
    hlsl: str


class Translator:
    """Keeps naga running, since starting it takes longer than most translations.

    Workers that share `folder` leave a file there for each source that they take on, so none is translated twice.
    """

    def __init__(self, folder):
        self._process = None
        self._folder = folder

    def check_variant(self, text, variant):
        source = as_on_a_gpu(text, variant)
        try:
            (self._folder / hashlib.sha256(source.encode()).hexdigest()).touch(exist_ok=False)
        except FileExistsError:
            return
        self.translate(text.partition("\n")[0], source)

    def translate(self, stage, source):
        module = Module(spirv_of(stage, source))
        if names := padded_uniforms(module):
            raise Untranslatable(f"{stage}: on Metal, {' and '.join(names)} would be read from the wrong place")
        return Translation(module, **self.sources_of(stage, module.code))

    def sources_of(self, stage, code):
        assert NAGA.exists(), "naga is missing; tests/run --all installs it"
        command = ["node", Path(__file__).with_name("naga.mjs"), NAGA]
        self._process = self._process or subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self._process.stdin.write(base64.b64encode(code) + b"\n")
        self._process.stdin.flush()
        answer = json.loads(self._process.stdout.readline())
        if "error" in answer:
            self.close()  # a panic leaves it unfit for more
            raise Untranslatable(f"{stage}: naga fails with: {answer['error']}")
        return answer

    def close(self):
        if self._process:
            self._process.communicate()
        self._process = None


def padded_uniforms(module):
    """Metal pads only a vector of three. It closes the gaps in an array or a matrix of anything shorter."""
    return [name for name, uniform in module.uniforms.items() if (np.diff(uniform.words) > 2).any()]


def as_on_a_gpu(text, variant):
    """The source that WebGPU would get for a GPU, of a variant that was made for any driver."""
    shape = {"STEPS": 1, "GROUP_SIZE": tuning.GPU.group_size, "NARROW": False}
    shape |= {"PACKET_PIXELS": 1} if "PACKET_PIXELS" in variant else {}
    shape |= {"FORMAT": "rgba32f"} if variant.get("FORMAT") == "rgba16" else {}  # as WebGPU stores 16 bits
    shape |= {name: SWITCHES.get(name, False) for name in glsl.DRIVER_SWITCHES}
    return glsl.assemble(text, dict(sorted((variant | shape).items())))  # so that all drivers give the same text
