"""The viewer with no window: a front that draws on an array, and takes the events that a test gives it."""

from contextlib import nullcontext

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.render.renderer import engine_of
from texelcast.viewer import window_front
from texelcast.viewer.controller import overlay
from texelcast.viewer.controller.picture import BACKGROUND, Engine
from texelcast.viewer.events import Button, Key, Move
from texelcast.viewer.front import Front
from texelcast.viewer.screen import Canvas

from ..counting import counting
from ..files.models.test_gltf_motion import rigged
from ..files.samples import Gltf
from ..helpers import ROOT, difference
from ..test_docs import examples

SIZE = (320, 240)
CAMERA = tc.Camera.look_at((0, 0, 5), (0, 0, 0))
CLEAR = np.s_[50:]  # of the status line


class Bench(Front):
    def __init__(self, controller_on, size, driver):
        with engine_of(None, "gpu") as backend:
            super().__init__(controller_on(Engine(backend, nullcontext)))
        self.screen = Canvas()
        self.frames = []

    def update(self, *events):
        self.controller.take(events)
        self.controller.call_back()
        self.controller.tick()
        if self.controller.is_due:
            self.controller.draw(self.screen, lambda: self.frames.append(self.screen.pixels))
        return self.is_open

    def run(self):
        for function in 3 * self.on_frame:
            function()
            self.update()

    def close(self):
        self.is_open = False


@pytest.fixture(autouse=True)
def _on_a_bench(monkeypatch):
    monkeypatch.setattr(window_front, "WindowFront", Bench)
    monkeypatch.setattr(
        "texelcast.viewer.controller.quality.SLOWEST", np.inf
    )  # or a busy machine would lower the quality


def two_cards():
    red = tc.Node(tc.shapes.quad(), tc.Material(color="red"), translation=(-1, 0, 0), name="red")
    return tc.Scene([red, tc.Node(children=[tc.Node(tc.shapes.quad(), translation=(1, 0, 1))])])


def assert_shows(viewer, scene, camera=CAMERA, **options):
    assert viewer.update()
    expected = tc.render(scene, camera, SIZE, **{"background": BACKGROUND} | options).color
    assert (difference(viewer._front.frames[-1], expected)[CLEAR] > 1).sum() <= 8
    assert (difference(viewer.screenshot(), expected) > 1).sum() <= 8


def test_a_colour_bar_shows_as_in_a_picture_and_can_be_switched_off():
    scene = tc.Scene([tc.Node(tc.shapes.quad().replace(values=range(4)))])
    with tc.Viewer(scene, CAMERA, SIZE, colorbar="Heat") as viewer:
        assert_shows(viewer, scene, colorbar="Heat")
        (box,) = (each for each in viewer._controller.state.controls if each.label == "colour bar")
        for wanted in (False, "Heat"):
            box.put(bool(wanted))
            viewer._controller.changed()
            assert_shows(viewer, scene, colorbar=wanted)


def test_the_first_camera_leaves_room_for_a_colour_bar():
    scene = tc.Scene([tc.Node(tc.shapes.quad(4, 1).replace(values=range(4)))])
    with tc.Viewer(scene, size=SIZE, colorbar="Heat") as viewer:
        assert_shows(viewer, scene, None, colorbar="Heat")


@pytest.fixture
def status_lines(monkeypatch):
    lines, panel = [], overlay.panel

    def noting(rows, *arguments, **options):
        lines.append(rows[0][1])
        return panel(rows, *arguments, **options)

    monkeypatch.setattr(overlay, "panel", noting)
    return lines


def test_a_frame_that_compiled_shaders_shows_no_time(status_lines):
    with tc.Viewer(scene := two_cards(), CAMERA, SIZE) as viewer:
        viewer.update()
        assert status_lines[-1] == ""
        scene.children[0].translation = (0, 1, 0)
        viewer.update()
        assert status_lines[-1].endswith(" ms")


@pytest.mark.parametrize(("has_mesh", "expected"), [(False, ""), (True, "affine mapping, nearest filter")])
def test_a_split_view_names_no_mapping_for_splats(status_lines, has_mesh, expected):
    card = tc.Node(tc.shapes.quad(), tc.Material(mapping="affine", filter="nearest"))
    scene = tc.Scene([tc.Node(tc.Splats([(0, 0, 1)], 0.1, [(1, 0, 0, 0)], 1, [(1.0, 0, 0)])), *[card] * has_mesh])
    with tc.Viewer(scene, CAMERA, SIZE) as viewer:
        viewer._front.update(Key("v"))
        assert status_lines[-1] == expected


