"""Tiles, memory, threads, forks, and other people's contexts."""

import concurrent.futures
import ctypes
import functools
import pickle
import threading
from unittest import mock

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import texelcast as tc
from texelcast.batch.cluster import device_for
from texelcast.errors import DeviceError
from texelcast.gpu import tuning
from texelcast.gpu.drivers.interface import Adapter
from texelcast.gpu.drivers.thread import DeviceThread
from texelcast.gpu.render import tiling
from texelcast.gpu.stages.kernel import Kernel
from texelcast.gpu.storage import TexelBuffer

from ..helpers import DATA, flat, noise, python, rectangle, texelcast


def assert_same(one, other):
    for name in one.outputs:
        assert_array_equal(one.outputs[name], other.outputs[name])


def busy(renderer=tc, **options):
    scene = tc.load("wirecube")
    scene.children.append(tc.Node(tc.shapes.torus(1.5, 0.4), tc.Material(color=(1, 0, 0, 0.5)), rotation=(30, 0, 0)))
    return renderer.render(scene, size=(203, 151), outputs=("color", *DATA), **options)


@pytest.mark.once
@pytest.mark.heavy
def test_the_same_bytes_every_time_and_in_the_shape_that_a_gpu_takes():
    with tc.Renderer() as renderer, renderer._backends.use("gpu") as engine:
        engine.device.tuning = tuning.GPU if engine.device.is_software else tuning.CPU
        assert_same(busy(renderer), busy())
        assert_same(busy(renderer), busy())
        image, quad = noise(90, 90), [(3.3, 1), (140, 9), (120, 70), (9, 80)]
        assert_array_equal(
            tc.warp(image, quad, filter="bilinear", renderer=renderer), tc.warp(image, quad, filter="bilinear")
        )


@pytest.mark.once
def test_other_threads_run_while_a_software_driver_draws():
    with tc.Renderer(driver="opengl") as renderer:
        if "llvmpipe" not in renderer.device_name:
            pytest.skip("a GPU's dispatch returns at once")
    code = """
        import sys, threading, time
        from texelcast.gpu.drivers.opengl import GlProgram

        def dispatch(program, groups, plain=GlProgram.dispatch):
            before = len(ticks)
            plain(program, groups)
            ran.append(len(ticks) > before)

        def tick():
            while True:
                ticks.append(time.sleep(1e-4))

        ticks, ran, GlProgram.dispatch = [], [], dispatch
        sys.setswitchinterval(100)  # so a thread runs only while the others let go
        threading.Thread(target=tick, daemon=True).start()
        tc.render(tc.load("floor"), size=(1000, 1000))
        print(any(ran))
    """
    assert python(code, TEXELCAST_DRIVER="opengl") == "True\n"


def test_tiles_leave_no_seams(monkeypatch):
    whole = busy(background=noise(151, 203))
    monkeypatch.setitem(tiling.MOST_WIDTH, 4, 72)
    monkeypatch.setattr(tiling, "MOST_SAMPLES", 20_000)
    tiled = busy(background=noise(151, 203))
    assert_array_equal(tiled.triangle_id, whole.triangle_id)
    assert_array_equal(tiled.depth, whole.depth)
    assert_array_equal(tiled.color, whole.color)


@pytest.mark.parametrize("size", [(65_535, 2), (2, 65_535), (1, 1)])
def test_extreme_sizes_of_frame_and_texture(size):
    image = noise(size[1], size[0])
    frame = flat(rectangle(0, 0, *size, texture=image, filter="nearest"), size=size, outputs=("color", "depth"))
    assert_array_equal(frame.color[..., :3], image)
    assert (frame.depth == 1).all()


def test_a_steady_frame_uploads_only_matrices_and_allocates_nothing(monkeypatch):
    mesh, material = tc.shapes.sphere(), tc.Material(noise(64, 64))
    scene = tc.Scene(tc.Node(mesh, material, translation=(x, 0, 0)) for x in range(10))
    elements, write = [], TexelBuffer.write
    monkeypatch.setattr(
        TexelBuffer,
        "write",
        lambda texel_buffer, start, rows: elements.append(len(rows)) or write(texel_buffer, start, rows),
    )
    with tc.Renderer() as renderer, renderer._backends.use("gpu") as engine:
        first = renderer.render(scene, size=(64, 64))
        list(renderer.render_views(scene, [first.camera] * 3, size=(64, 64)))  # each view of a run has its own results
        assert elements.count(len(mesh.triangles)) == 1
        elements.clear()
        engine.device.image = engine.device.buffer = None
        scene.children[0].translation = (0, 3, 0)
        frames = list(renderer.render_views(scene, [first.camera] * 3, size=(64, 64)))
    assert elements == [60] * 3 and (frames[0].color != first.color).any()


