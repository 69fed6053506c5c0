"""WebGPU's devices that are small, that are watched, or that are lost."""

import functools
import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import texelcast as tc
from texelcast.errors import DeviceError
from texelcast.gpu.device import Device

from ..helpers import DATA, difference, flat, noise, rectangle, run

pytestmark = pytest.mark.heavy

CORE_SIZES = {
    "max-texture-dimension-2d": 8192,
    "max-buffer-size": 1 << 28,
    "max-storage-buffer-binding-size": 1 << 27,
    "max-uniform-buffer-binding-size": 1 << 16,
    "max-compute-invocations-per-workgroup": 256,
    "max-compute-workgroup-size-x": 256,
}

LOSING = """
import faulthandler, numpy as np, texelcast as tc
from wgpu.backends.wgpu_native._api import libf

faulthandler.enable()
renderer = tc.Renderer(driver="webgpu")
warp = lambda: tc.warp_perspective(np.full((8, 8), 7, np.uint8), np.eye(3), filter="nearest", renderer=renderer).max()
warp()
with renderer._backends.use("gpu") as engine:
    device = engine.device.driver.commands.device
lose = lambda: libf.wgpuDeviceDestroy(device._internal)
submit = device.queue.submit
%s
try:
    warp()
except tc.TexelcastError as error:
    print(type(error).__name__, error)
print(warp(), flush=True)
"""
LOSSES = {
    "before a frame": "lose()",
    "just before a submit": "device.queue.submit = lambda work: (lose(), submit(work))",
    "just after a submit": "device.queue.submit = lambda work: (submit(work), lose())",
    "during a wait": "device._poll_wait = lambda: (lose(), submit([]))",
}


@pytest.fixture
def webgpu():
    from texelcast.gpu.drivers.webgpu import driver

    return driver


@pytest.mark.parametrize("when", LOSSES)
def test_a_lost_device_is_an_error_and_the_next_call_opens_another(when):
    done = run("-c", LOSING % LOSSES[when])
    assert done.returncode == 0, done.stderr
    complaint, again = done.stdout.splitlines()
    assert complaint.startswith("DeviceError") and "lost its context" in complaint
    assert again == "7"


@pytest.mark.posix
@pytest.mark.parametrize(
    "when", ["os.abort()", "device.queue.submit = lambda work: Thread(target=os.abort).start() or sleep(9)"]
)
def test_any_other_abort_still_reaches_the_programs_own_handler(when):
    done = run("-c", LOSING % f"import os; from threading import Thread; from time import sleep; {when}")
    assert done.returncode == -6 and "Fatal Python error: Aborted" in done.stderr


def test_a_wait_that_would_last_for_ever_is_an_error(webgpu):
    with tc.Renderer(driver="webgpu") as renderer, renderer._backends.use("gpu") as engine:
        copy = functools.partial(tc.warp_perspective, noise(4, 4), np.eye(3), filter="nearest", renderer=renderer)
        copy()
        engine.device.driver.limit_waits(0)
        engine.device.driver.commands.device._poll_wait = threading.Event().wait
        with pytest.raises(DeviceError, match="its work was not done after"):
            copy()
        assert_array_equal(copy(), noise(4, 4))


@pytest.mark.parametrize(("api", "most"), [("Metal", 1 << 28), ("D3D12", 1 << 31)])
def test_each_submit_is_short_enough_for_the_watchdog(webgpu, monkeypatch, api, most):
    described, make_room_for, submits = webgpu.described, Device.make_room_for, [0]
    gpu = {"adapter_type": "IntegratedGPU", "backend_type": api}

    def counted(device, work):
        make_room_for(device, work)
        submits[-1] += work

    monkeypatch.setattr(webgpu, "described", lambda info, limits: described(dict(info) | gpu, limits))
    monkeypatch.setattr(Device, "make_room_for", counted)
    with tc.Renderer(driver="webgpu") as renderer, renderer._backends.use("gpu") as engine:
        queue = engine.device.driver.commands.device.queue
        queue.submit = lambda work, submit=queue.submit: (submit(work), submits.append(0))
        renderer.render(tc.load("cube"), size=(1920, 1080))
    assert most / 4 < max(submits) <= most


@pytest.fixture(scope="module")
def small_device():
    """wgpu holds a device to the limits that it was asked for."""
    with pytest.MonkeyPatch.context() as patch, tc.Renderer(driver="webgpu") as renderer:
        from texelcast.gpu.drivers.webgpu import driver

        patch.setattr(driver, "CORE_LIMITS", driver.CORE_LIMITS | CORE_SIZES)
        assert renderer.device_name
        patch.undo()
        yield renderer


@pytest.mark.xdist_group("small device")
class TestWithCoreLimits:
    @pytest.mark.parametrize(("size", "samples"), [((9000, 3), 1), ((2100, 3), 4), ((600, 3), 16), ((3, 9000), 1)])
    def test_glass_across_a_frame_whose_images_would_be_too_large(self, small_device, size, samples):
        wall = rectangle(0, 0, *size, z=2, texture=noise(size[1], size[0]), filter="nearest")
        pane = rectangle(0, 0, *size, color="orange", transmission=0.8)
        ours, usual = (
            flat(wall, pane, size=size, samples=samples, renderer=each).color for each in (small_device, None)
        )
        assert difference(ours, usual).max() <= 1

    def test_outputs_that_would_not_fit_in_one_buffer(self, small_device):
        frame = flat(rectangle(0, 0, 2000, 1200), size=(2000, 1200), outputs=DATA, renderer=small_device)
        assert (frame.depth == 1).all() and (frame.face_id == 0).all()

    def test_a_warp_of_a_source_that_is_wider_than_any_image(self, small_device):
        image = noise(40, 20_000)
        same = tc.warp_perspective(image, np.eye(3), filter="nearest", renderer=small_device)
        assert_array_equal(same, image)

    def test_what_no_image_can_hold_is_refused_by_its_size(self, small_device):
        with pytest.raises(DeviceError, match="77 MiB in one piece"):
            tc.warp_perspective(np.zeros((9000, 9000), np.uint8), np.eye(3), renderer=small_device)
