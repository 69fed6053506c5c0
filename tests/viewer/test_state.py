"""The viewer's logic, with no window."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.scene.framing import Framing
from texelcast.scene.placement import place
from texelcast.viewer.controller import guides, inspector, overlay
from texelcast.viewer.controller.document import Document
from texelcast.viewer.controller.orbit import Orbit
from texelcast.viewer.controller.quality import Level, Quality
from texelcast.viewer.controller.state import Settings, ViewState
from texelcast.viewer.events import Button, Key, Move, Scroll
from texelcast.viewer.picker import Handles

from ..files.samples import SCENE, SKIN, write_obj, write_scene
from ..helpers import UNIT_UV, flat, noise, rectangle

SIZE = (400, 300)
START = tc.Camera.look_at((0, 0, 5), (0, 0, 0))
FRONT, RIGHT = (0, 0, 0.5), (0.5, 0, 0)


def controls_for(camera=START):
    return ViewState(Orbit(camera, SIZE, Framing.of(tc.Node(tc.shapes.cube()))), Settings(camera.projection))


def feed(controls, *events):
    return [controls.handle(event, SIZE) for event in events][-1]


def drag(button, start, end):
    return Move(*start), Button(button), Move(*end), Button(button, False)


def offset(controls, point, size=SIZE):
    """Where a point of the world appears, from the middle of the window."""
    return controls.orbit.camera(size, controls.sides[0].projection).project(point, size)[:2] - np.divide(size, 2)


@pytest.mark.parametrize(
    ("key", "point", "way"),
    [
        ("right", FRONT, (1, 0)),
        ("up", FRONT, (0, -1)),
        ("w", RIGHT, (-1, -1)),
        ("s", RIGHT, (-1, 1)),
        ("q", RIGHT, (1, 0)),
        ("a", RIGHT, (-1, 0)),
    ],
)
def test_keys_move_the_scene_their_way_at_a_rate_independent_of_frames(key, point, way):
    places = []
    for frames in (1, 60):
        controls = controls_for()
        before = offset(controls, point)
        feed(controls, Key(key))
        for _ in range(frames):
            controls.advance(0.5 / frames)
        feed(controls, Key(key, False))
        controls.advance(1)
        places.append(offset(controls, point) - before)
    assert_allclose(*places, atol=1e-9)
    assert_array_equal(np.sign(places[0].round(6)), way)


@pytest.mark.parametrize(
    ("camera", "keys"), [(START, ["shift", "right"]), (tc.Camera(focal=50, projection="parallel"), ["right"])]
)
def test_arrows_translate_with_shift_or_in_2d(camera, keys):
    controls = controls_for(camera)
    feed(controls, *map(Key, keys))
    controls.advance(0.2)
    assert_allclose(offset(controls, (0, 0, 0)), (30, 0), atol=1e-9)


def test_the_mouse_orbits_pans_and_zooms_and_r_resets():
    controls = controls_for()
    assert not feed(controls, Move(5, 5))
    feed(controls, *drag("left", (100, 100), (130, 120)))
    assert (offset(controls, FRONT) > 0).all() and np.allclose(offset(controls, (0, 0, 0)), 0)
    before = offset(controls, RIGHT)[0]
    feed(controls, Scroll(3))
    assert offset(controls, RIGHT)[0] > 1.4 * before
    feed(controls, *drag("right", (100, 100), (140, 90)))
    assert_allclose(offset(controls, (0, 0, 0)), (40, -10))
    feed(controls, Key("r"))
    assert_allclose(controls.orbit.camera(SIZE, "perspective").view, START.view, atol=1e-12)


def test_switching_projection_or_pixel_density_keeps_the_size_of_things():
    controls = controls_for(START.replace(fov=None, focal=300))
    before = offset(controls, RIGHT)
    feed(controls, Key("p"))
    assert controls.sides[0].projection == "parallel"
    assert_allclose(offset(controls, RIGHT), before, atol=1e-9)
    assert_allclose(offset(controls, RIGHT, (800, 600)), 2 * before, atol=1e-9)


def test_the_sides_of_a_split_have_their_own_settings_and_the_divider_drags():
    controls = controls_for()
    feed(controls, *map(Key, ["v", "f", "l", "tab", "m", "m"]), *drag("left", (202, 9), (100, 50)))
    assert controls.sides == [Settings("perspective", "plane"), Settings("perspective", None, "nearest", "all")]
    assert (controls.divider, controls.orbit.yaw, controls.side_at(99, SIZE), controls.side_at(101, SIZE)) == (
        0.25,
        0,
        0,
        1,
    )


def test_space_stops_the_clock():
    controls = controls_for()
    for _ in range(3):
        controls.advance(1)
        feed(controls, Key("space"))
    assert controls.time == 2


def test_quality_drops_while_moving_only_if_frames_stay_slow_and_is_whole_at_rest():
    quality = Quality(4)
    for seconds in (2, 0.03):
        quality.record(quality.level(True), seconds)
    assert quality.level(True) == Level(4, 1)
    for seconds, expected in ((0.5, Level(1, 3)), (0.001, Level(4, 1))):
        for _ in range(8):
            quality.record(quality.level(True), seconds)
        assert (quality.level(True), quality.level(False)) == (expected, Level(4, 1))


def test_the_inspector_finds_the_texel_and_marks_it():
    image, node = noise(8, 8), rectangle(0, 0, 16, 16, z=3)
    frame = flat(
        tc.Node(node.mesh.replace(uv=np.multiply(UNIT_UV, 2)), tc.Material(image), name="card"),
        outputs=inspector.OUTPUTS,
    )
    finding = inspector.inspect(
        inspector.hit_in((13, 2), {name: each[2, 13] for name, each in frame.outputs.items()}, frame.nodes)
    )
    rows = dict(finding.rows)
    assert (rows["face"], rows["depth"], rows["texel"], rows["u, v"]) == ("0 of card", "3", "5, 2", "1.6875, 0.3125")
    assert (rows["vertex"], rows["position"]) == ("1", "(13.5, 2.5, 3)")
    assert rows["value"] == ", ".join(map(str, image[2, 5]))
    thumbnail = overlay.inspection(finding, 1)[:150, :150]
    assert_allclose(
        np.argwhere((thumbnail[..., :3] == (255, 209, 102)).all(axis=2)).mean(axis=0),
        np.array([2.5, 5.5]) * 150 / 8,
        atol=1.5,
    )


def test_a_broken_save_keeps_the_last_good_scene(tmp_path):
    document = Document(path := write_scene(tmp_path))
    good = document.scene
    assert not document.reload_if_saved()
    path.write_text(SCENE + "oops = 1")
    assert document.reload_if_saved() and document.scene is good and "unknown key 'oops'" in document.message
    assert not document.reload_if_saved()
    path.write_text(SCENE.replace("#203040", "red"))
    assert document.reload_if_saved() and (document.scene.background, document.message) == ((1, 0, 0, 1), "")


def test_a_dropped_model_opens_and_a_dropped_image_becomes_the_texture(tmp_path):
    document, model = Document("arm"), write_obj(tmp_path)
    assert not document.drop(tmp_path / "skin.png")
    assert_array_equal(document.scene.find("elbow").material.texture, SKIN)
    assert not document.drop(tmp_path / "model.mtl") and "model.mtl" in document.message
    assert document.drop(model) and document.scene.name == "model"


def test_the_nearest_corner_follows_the_mouse_and_the_arrows():
    handles = Handles((100, 50))
    scale, origin = handles.layout(SIZE)
    feed(
        handles,
        *drag("left", origin + scale * np.array([78, 41]), origin + scale * np.array([108, 31])),
        Key("tab"),
        Key("up"),
    )
    assert handles.corners.tolist() == [[20, 10], [80, 10], [110, 30], [20, 39.5]]
    assert handles.verdict is None and feed(handles, Key("enter")) and handles.verdict


def test_the_orbit_goes_round_the_scenes_up_axis():
    scene = tc.Scene([tc.Node(tc.shapes.cube())], up="z")
    orbit = Orbit(tc.Camera.look_at((0, -4, 2), (0, 0, 0), up=(0, 0, 1)), SIZE, Framing.of(scene))
    orbit.turn(0.5, 0)
    assert_allclose(orbit.camera(SIZE, "perspective").position, (-4, 0, 2), atol=1e-9)


def test_each_press_changes_the_picture_and_a_reset_undoes_them_all():
    controls = controls_for()
    controls.own, first = {"mapping": "projective", "filter": "anisotropic"}, list(controls.sides)
    seen = []
    for _ in range(4):
        feed(controls, Key("m"))
        seen.append(controls.sides[0].mapping)
    assert seen == ["plane", "bilinear", "affine", None] and not controls.helping
    feed(controls, *map(Key, "mflvgn"))
    assert controls.sides[1].filter == "nearest"
    feed(controls, Key("r"))
    assert controls.sides == first


def test_each_letter_of_three_alphabets_is_drawn_and_panels_shrink_to_fit():
    letters = "uüúöñłőğệΩλЖщї\U0001f600"  # the last is what a missing one looks like
    assert len({overlay.panel((("", letter),), 1).tobytes() for letter in letters}) == len(letters)
    assert np.less_equal(
        overlay.fitted(lambda density: overlay.panel(controls_for().help, density), 1, (284, 150)).shape[:2], (150, 284)
    ).all()


def test_an_overlay_leaves_a_dense_mesh_its_colour():
    node = tc.Node(tc.shapes.sphere(1, 400, 200), tc.Material(color="red", wireframe="overlay"))
    width = guides.outline_width(guides.usual_face(place(node)) * 90)
    color = tc.render(node.restyled(line_width=width), size=(200, 200), lighting="none").color
    assert color[color[..., 3] == 255, 0].mean() > 200 and guides.outline_width(30) is None