def test_data_is_never_stale():
    image, vertices = noise(16, 16), np.array(rectangle(0, 0, 16, 16).mesh.vertices)
    node = tc.Node(tc.Mesh(vertices, [[0, 1, 2, 3]]), tc.Material(image))
    before = flat(node).color
    image[:], vertices[:] = 0, 0
    assert_array_equal(flat(node).color, before)
    for thing in (node, pickle.loads(pickle.dumps(node))):
        for array in (thing.mesh.vertices, thing.mesh.faces, thing.material.texture):
            with pytest.raises(ValueError, match="WRITEABLE"):
                array.flags.writeable = True
    with pytest.raises(tc.TexelcastError, match="replace"):
        node.mesh.faces = [[0, 1, 2]]
    node.material = node.material.replace(texture=image)
    assert not flat(node).color[..., :3].any()


def test_renderers_in_turn_and_threads_give_the_same_bytes():
    scenes = [tc.load(name) for name in ("cube", "arm", "floor")]
    expected = [tc.render(scene, size=(64, 48)).color for scene in scenes]
    with tc.Renderer() as one, tc.Renderer() as other, concurrent.futures.ThreadPoolExecutor(6) as pool:
        colors = pool.map(lambda n: (one, other, tc, one)[n % 4].render(scenes[n % 3], size=(64, 48)).color, range(48))
        for number, color in enumerate(colors):
            assert_array_equal(color, expected[number % 3])


def test_a_closed_renderer_raises():
    with tc.Renderer() as renderer:
        busy(renderer)
    renderer.close()
    with pytest.raises(tc.TexelcastError, match="closed"):
        busy(renderer)


@pytest.mark.once
def test_the_callers_context_stays_current_and_exit_is_clean():
    code = """
        import atexit, moderngl
        theirs = moderngl.create_context(standalone=True, backend="egl")
        buffer = theirs.buffer(b"mine")
        with tc.Renderer() as closed:
            closed.render(tc.load("cube"), size=(8, 8))
        left_open = tc.Renderer()
        left_open.render(tc.load("cube"), size=(8, 8))
        print(buffer.read(), moderngl.get_context() is theirs)
    """
    assert python(code) == "b'mine' True\n"


@pytest.mark.own_process
@pytest.mark.posix
def test_a_forked_child_raises_at_once_and_spawn_works(tmp_path):
    (tmp_path / "work.py").write_text(
        "import texelcast as tc\ndef draw(scene): return tc.render(scene, size=(8, 8)).color.sum()"
    )
    code = """
        import multiprocessing, pickle, warnings, work
        warnings.simplefilter("ignore", DeprecationWarning)
        scene = tc.load("cube")
        def child(method):
            with multiprocessing.get_context(method).Pool(1) as pool:
                return pool.apply(work.draw, [scene])
        assert pickle.loads(pickle.dumps(tc.render)) == tc.render
        assert child("fork") == work.draw(scene) == child("spawn")
        try:
            child("fork")
        except tc.TexelcastError as error:
            print(error)
    """
    assert "'spawn'" in python(code, cwd=tmp_path, timeout=60)


@pytest.mark.heavy
@pytest.mark.own_process
def test_fresh_scenes_leave_memory_flat(driver):
    count = 10_000 if driver == "plain" else 4000
    code = f"""
        import psutil
        random, camera, sizes = np.random.default_rng(0), tc.Camera(focal=4), []
        for number in range({count}):
            mesh = tc.Mesh(random.random((300, 3)) + 1, [[0, 1, 2]], random.random((300, 2)))
            tc.render(tc.Node(mesh, tc.Material(random.integers(0, 256, (2, 256, 3)))), camera, (8, 8), samples=1)
            sizes += [psutil.Process().memory_info().rss] if number in (1000, {count - 1}) else []
        print(sizes[1] - sizes[0])
    """
    assert int(python(code, timeout=400)) < 8 << 20


def test_a_failed_allocation_is_an_error_and_the_device_recovers():
    with tc.Renderer() as renderer, renderer._backends.use("gpu") as engine:
        with pytest.raises(tc.TexelcastError, match="while allocating"):
            engine.device.call(lambda: engine.device.image((1 << 20, 1 << 20), 4, np.float32))
        engine.device.texel_buffer_bytes = 1 << 20
        with pytest.raises(tc.TexelcastError, match="in one piece"):
            renderer.render(tc.Node(tc.shapes.grid(1, 1, 300, 300)))
        with pytest.warns(tc.TexelcastWarning, match="lower size"):
            color = renderer.render(
                tc.Node(tc.shapes.quad(), tc.Material(np.full((999, 999), 77, np.uint8))), lighting="none"
            ).color
        assert color[300, 400].tolist() == [77, 77, 77, 255]