def click(x, y):
    return Move(x, y), Button("left"), Button("left", False)


def control(viewer, label):
    return next(each for each in viewer._controller.state.controls if each.label == label)


def test_an_update_shows_each_kind_of_change():
    scene = two_cards()
    viewer = tc.Viewer(scene, CAMERA, SIZE)
    red, group = scene.children
    for change in (
        lambda: None,
        lambda: setattr(red, "rotation", (0, 0, 30)),
        lambda: setattr(red, "matrix", tc.transform.scale(1.5)),
        lambda: setattr(red, "matrix", tc.transform.scale(0.5)),
        lambda: setattr(red, "mesh", red.mesh.replace(vertices=2 * red.mesh.vertices)),
        lambda: setattr(red, "material", tc.Material(color="lime")),
        lambda: group.children.append(tc.Node(tc.shapes.cube(0.4))),
        lambda: scene.options.update(exposure=-1),
    ):
        change()
        assert_shows(viewer, scene)
    viewer.camera = side = tc.Camera.look_at((3, 1, 3), (0, 0, 0), fov=60)
    assert_shows(viewer, scene, side)
    viewer.scene = other = tc.Node(tc.shapes.torus())
    assert viewer.scene is other
    assert_shows(viewer, other, viewer.camera)
    assert_allclose(viewer.camera.view, side.view, atol=1e-9)


def test_with_nothing_changed_nothing_is_drawn_and_a_wait_is_announced_once():
    viewer = tc.Viewer(scene := two_cards(), CAMERA, SIZE)
    viewer.update()
    notice, first = viewer._front.frames
    assert (notice[48:90, :, 0] > 200).any() and not (notice[100:, :, 0] > 200).any() and first[120, 100, 0] > 200
    with counting() as counts:
        viewer._front.update(Move(5, 5))
        viewer.update()
    assert not counts and len(viewer._front.frames) == 2
    scene.children[0].translation = (0, 1, 0)
    viewer.update()
    assert len(viewer._front.frames) == 3


def test_a_camera_is_fitted_to_the_first_thing_in_an_empty_scene():
    viewer = tc.Viewer(scene := tc.Scene(), size=SIZE)
    viewer.update()
    scene.children.append(tc.Node(tc.shapes.cube(), translation=(900, 0, 0)))
    assert_shows(viewer, scene, None)


def test_a_click_gives_the_hit_and_a_drag_or_a_miss_gives_none():
    viewer, hits = tc.Viewer(scene := two_cards(), CAMERA, SIZE), []
    viewer.on_click(hits.append)
    x, y, _ = CAMERA.project([(1.3, 0.3, 1)], SIZE)[0]
    viewer._front.update(*click(x, y), *click(5, 200))
    (hit,) = hits
    assert (hit.node, hit.pixel, hit.face_id) == (scene.children[1].children[0], (int(x), int(y)), 0)
    assert_allclose(hit.position, (1.3, 0.3, 1), atol=0.02)
    assert_allclose(hit.uv, (0.8, 0.2), atol=0.02)
    assert_array_equal(hit.node.mesh.vertices[hit.vertex_id], (0.5, 0.5, 0))
    viewer._front.update(Move(100, 120), Button("left"), Move(110, 120), Move(100, 120), Button("left", False))
    assert len(hits) == 1


@pytest.mark.parametrize("projection", ["perspective", "parallel"])
def test_a_double_click_centres_the_orbit(projection):
    viewer = tc.Viewer(two_cards(), tc.Camera.look_at((1, 1, 5), (0, 0, 0), projection=projection), SIZE)
    point = [(1.2, 0.1, 1)]
    x, y, depth = viewer.camera.project(point)[0]
    viewer._front.update(*click(x, y), *click(x, y))
    assert_allclose(viewer.camera.project(point)[0, :2], (160, 120), atol=1)
    assert projection == "parallel" or viewer.camera.project(point)[0, 2] == pytest.approx(depth, rel=0.01)
    viewer._front.update(Move(9, 9), Button("left"), Move(60, 30), Button("left", False))
    assert_allclose(viewer.camera.project(point)[0, :2], (160, 120), atol=1)


