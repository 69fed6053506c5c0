"""Real windows under Xvfb, driven by xdotool and checked in screenshots."""

import contextlib
import os
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from PIL import ImageGrab

import texelcast as tc
from texelcast.viewer.events import Move
from texelcast.viewer.lesson.board import Board

from ..files.samples import SCENE, write_scene
from ..helpers import difference, noise

BACKGROUND = (0x1B, 0x20, 0x30)


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "this never came about"
        time.sleep(0.1)
    return result


class Program:
    def __init__(self, process, display):
        self.process, self.display = process, display

    def xdotool(self, *words):
        command = ["xdotool", *map(str, words)]
        return subprocess.run(
            command, env=os.environ | {"DISPLAY": self.display}, capture_output=True, text=True
        ).stdout

    def find_window(self, title="texelcast"):
        def found():
            assert self.process.poll() is None, self.process.communicate()
            return self.xdotool("search", "--onlyvisible", "--name", title).split()

        self.window = eventually(found)[0]
        self.xdotool("windowmove", self.window, 0, 0, "windowfocus", "--sync", self.window)

    def screen(self):
        return np.asarray(ImageGrab.grab(xdisplay=self.display))

    def shows(self, expected, left=0, top=0):
        """Waits until the screen has that picture, to within rounding."""
        height, width, _ = expected.shape
        eventually(
            lambda: (
                (difference(self.screen()[top : top + height, left : left + width], expected[..., :3]) <= 1).mean()
                > 0.998
            )
        )

    def drag(self, start, end):
        self.xdotool(
            "mousemove",
            *start,
            "sleep",
            0.1,
            "mousedown",
            1,
            "sleep",
            0.1,
            "mousemove",
            *end,
            "sleep",
            0.1,
            "mouseup",
            1,
        )

    def finish(self, key="Escape"):
        self.xdotool("key", key)
        output, errors = self.process.communicate(timeout=60)
        assert (self.process.returncode, errors) == (0, "")
        return output


@pytest.fixture
def start(display, tmp_path):
    with contextlib.ExitStack() as stack:

        def start(*arguments, **variables):
            words = arguments if arguments[:1] == ("-c",) else ("-m", "texelcast", *arguments)
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
            environment = os.environ | {"DISPLAY": display} | variables
            process = stack.enter_context(
                subprocess.Popen([sys.executable, *map(str, words)], cwd=tmp_path, env=environment, **pipes)
            )
            stack.callback(process.kill)
            program = Program(process, display)
            program.find_window()
            return program

        yield start


MIDDLE = np.s_[110:490, 290:600]  # clear of the overlay


def shows_scene(program, scene, camera=None, size=(800, 600), **options):
    program.shows(tc.render(scene, camera, size, **options).color[MIDDLE], 290, 110)


def test_the_default_cube_turns_and_pauses_and_then_uses_no_cpu(start):
    program = start()
    eventually(lambda: len(np.unique(program.screen()[MIDDLE].reshape(-1, 3), axis=0)) > 1000)
    first = program.screen()[MIDDLE]
    eventually(lambda: difference(program.screen()[MIDDLE], first).mean() > 5)
    program.xdotool("key", "space", "r")
    shows_scene(program, tc.load("cube"))
    eventually(lambda: psutil.Process(program.process.pid).cpu_percent(1) <= 2)
    program.finish()


def test_orbit_zoom_keys_resize_and_screenshots(start, tmp_path):
    scene, program = (
        tc.load(write_scene(tmp_path)),
        start("view", write_scene(tmp_path, SCENE.split("[[nodes]]\nmodel")[0])),
    )
    del scene.children[1]
    shows_scene(program, scene)
    program.drag((400, 300), (700, 300))
    shows_scene(program, scene, tc.Camera.look_at((-6, 0, 0), (0, 0, 0)))
    program.xdotool("click", 4)
    closer = tc.Camera.look_at((-6 * 0.88, 0, 0), (0, 0, 0))
    shows_scene(program, scene, closer)
    program.xdotool("key", "f", "l", "l", "l")
    options = {"filter": "nearest", "wireframe": "overlay"}
    shows_scene(program, scene, closer, **options)
    program.xdotool("windowsize", program.window, 1000, 701)
    shows_scene(program, scene, closer, (1000, 701), **options)

    (tmp_path / "texelcast.png").write_text("mine")
    program.xdotool("key", "c")
    eventually((tmp_path / "texelcast-2.png").exists)
    assert (
        difference(
            tc.read_image(tmp_path / "texelcast-2.png"), tc.render(scene, closer, (1000, 701), **options).color[..., :3]
        ).mean()
        < 0.05
    )
    assert (tmp_path / "texelcast.png").read_text() == "mine"

    shows_scene(program, scene, closer, (1000, 701), **options)  # the note has gone, and no error has come
    before = program.screen()[MIDDLE]
    program.xdotool("keydown", "Up")
    eventually(lambda: difference(program.screen()[MIDDLE], before).mean() > 5)
    program.xdotool("keyup", "Up", "key", "r")
    shows_scene(program, scene, None, (1000, 701))
    program.finish()