@pytest.mark.once
def test_choosing_a_device(tmp_path):
    with pytest.raises(tc.TexelcastError, match=r"device 31.*doctor"):
        busy(tc.Renderer(31))
    for value, complaint in (("31", "device 31"), ("best", "TEXELCAST_DEVICE must be")):
        assert complaint in texelcast("render", "cube", "-o", tmp_path / "a.png", TEXELCAST_DEVICE=value).stderr
    devices = {number: Adapter("", "", number == 2, 1, 1) for number in range(3)}
    assert [device_for(rank, devices) for rank in range(4)] == [0, 1, 0, 1]
    assert device_for(5, {2: devices[2]}) == 2


@pytest.mark.own_process
def test_closing_a_renderer_frees_its_memory():
    code = """
        import ctypes, psutil, sys
        for _ in range(10):
            with tc.Renderer() as renderer:
                renderer.render(tc.load("cube"), size=(2000, 1500))
            if sys.platform == "linux":
                ctypes.CDLL(None).malloc_trim(0)  # glibc keeps freed memory, in amounts that vary by hundreds of MB
            print(psutil.Process().memory_info().rss >> 20)
    """
    sizes = list(map(int, python(code).split()))
    assert sizes[-1] - sizes[5] < 60  # MB; each renderer holds about 90, and the allocator takes a few to settle


@pytest.mark.once
def test_a_lost_context_is_an_error_and_the_next_frame_gets_a_new_one():
    with tc.Renderer() as renderer, renderer._backends.use("gpu") as engine:
        before = busy(renderer)
        engine.device.call(lambda: engine.device.driver.gl.__exit__(None, None, None))  # every call now does nothing
        with pytest.raises(DeviceError, match="lost its context"):
            busy(renderer)
        assert_same(busy(renderer), before)


@pytest.mark.once
def test_work_that_is_dropped_without_a_word_is_noticed(monkeypatch):
    with tc.Renderer() as renderer, renderer._backends.use("gpu") as engine:
        monkeypatch.setattr(engine.device.driver._readback, "_copy", lambda *_, **__: None)
        with pytest.raises(DeviceError, match="dropped while warping"):
            tc.warp(noise(4, 4), [(0, 0), (5, 1), (4, 4), (0, 4)], renderer=renderer)


@pytest.mark.once
def test_glcontexts_own_variable_does_not_override_the_choice_of_device(monkeypatch):
    monkeypatch.setenv("GLCONTEXT_DEVICE_INDEX", "31")
    for device in (0, None):
        with tc.Renderer(device) as renderer:
            assert renderer.device_name
    monkeypatch.setenv("GLCONTEXT_DEVICE_INDEX", "0")
    with pytest.raises(DeviceError, match="device 31"):
        busy(tc.Renderer(31))


@pytest.mark.once
def test_on_windows_an_idle_context_answers_its_windows_messages(monkeypatch):
    waiting, answered = [], threading.Event()
    user32 = mock.Mock(PeekMessageW=lambda *_: waiting and waiting.pop(), DispatchMessageW=lambda _: answered.set())
    monkeypatch.setattr(ctypes, "windll", mock.Mock(user32=user32), raising=False)
    monkeypatch.setattr("texelcast.gpu.drivers.thread.OWNS_A_WINDOW", True)
    thread = DeviceThread()
    assert thread.call(lambda: 7) == 7
    waiting.append("a broadcast")
    assert answered.wait(30)
    thread.stop(lambda: None)


def test_dispatches_are_cut_by_their_work(monkeypatch, driver):
    """Forty cut-outs that each fill the frame: in one dispatch, that would be 13 million texture lookups."""
    starts, bind = {}, Kernel.bind

    def recorded(program, uniforms):
        if "first_item" in uniforms:
            starts.setdefault(uniforms["group_stride"], set()).add(uniforms["first_item"])
        type(program).set_uniforms(program, uniforms)

    def watched(kernel, stage):
        if stage.shader.endswith("/cover"):
            kernel.program.set_uniforms = functools.partial(recorded, kernel.program)
        return bind(kernel, stage)

    monkeypatch.setattr(Kernel, "bind", watched)
    mesh = tc.Mesh([(-9, -9), (2000, -9), (-9, 2000)], [[0, 1, 2]] * 40)
    node = tc.Node(mesh, tc.Material(noise(4, 4, 4) | 128, alpha_mode="cutout"))
    with tc.Renderer() as renderer, renderer._backends.use("gpu") as engine:  # the cuts depend on the lists' room
        assert flat(node, size=(256, 256), renderer=renderer).color.all()
        group = engine.device.tuning.group_size
    assert all(firsts == set(range(0, stride, group)) for stride, firsts in starts.items())
    assert len(starts[max(starts)]) >= 4 if driver == "strict" else list(starts) == [group]  # a CPU has no watchdog
