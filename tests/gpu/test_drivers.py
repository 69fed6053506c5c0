"""Choosing a driver, how the drivers agree, and living beside PyTorch."""

import ctypes
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import texelcast as tc
from texelcast.errors import DeviceError
from texelcast.gpu.device import Device
from texelcast.gpu.drivers import choice
from texelcast.gpu.drivers.interface import Adapter, Offer, Unavailable
from texelcast.gpu.render.visibility.lists import Lists

from ..helpers import LENSES, ROOT, difference, flat, noise, python, texelcast

pytestmark = pytest.mark.once
OTHERS = ("software", "webgpu")


def pretend(monkeypatch, **devices):
    """Each driver has devices that are "gpu", "cpu" or "broken"."""

    def module_of(name):
        def offers():
            if name not in devices:
                raise Unavailable(f"{name} is absent")
            return [Offer(number, kind == "cpu") for number, kind in enumerate(devices[name])]

        def open_device(number):
            if (kind := devices[name][number]) == "broken":
                raise Unavailable("it is broken")
            return SimpleNamespace(key=(name, number), adapter=Adapter("", "", kind == "cpu", 1, 1), close=lambda: None)

        return SimpleNamespace(offers=offers, open_device=open_device)

    monkeypatch.setattr(choice, "module_of", module_of)
    monkeypatch.setattr(choice, "_may_have_gpu", lambda: True)


@pytest.mark.parametrize(
    ("devices", "expected"),
    [
        ({"opengl": ["cpu", "gpu"], "webgpu": ["gpu"]}, ("opengl", 1)),
        ({"opengl": ["cpu"], "software": ["cpu"], "webgpu": ["cpu", "gpu"]}, ("webgpu", 1)),
        ({"opengl": ["broken", "cpu"], "software": ["cpu"], "webgpu": ["cpu"]}, ("opengl", 1)),
        ({"software": ["cpu"], "webgpu": ["cpu"]}, ("software", 0)),
        ({"opengl": ["broken"], "webgpu": ["cpu"]}, ("webgpu", 0)),
    ],
)
def test_auto_takes_a_real_gpu_first_and_opengl_before_webgpu(monkeypatch, devices, expected):
    pretend(monkeypatch, **devices)
    assert choice.open_driver("auto", None).key == expected


def test_the_argument_beats_the_variable_and_a_number_stays_opengls(monkeypatch):
    pretend(monkeypatch, opengl=["cpu"], software=["cpu"], webgpu=["gpu", "gpu"])
    assert choice.open_driver("auto", 0).key == ("opengl", 0)
    with pytest.raises(DeviceError, match="device 1 of opengl"):
        choice.open_driver("auto", 1)
    monkeypatch.setenv("TEXELCAST_DRIVER", "webgpu")
    assert choice.open_driver("auto", 1).key == ("webgpu", 1)
    assert choice.open_driver("software", None).key == ("software", 0)
    monkeypatch.setenv("TEXELCAST_DRIVER", "metal")
    with pytest.raises(tc.TexelcastError, match=r"TEXELCAST_DRIVER.*metal"):
        choice.open_driver("auto", None)


def test_with_no_driver_the_pip_line_comes_first_and_every_reason_follows(monkeypatch):
    pretend(monkeypatch, opengl=["broken"])
    with pytest.raises(DeviceError, match=r"available\. Run: \S+ -m pip install.*it is broken.*software is.*webgpu is"):
        choice.open_driver("auto", None)


def test_the_context_is_told_of_a_reset():
    strategy, lose_context_on_reset, told = 0x8256, 0x8252, ctypes.c_int()
    with tc.Renderer(driver="opengl") as renderer, renderer._backends.use("gpu") as engine:
        ask = engine.device.driver.function("glGetIntegerv", None, ctypes.c_uint, ctypes.c_void_p)
        engine.device.call(lambda: ask(strategy, ctypes.byref(told)))
        assert told.value == lose_context_on_reset
        engine.device.driver._was_reset = lambda: True
        with pytest.raises(DeviceError, match="lost its context"):
            renderer.render(tc.load("cube"), size=(8, 8))