def test_the_split_view_and_the_inspector(start):
    program, scene = start("view", "floor"), tc.load("floor")
    shows_scene(program, scene)
    program.xdotool("key", "v", "f")
    program.drag((400, 300), (500, 300))
    program.shows(tc.render(scene).color[200:400, 300:495], 300, 200)
    program.shows(tc.render(scene, filter="nearest").color[200:400, 505:700], 505, 200)
    corner = program.screen()[330:590, 10:200]
    program.xdotool("mousemove", 100, 250, "key", "i")
    eventually(lambda: difference(program.screen()[330:590, 10:200], corner).mean() > 20)
    program.finish()


def test_a_saved_file_reloads_and_a_broken_one_shows_its_error(start, tmp_path):
    program = start("view", path := write_scene(tmp_path))
    shows_scene(program, tc.load(path))
    path.write_text(SCENE.replace("#203040", "white"))
    shows_scene(program, tc.load(path))
    lower = program.screen()[250:490, 290:600]
    path.write_text("version = ")
    eventually(lambda: (difference(program.screen()[100:220], (151, 52, 52)).max(axis=2) < 4).sum() > 1000)
    assert (program.screen()[250:490, 290:600] == lower).all()
    program.finish()


def test_a_small_scene_is_enlarged_in_whole_pixels_and_survives_being_hidden(start):
    program = start("view", "square")
    program.xdotool("key", "space", "r", "windowunmap", "--sync", program.window, "windowmap", "--sync", program.window)
    program.find_window()
    program.shows(tc.render(tc.load("square")).color.repeat(3, 0).repeat(3, 1)[50:, 300:], 300, 50)
    program.finish()


def test_show_twice_between_headless_renders_and_beside_the_callers_context(start):
    code = """if True:
        import moderngl, texelcast as tc
        theirs = moderngl.create_context(standalone=True, backend="egl").buffer(b"mine")
        scene = tc.load("floor")
        tc.show(scene)
        before = tc.render(scene).color
        scene.name = "again"
        tc.show(scene, filter="nearest")
        print((tc.render(scene).color == before).all(), theirs.read())
    """
    program = start("-c", code)
    shows_scene(program, tc.load("floor"))
    program.xdotool("key", "Escape")
    program.find_window("again")
    shows_scene(program, tc.load("floor"), filter="nearest")
    assert program.finish() == "True b'mine'\n"


@pytest.mark.parametrize("command", ["rectify", "warp"])
def test_picking_corners(start, tmp_path, command):
    tc.write_image(tmp_path / "a.png", image := noise(100, 100))
    program = start(command, "a.png", "-o", "b.png", *(["--onto", "a.png"] if command == "warp" else []))
    eventually(lambda: tuple(program.screen()[400, 100]) == BACKGROUND)
    before = program.screen()[:760, :1100]
    program.drag((354, 184), (289, 249))  # 6.536 window pixels to each of the image's
    eventually(lambda: difference(program.screen()[:760, :1100], before).mean() > 1)
    corners = [(10.1, 29.9), (80, 20), (80, 80), (20, 80)]
    assert '--corners "10.1,29.9 80,20 80,80 20,80"' in program.finish("Return")
    expected = tc.warp(image, corners, onto=image) if command == "warp" else tc.rectify(image, corners)
    assert difference(tc.read_image(tmp_path / "b.png"), expected).max() <= 1


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["webgpu", "software", "4.1"])
def test_another_driver_computes_what_the_window_shows(start, tmp_path, name):
    """Where OpenGL stops at 4.1, as on a Mac, WebGPU is found with no flag."""
    held = {"MESA_GL_VERSION_OVERRIDE": "4.1", "MESA_GLSL_VERSION_OVERRIDE": "410"}
    program = start("view", "cube", **held) if name == "4.1" else start("view", "cube", "--driver", name)
    program.xdotool("key", "space", "r")
    shows_scene(program, tc.load("cube"))
    program.xdotool("key", "i", "mousemove", 400, 300, "windowsize", program.window, 700, 560, "sleep", 1, "key", "i")
    program.shows(tc.render(tc.load("cube"), tc.load("cube").camera, (700, 560)).color[200:400, 290:450], 290, 200)
    program.finish()


