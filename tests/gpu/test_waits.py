"""How often the host waits for the device, and hands work to it. The strict driver has a GPU's shapes."""

import dataclasses
import functools

import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.doctor.speed import clip_space
from texelcast.gpu.render.visibility import lists
from texelcast.render.renderer import engine_of, shared

from ..counting import counting, counts_of
from ..helpers import LENSES, difference, noise
from .test_lists import CAMERA, OUTPUTS, SIZE, thicket


def panes(count):
    glass = tc.Material(color=(1, 0, 0, 0.5))
    return tc.Scene([tc.Node(tc.shapes.quad(), glass, translation=(0, 0, 0.1 * z)) for z in range(count)])


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"wireframe": "overlay"},
        {"camera": LENSES["fisheye"].replace(view=CAMERA.view), "size": None},
        {"lighting": tc.DirectionalLight((-1, -1, -1)), "shadows": True, "shadow_size": 256},
    ],
)
def test_an_opaque_frame_waits_once(options):
    with counting() as counts:
        tc.render(thicket(), **({"camera": CAMERA, "size": SIZE, "outputs": OUTPUTS} | options))
    assert counts["waits"] == 1


def test_a_small_frame_is_one_submit():
    scene = thicket()
    assert counts_of(lambda: tc.render(scene, CAMERA, SIZE, OUTPUTS))["submits"] == (shared.driver == "webgpu")


def test_a_frame_of_several_batches_waits_once(monkeypatch):
    monkeypatch.setattr(lists, "BATCH", 400)
    with tc.Renderer() as renderer, renderer._backends.use("gpu") as engine, counting(renderer) as counts:
        engine.device.tuning = dataclasses.replace(engine.device.tuning, queued_work=1000)
        renderer.render(thicket(), CAMERA, SIZE, OUTPUTS)
    assert counts["waits"] == 1


def test_blending_waits_twice_once_its_layers_are_known():
    torus = tc.Node(tc.shapes.torus(), tc.Material(color=(1, 0, 0, 0.5)))
    counts = counts_of(lambda: tc.render(torus, tc.Camera.look_at((0, 0.2, 4), (0, 0, 0)), SIZE))
    assert counts["waits"] == 2 and counts["shade"] >= 4 + 1


@pytest.mark.once
def test_splats_wait_four_times():
    node = tc.Node(tc.Splats([(0, 0, 0)], 0.1, (1, 0, 0, 0), 1))
    assert counts_of(lambda: tc.render(node, size=SIZE))["waits"] == 4


def test_a_wrong_guess_at_the_layers_changes_nothing_and_is_put_right():
    scene, side = panes(3), tc.Camera.look_at((9, 0, 0.5), (0, 0, 0.1), fov=8)
    tc.render(scene, side.replace(far=1), SIZE)
    with counting() as too_few:
        front = tc.render(scene, CAMERA, SIZE).color
    assert front[..., 3].max() == 223 and too_few["waits"] == 1 + 4  # the fourth layer turns out to be empty
    assert_array_equal(tc.render(scene, CAMERA, SIZE).color, front)
    with counting() as too_many:
        slanted = tc.render(scene, side, SIZE).color
    with counting() as right:
        assert_array_equal(tc.render(scene, side, SIZE).color, slanted)
    assert (too_many["shade"], right["shade"]) == (4, 2) and slanted[..., 3].max() == 128


@pytest.mark.parametrize("size", [SIZE, (800, 600)])
def test_sixteen_views_wait_five_times(size):
    scene = thicket()
    with tc.Renderer() as renderer:  # the room that heavier scenes leave in the lists would count as queued work
        views = functools.partial(renderer.render_views, scene, [CAMERA] * 16, size, outputs=OUTPUTS[:2])
        counts = counts_of(lambda: list(views()), renderer)
    assert counts["waits"] == 5 and counts["shade"] == 16  # for 1, 2, 4, 8 and 1 of them
    assert counts["submits"] <= 8


SKY = tc.EnvironmentLight(3 * noise(8, 16)[..., :3].astype("f4") / 255)


@pytest.mark.parametrize("background", [(0.2, 0.4, 0.9), noise(*SIZE[::-1]), "environment"], ids=range(3))
def test_colour_and_radiance_take_one_trip_and_are_as_each_alone(background):
    ball = tc.Node(tc.shapes.sphere(0.6), tc.Material(color=(0.4, 0.9, 0.5), transmission=0.8, metallic=0))
    scene = tc.Scene([ball, tc.Node(tc.shapes.torus())])
    draw = functools.partial(tc.render, scene, CAMERA, SIZE, lighting=SKY, background=background)
    color, radiance = draw("color").color, draw("radiance").radiance
    both = draw(("radiance", "color"))
    assert counts_of(lambda: draw(("radiance", "color")))["dispatches"] == counts_of(draw)["dispatches"]
    assert difference(both.color, color).max() <= 1 and radiance.max() > 1
    assert_allclose(both.radiance, radiance, atol=1e-5)


def test_the_yardsticks_draw_call_covers_what_we_do():
    ring, size = tc.shapes.torus(1, 0.45), (128, 64)
    with engine_of(None, "gpu") as engine:

        def drawn():
            given = clip_space(ring, CAMERA, size), ring.triangles.astype("u4"), size
            with engine.device.driver.draw_call(*given) as draw:
                return draw()

        theirs = engine.device.call(drawn)
    ours = tc.render(tc.Node(ring), CAMERA, size).color
    assert ours[..., 3].mean() > 10 and difference(ours[..., 3:], theirs[..., 3:]).mean() < 2
