"""Has Direct3D 12 build the kernels of doctor's checks, through wgpu's own translation and Microsoft's compiler.

`collect FOLDER` writes their SPIR-V, on Linux. `build FOLDER` makes a pipeline of each, on Windows.
"""

import shutil
import sys
import time
from pathlib import Path
from unittest import mock

import wgpu

import texelcast as tc
from texelcast import doctor
from texelcast.gpu.drivers.webgpu.driver import WebGpu, WebProgram
from texelcast.gpu.drivers.webgpu.glslang import spirv_of
from texelcast.gpu.stages import glsl

from ..helpers import ROOT
from .metal.translation import as_on_a_gpu


def collect(folder):
    with mock.patch.object(glsl, "assemble", wraps=glsl.assemble) as assemble, tc.Renderer() as renderer:
        list(doctor.run_checks(renderer))
    stages = {path.read_text(encoding="utf-8"): path.stem for path in ROOT.glob("shaders/**/*.comp")}
    sources = {as_on_a_gpu(*call.args): stages[call.args[0]] for call in assemble.call_args_list}
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for number, (source, stage) in enumerate(sources.items()):
        (folder / f"{stage}-{number}.spv").write_bytes(spirv_of(stage, source))


def build(folder):
    adapters = wgpu.gpu.enumerate_adapters_sync()
    driver = WebGpu(next(each for each in adapters if each.info["backend_type"] == "D3D12"))
    paths, failures = sorted(folder.glob("*.spv")), 0
    for path in paths:
        start = time.monotonic()
        try:
            WebProgram(driver, path.read_bytes())
            print(f"ok     {path.stem}, in {time.monotonic() - start:.0f} s", flush=True)
        except wgpu.GPUError as error:
            print(f"FAILED {path.stem}: {error}", flush=True)
            failures += 1
    print(f"{len(paths) - failures} passed, {failures} failed")
    sys.exit(failures > 0)


if __name__ == "__main__":
    {"collect": collect, "build": build}[sys.argv[1]](Path(sys.argv[2]))