def test_pyrenders_viewer_opens_a_window(start):
    code = """if True:
        import trimesh, texelcast.compat.pyrender as pyrender
        scene = pyrender.Scene(bg_color=(0, 0, 255))
        scene.add(pyrender.Mesh.from_trimesh(trimesh.creation.icosphere()))
        pyrender.Viewer(scene, use_raymond_lighting=True)
    """
    program = start("-c", code)
    eventually(lambda: program.screen()[400, 20].tolist() == [0, 0, 255] and 120 < program.screen()[240, 320, 0] < 170)
    program.finish()


DRIVEN = """if True:
    import time, moderngl, texelcast as tc
    theirs = moderngl.create_context(standalone=True, backend="egl").buffer(b"mine")
    node = tc.Node(tc.shapes.quad(), tc.Material(color="red"), name="Ωμέγα Жук")
    camera = tc.Camera.look_at((0, 0, 3), (0, 0, 0))
    with tc.Viewer(tc.Scene([node], name="first"), camera) as viewer, tc.Viewer(node, size=(64, 64)) as second:
        viewer.button("Łódź", lambda: setattr(node, "material", tc.Material(color="lime")))
        viewer.slider("size", 1, 2, 1, lambda size: setattr(node, "scale", size))
        viewer.on_click(lambda hit: print(hit.node is node, theirs.read()))
        viewer.on_key("7", lambda: 1 / 0)
        second.update()
        second.close()
        try:
            while viewer.update():
                tc.render(node, size=(8, 8))
                time.sleep(0.02)
        except ZeroDivisionError:
            print(viewer.update(), theirs.read())
"""


@pytest.mark.parametrize("name", ["auto", pytest.param("webgpu", marks=pytest.mark.heavy)])
def test_a_program_drives_two_viewers_beside_its_own_work(start, name):
    program = start("-c", DRIVEN, TEXELCAST_DRIVER=name)
    program.find_window("first")
    eventually(lambda: program.screen()[300, 400, 0] > 200 and program.screen()[300, 400, 1] < 50)
    eventually(lambda: program.screen()[45, 545, 2] > 90)  # the button
    program.drag((550, 48), (550, 48))
    eventually(lambda: program.screen()[300, 400, 1] > 200)
    program.drag((670, 75), (675, 75))
    eventually(lambda: program.screen()[500, 400, 1] > 200)
    program.drag((400, 300), (400, 300))
    program.xdotool("key", "u")
    eventually(lambda: program.screen()[12, 780].tolist() == list(BACKGROUND))
    assert program.finish("7") == "True b'mine'\nFalse b'mine'\n"


def test_show_returns_the_camera_and_run_calls_on_frame(start):
    code = """if True:
        import texelcast as tc
        camera = tc.show(tc.Node(tc.shapes.cube()), tc.Camera.look_at((0, 0, 6), (0, 0, 0)))
        viewer, frames = tc.Viewer("cube", size=(32, 32)), []
        viewer.on_frame(lambda: frames.append(1) if len(frames) < 3 else viewer.close())
        viewer.run()
        print(camera.position.round(3) + 0, frames)
    """
    program = start("-c", code)
    eventually(lambda: program.screen()[300, 400, 0] > 200)
    program.drag((400, 300), (700, 300))
    assert program.finish() == "[-6.  0.  0.] [1, 1, 1]\n"


def test_pyrenders_viewer_runs_in_a_thread(start):
    code = """if True:
        import threading, trimesh, texelcast.compat.pyrender as pyrender
        scene, pressed = pyrender.Scene(bg_color=(0, 0, 255), ambient_light=(1.0, 1, 1)), threading.Semaphore(0)
        ball = scene.add(pyrender.Mesh.from_trimesh(trimesh.creation.icosphere()))
        keys = {"t": (lambda _, semaphore: semaphore.release(), [pressed])}
        viewer = pyrender.Viewer(scene, run_in_thread=True, registered_keys=keys)
        pressed.acquire()
        with viewer.render_lock:
            scene.remove_node(ball)
        pressed.acquire()
        print(viewer.is_active, viewer.close_external(), viewer.is_active)
    """
    program = start("-c", code)
    eventually(lambda: program.screen()[400, 20].tolist() == [0, 0, 255] and program.screen()[240, 320, 0] > 50)
    program.xdotool("key", "t")
    eventually(lambda: program.screen()[240, 320].tolist() == [0, 0, 255])
    assert program.finish("t") == "True None False\n"


def test_the_lesson_follows_the_cursor(start):
    program, lesson = start("learn"), Board()
    program.xdotool("mousemove", 470, 230)
    lesson.handle(Move(470, 230))
    program.shows(lesson.picture((1280, 720)))
    program.finish()
