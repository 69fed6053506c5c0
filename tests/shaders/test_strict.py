"""The strict driver catches what it is meant to, and the plain one does not."""

import contextlib

import numpy as np
import pytest

from ..strict import DriverFault


def fault(driver, message):
    return pytest.raises(DriverFault, match=message) if driver == "strict" else contextlib.nullcontext()


def test_division_is_inexact_for_floats_alone(run_glsl, driver):
    n = np.arange(1, 4000)
    got = run_glsl(
        "", "float n = next1(); float same = next1(); first = vec4(n / same, 7 * int(n) / int(n), 6.0 / -4.0, 0);", n, n
    )
    assert (got[:, 0] != 1).any() == (driver == "strict")
    assert np.abs(got[:, 0] - 1).max() < 3e-7 and (got[:, 1:3] == (7, -1.5)).all()


def test_a_loop_that_nan_keeps_going_is_caught(run_glsl, driver):
    with fault(driver, "loops ran"):
        run_glsl("", "float end = next1(); do { first.x += 1.0; } while (!(first.x >= end));", [np.nan])


def test_debug_output_is_an_error(device, driver):
    with fault(driver, "glBindImageTexture"):
        device.call(lambda: device.texture((1, 1), 4, np.uint8).handle.bind_to_image(0, format=1))


def test_new_memory_holds_garbage(device, driver):
    stored = device.call(
        lambda: device.buffer(1 << 20).read(1 << 20) + device.texture((512, 512), 1, np.float32).handle.read()
    )
    assert np.isnan(np.frombuffer(stored, np.float32)).all() == (driver == "strict")
