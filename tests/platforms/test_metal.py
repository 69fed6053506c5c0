"""The kernels as a Mac gets them. conftest.py also translates every variant that any other test makes."""

import numpy as np
import pytest

import texelcast as tc
from texelcast import doctor
from texelcast.gpu import device
from texelcast.gpu.drivers.webgpu import glslang
from texelcast.gpu.stages import glsl

from ..shaders.running import run_text

pytestmark = [pytest.mark.heavy, pytest.mark.untranslated, pytest.mark.xdist_group("metal")]

COUNTING = """
#include "stages/dispatch.glsl"
layout(std430) buffer Sums { int sums[]; };
int turns = 0;
int twice(int value) { return 2 * value; }
bool goes_on(int limit) { return ++turns < limit; }
void main() {
    int n = this_item(), i = 0, sum = 0;
    if (n >= end_item) return;
    %s
    sums[n] = sum;
}
"""
LOOPS = {  # each with what it gives for n = 4
    "do sum += i; while (++i < n);": 0 + 1 + 2 + 3,
    "do sum += 10; while (goes_on(n));": 40,
    "do { sum += i; i = twice(i) + 1; } while (i < n);": 0 + 1 + 3,
    "for (int a = 1, b = 1; i < n; i++) { int next = a + b; a = b; b = next; sum = a; }": 5,
    "for (; i < n; i++) { int worth = twice(i); if (i == 1) continue; sum += worth; }": 0 + 4 + 6,
    "do { int j = 0; do sum++; while (++j <= i); } while (++i < n && sum < 99);": 1 + 2 + 3 + 4,
    "do { int step = twice(1); if (i == 2) break; sum += step; } while (++i < n); sum += 100 * i;": 204,
}


@pytest.fixture(scope="module")
def compiler(tmp_path_factory):
    from .metal.compiler import Compiler

    return Compiler(tmp_path_factory.mktemp("metal"))


@pytest.fixture
def metal(translator, compiler, monkeypatch):
    from .metal.driver import Metal

    monkeypatch.setattr(device, "open_driver", lambda *_: Metal(translator, compiler))
    return Metal(translator, compiler)


def sum_of(metal, loop):
    mac, sums = device.Device(metal), metal.buffer(20)
    run_text(mac, COUNTING % loop, range(4, 5), {"sums": sums})
    return sums.data.view(np.int32)[4]


def test_doctors_checks_pass_through_the_metal_source(metal):
    with tc.Renderer() as renderer:
        assert renderer.device_name == metal.adapter.name
        checks = list(doctor.run_checks(renderer))
    assert len(checks) > 30
    assert [check for check in checks if not check.passed] == []


@pytest.mark.parametrize("is_optimised", [True, False])
@pytest.mark.parametrize("loop", LOOPS)
def test_a_loop_makes_all_its_turns(metal, loop, is_optimised, monkeypatch):
    if not is_optimised:  # as where glslang came without spirv-opt
        monkeypatch.setattr(glslang, "_optimiser", lambda: None)
    assert sum_of(metal, loop) == LOOPS[loop]


def test_the_stand_in_shows_what_naga_does_to_loops_that_were_not_rewritten(metal, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(glslang, "with_portable_loops", lambda code: code)
    short, _, calling, *_ = LOOPS
    assert sum_of(metal, short) == 0 + 1 + 2
    with pytest.raises(AssertionError, match="naga fails"):
        sum_of(metal, calling)


@pytest.mark.parametrize(
    ("declaration", "use", "complaint"),
    [
        ("uniform int steps[3];", "sum = steps[n];", "steps would be read from the wrong place"),
        ("uniform mat2 turn;", "sum = int(turn[1].x);", "turn would be read from the wrong place"),
        ("#undef inverse", "sum = int(inverse(mat3(n))[0].x);", "naga fails"),
    ],
)
def test_what_would_go_wrong_on_a_mac_is_refused(translator, declaration, use, complaint):
    with pytest.raises(AssertionError, match=complaint):
        translator.check_variant(f"{declaration}\n{COUNTING % use}", {"TEXEL_BUFFER_WIDTH": 8192})


def test_marked_loops_are_still_unrolled(translator, metal):
    constants = device.Device(metal).constants
    for mark, loops in (("UNROLLED", 0), ("", 1)):
        source = glsl.assemble(COUNTING % f"{mark} for (int k = 0; k < 4; k++) sum += twice(n + k);", constants)
        translation = translator.translate("counting", source)
        assert (translation.metal.count("while(true)"), translation.hlsl.count("while(true)")) == (loops, loops)