def test_a_stack_of_coplanar_quads_is_drawn_twice_at_most_and_the_tie_break_declares_its_walk(monkeypatch):
    costs, verdicts, run, sufficed = [], [], Device.run, Lists.sufficed

    def recorded(device, stage, items, **options):
        if stage.shader.endswith("/tie_break"):
            costs.append(options["cost"])
        run(device, stage, items, **options)

    monkeypatch.setattr(Device, "run", recorded)
    monkeypatch.setattr(Lists, "sufficed", lambda *given: verdicts.append(sufficed(*given)) or verdicts[-1])
    stack = tc.Node(tc.Mesh([(0, 0), (256, 0), (256, 256), (0, 256)], [[0, 1, 2, 3]] * 300))
    with tc.Renderer() as renderer:
        assert flat(stack, size=(256, 256), renderer=renderer).color.all()
    assert verdicts == [False, True] and costs[-1] > 300


@pytest.mark.heavy
@pytest.mark.parametrize("name", OTHERS)
def test_pictures_agree_between_drivers_to_one_level(name):
    ring = tc.Node(tc.shapes.torus(1, 0.4), tc.Material(noise(64, 64)))
    eye = tc.Camera.look_at((1, 2, 2), (0, 0, 0))
    shots = [(tc.load(demo).at(0.7), None) for demo in ("cube", "arm", "floor", "mappings", "studio", "wirecube")]
    with tc.Renderer(driver=name) as renderer:
        assert renderer.driver == name
        for scene, camera in (*shots, *((ring, lens.replace(view=eye.view)) for lens in LENSES.values())):
            ours, theirs = (each.render(scene, camera, (160, 120)).color for each in (renderer, tc))
            assert (difference(ours, theirs) > 1).sum() <= 4  # samples that lie on an edge to within rounding


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["webgpu", pytest.param("software", marks=pytest.mark.rare)])
def test_doctor_and_batch_workers_follow_the_flag(name, tmp_path):
    report = texelcast("doctor", "--driver", name, timeout=600).stdout
    assert f"through {name}" in report and "all is well" in report
    assert all(f"driver {each}:\n" in report for each in ("opengl", *OTHERS))
    tc.save(tmp_path / "cube.glb", tc.Node(tc.shapes.cube()))
    words = "batch", tmp_path / "cube.glb", "-o", tmp_path / "views", "--jobs", 1, "--views", 2, "--size", "32x32"
    assert f"device 31 of {name}" in texelcast(*words, "--driver", name, "--device", 31).stderr
    assert "1 rendered" in texelcast(*words, "--driver", name).stdout


@pytest.mark.heavy
def test_without_the_systems_opengl_the_wheel_draws_and_doctor_says_why():
    code = "r = tc.Renderer(); print(r.driver, r.render(tc.load('cube'), size=(8, 8)).color.any())"
    hidden = {"__EGL_VENDOR_LIBRARY_FILENAMES": "/nowhere", "VK_ICD_FILENAMES": "/nowhere"}
    assert python(f"import os; os.environ.update({hidden}); {code}") == "software True\n"
    report = texelcast("doctor", **hidden).stdout
    assert "driver opengl: not available (" in report and "driver webgpu: not available (" in report


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["opengl", *OTHERS])
@pytest.mark.parametrize("order", [1, -1])
def test_triton_is_imported_before_or_after_a_frame(name, order):
    draw = f"frame = tc.Renderer(driver={name!r}).render(tc.load('cube'), size=(8, 8))"
    steps = [draw, "import triton; triton._C.libtriton.llvm.init_targets()"][::order]
    assert python("; ".join([*steps, draw, "print(np.any(frame.color))"])) == "True\n"


@pytest.mark.heavy
def test_the_workflow_fits_githubs_schema():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.github-workflows"]
    done = subprocess.run([*command, ROOT / ".github/workflows/tests.yml"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_a_driver_that_does_not_exist_is_named():
    with pytest.raises(tc.TexelcastError, match=r"driver.*vulkan"):
        tc.Renderer(driver="vulkan")
    assert np.any(tc.Renderer(driver="opengl").render(tc.load("cube"), size=(8, 8)).color)