def test_controls_and_keys_call_back_and_are_listed():
    viewer, calls = tc.Viewer(two_cards(), CAMERA, SIZE), []
    count = viewer.slider("count", 1, 9, 3, calls.append)
    shape = viewer.choice("shape", ["ball", None], "ball", calls.append)
    viewer.on_key("M", lambda: calls.append("m"))
    count.value = 4
    shape.press()
    viewer.checkbox("lit", False, calls.append).press()
    viewer.button("go", lambda: calls.append("go")).press()
    viewer._front.update(Key("m"), Key("m", False))
    assert calls == [4, None, True, "go", "m"] and (count.value, shape.value) == (4, None)
    state = viewer._controller.state
    assert state.sides[0].mapping is None and ("M", "your function") in state.help and ("F", "filter") in state.help


@pytest.mark.parametrize(
    ("wrong", "complaint"),
    [
        (lambda viewer: viewer.slider("size", 0, 1, 2.0), "value of 'size'"),
        (lambda viewer: viewer.slider("size", 1, 1, 1), "low must be less"),
        (lambda viewer: viewer.choice("shape", ["ball"], "box"), "one of 'ball'"),
        (lambda viewer: viewer.on_key("spase", print), "space"),
        (lambda viewer: viewer.on_click(None), "something to call"),
        (lambda viewer: setattr(viewer, "camera", 5), "camera"),
    ],
)
def test_a_bad_argument_is_named(wrong, complaint):
    with pytest.raises(tc.TexelcastError, match=complaint):
        wrong(tc.Viewer(two_cards(), CAMERA, SIZE))


def test_an_exception_reaches_the_caller_and_closes_the_viewer():
    viewer = tc.Viewer(two_cards(), CAMERA, SIZE)
    viewer.button("fail", lambda: 1 / 0).press()
    with pytest.raises(ZeroDivisionError):
        viewer.update()
    assert not viewer.update() and viewer.camera.size == SIZE


def test_the_panels_settings_and_hidden_nodes_leave_the_scene_as_it_is():
    viewer = tc.Viewer(scene := two_cards(), CAMERA, SIZE)
    control(viewer, "exposure").value = -2
    control(viewer, "background").value = (1, 1, 1)
    viewer._controller.state.hidden = frozenset(scene.children[1:])
    assert_shows(viewer, scene.children[0], exposure=-2, background="white")
    viewer._front.update(Key("r"))
    assert_shows(viewer, two_cards())


def test_the_time_line_and_the_scenes_own_time_move_a_skin(tmp_path):
    viewer = tc.Viewer(rigged(Gltf()).write(tmp_path / "model.glb"), size=SIZE)
    camera = viewer.camera
    control(viewer, "pause").value = True
    control(viewer, "time").value = 0.4
    assert_shows(viewer, viewer.scene.at(0.4), camera)
    viewer.scene.time = 0.8
    assert_shows(viewer, viewer.scene, camera)


def test_a_mesh_shows_its_picture_in_a_notebook():
    assert tc.shapes.torus()._repr_png_().startswith(b"\x89PNG")


def test_the_manuals_examples_move_their_meshes(monkeypatch):
    update = Bench.update
    monkeypatch.setattr(Bench, "update", lambda bench: update(bench) and len(bench.frames) < 4)
    names = {}
    for _, text in examples(ROOT / "docs/viewer.md"):
        exec(text, names)
        before, last = names["viewer"]._front.frames[-2:]
        assert (before != last)[CLEAR].any()


@pytest.mark.heavy
def test_a_figure_has_the_pixels_of_a_render_and_the_panel_changes_it():
    ball = tc.Node(tc.Mesh.from_points([(1, 0.5, 0)], radius=0.5))
    scene = tc.Scene([tc.Node(tc.shapes.cube()), ball, tc.Label("ball", (1, 0.5, 0), offset=(20, -30))])
    options = {"samples": 1, "background": BACKGROUND}
    with tc.Viewer(scene, CAMERA, SIZE, **options) as viewer:
        assert difference(viewer.screenshot(), tc.render(scene, CAMERA, SIZE, **options).color).max() <= 1
        controls = {each.label: each for each in viewer._front.controller.state.controls}
        for name, value in {"outlines": True, "ambient occlusion": True, "section": "z", "cut away": 0.25}.items():
            controls[name].value = value
        options |= {"outlines": True, "ambient_occlusion": True, "clip": ((0, 0, 0.25), (0, 0, 1))}
        assert difference(viewer.screenshot(), tc.render(scene, CAMERA, SIZE, **options).color).mean() < 0.01
