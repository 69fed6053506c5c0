"""The strict driver catches what it is meant to, and the plain one does not."""

import contextlib

import numpy as np
import pytest

from ..strict import DriverFault, loose_steps

pytestmark = pytest.mark.opengl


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
        run_glsl("", "float end = next1(); do { first.x += 1.0; } while (first.x != end);", [np.nan])


def test_debug_output_is_an_error(device, driver):
    with fault(driver, "glBindImageTexture"):
        device.call(lambda: device.image((1, 1), 4, np.uint8).raw.handle.bind_to_image(0, format=1))


def test_new_memory_holds_garbage(device, driver):
    stored = device.call(
        lambda: device.buffer(1 << 20).raw.handle.read() + device.image((512, 512), 1, np.float32).raw.handle.read()
    )
    assert np.isnan(np.frombuffer(stored, np.float32)).all() == (driver == "strict")


def test_built_in_sines_are_inexact_and_ours_are_not(run_glsl, driver):
    angles = np.linspace(-7, 7, 999, dtype=np.float32)
    body = "float a = next1(); first = vec4(cos(a), sin(a), on_circle(a));"
    errors = run_glsl('#include "lens/angles.glsl"', body, angles)[:, :4]
    errors = np.abs(errors - np.column_stack([np.cos(angles), np.sin(angles)] * 2)).max(axis=0)
    assert (errors[:2] > 4e-4).all() == (driver == "strict") and (errors[2:] < 3e-7).all()


def test_only_our_own_tests_for_nan_survive(run_glsl, driver):
    body = "float x = next1(); first = vec4(isnan(x), is_nan(vec4(x)).x, is_above(x, 0.0), is_finite(vec4(x)));"
    assert run_glsl("", body, [np.nan])[0, :4].tolist() == [driver != "strict", 1, 0, 0]


def test_a_step_that_could_be_regrouped_is_caught(run_glsl, driver):
    assert not list(loose_steps("precise float y = pinned(pinned(a * b) + c) - d;"))
    with fault(driver, "regrouped"):
        run_glsl("", "float x = next1(); precise float y = pinned(x * x + x) - x; first.x = y;", [1.0])
