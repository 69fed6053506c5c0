"""What differs on Windows. Where its own behaviour is needed, the test runs only there; the others imitate it."""

import ctypes
import os
import signal
import stat
import subprocess
import sys
import threading
import time
from pathlib import Path

import click
import numpy as np
import pytest

import texelcast as tc
from texelcast import errors
from texelcast.cli import shell
from texelcast.cli.naming import frame_paths
from texelcast.gpu.drivers.thread import DeviceThread

from ..helpers import noise, texelcast

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="it is about Windows")
CAMERA = tc.Camera(9, size=(8, 8))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_a_name_outside_the_code_page_is_printed_with_escapes(folder):
    tc.write_image("a.png", noise(8, 8))
    words = "warp", "a.png", "--corners", "0,0 7,0 7,7 0,7", "--backend", "reference", "-o", "Łza.png"
    done = texelcast(*words, PYTHONIOENCODING="cp1252")
    assert (done.returncode, done.stdout, done.stderr) == (0, "wrote \\u0141za.png, 7x7\n", "")
    assert (folder / "Łza.png").exists()


@pytest.mark.parametrize(
    ("word", "meant"),
    [
        ("shot[1].png", ["shot[1].png"]),
        ("shot[2].png", ["shot[2].png"]),  # as an output, it must not replace shot2.png
        ("shot?.png", ["shot1.png", "shot2.png"]),
        ("shot[*].png", ["shot[1].png"]),
        ("none*.png", ["none*.png"]),
        ("frame%04d.png", ["frame%04d.png"]),
    ],
)
def test_only_stars_and_question_marks_are_wildcards(folder, monkeypatch, word, meant):
    for name in ("shot[1].png", "shot1.png", "shot2.png"):
        (folder / name).touch()
    monkeypatch.setattr(sys, "argv", ["texelcast", "info", word])
    monkeypatch.setattr(sys, "platform", "win32")
    assert shell.arguments() == ["info", *meant]


def test_a_command_reads_the_file_whose_name_has_brackets(folder):
    tc.write_image("shot[1].png", np.full((8, 8), 50, np.uint8))
    tc.write_image("shot1.png", np.full((8, 8), 200, np.uint8))
    words = "warp", "shot[1].png", "--corners", "0,0 7,0 7,7 0,7", "--backend", "reference", "-o", "shot[2].png"
    assert texelcast(*words).returncode == 0
    assert tc.read_image("shot[2].png")[3, 3].ravel()[0] == 50


@pytest.mark.parametrize(
    ("python", "start"),
    [(r"C:\venv\python.exe", r"C:\venv\python.exe -m"), (r"C:\My Tools\py.exe", r'"C:\My Tools\py.exe" -m')],
)
def test_the_install_line_is_quoted_for_cmd(monkeypatch, python, start):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(sys, "executable", python)
    assert errors.install_line("video") == f'{start} pip install "av>=14"'


def test_the_install_line_runs_in_the_systems_shell():
    line = errors.install_line("video").replace("-m pip install", '-c "import sys; print(sys.argv[1])"')
    done = subprocess.run(line, shell=True, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert done.stdout == "av>=14\n"


def test_the_install_line_suits_an_environment_that_has_no_pip(monkeypatch):
    monkeypatch.setitem(sys.modules, "pip", None)
    monkeypatch.setattr(errors.shutil, "which", lambda name: name)
    line = errors.install_line("video")
    assert line.startswith("uv pip install --python ") and line.endswith(' "av>=14"')


def test_ctrl_c_does_not_wait_for_the_device(monkeypatch):
    monkeypatch.setattr("texelcast.gpu.drivers.thread.WAITS_ARE_DEAF", True)
    thread, released = DeviceThread(), threading.Event()

    def work():
        time.sleep(0.3)
        signal.raise_signal(signal.SIGINT)  # on this thread, so that it does not end the main thread's wait
        if not released.wait(30):
            released.set()

    with pytest.raises(KeyboardInterrupt):
        thread.call(work)
    assert not released.is_set()
    released.set()
    thread.stop(lambda: None)


def test_a_mask_on_another_drive_is_named_in_full(folder, monkeypatch):
    def no_way(path, start):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    mask = folder / "masks/a.png"
    monkeypatch.setattr(os.path, "relpath", no_way)
    tc.write_cameras(folder / "transforms.json", [CAMERA.replace(mask_path=mask)])
    assert Path(tc.read_cameras(folder / "transforms.json")[0].mask_path) == mask


def names_on(platform, monkeypatch, *names):
    cameras = [CAMERA.replace(name=name) for name in names]
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        return [path.as_posix() for path in frame_paths(Path("{name}.png"), cameras)]


@pytest.mark.parametrize(
    ("name", "on_linux", "on_windows"),
    [
        ("12:30:01.jpg", "12:30:01.png", "12_30_01.png"),
        ("aux.jpg", "aux.png", "aux_.png"),
        ("COM1.left.jpg", "COM1.left.png", "COM1_.left.png"),
        ("what?.jpg", "what?.png", "what_.png"),
    ],
)
def test_a_cameras_name_that_windows_cannot_hold_is_changed_there(monkeypatch, name, on_linux, on_windows):
    assert names_on("linux", monkeypatch, name, "auxiliary.jpg") == [on_linux, "auxiliary.png"]
    with pytest.warns(tc.TexelcastWarning, match="Windows allows no file"):
        assert names_on("win32", monkeypatch, name, "auxiliary.jpg") == [on_windows, "auxiliary.png"]


@pytest.mark.parametrize("platform", ["win32", "darwin"])
def test_names_that_differ_only_in_case_do_not_share_a_file(monkeypatch, platform):
    assert names_on("linux", monkeypatch, "A.jpg", "a.jpg") == ["A.png", "a.png"]
    assert names_on(platform, monkeypatch, "x/A.jpg", "y/a.jpg") == ["x/A.png", "y/a.png"]
    with pytest.raises(click.UsageError, match="not just by its case"):
        names_on(platform, monkeypatch, "A.jpg", "a.jpg")


def test_access_denied_says_that_the_file_may_be_open(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert "open in another program" in str(errors.file_error("a.png", PermissionError(13, "Access is denied")))


@on_windows
def test_a_file_that_is_open_or_read_only_stays_and_no_temporary_one_is_left(folder):
    tc.write_image("a.png", noise(8, 8))
    with (folder / "a.png").open("rb"), pytest.raises(tc.TexelcastError, match="open in another program"):
        tc.write_image("a.png", noise(4, 4))
    (folder / "a.png").chmod(stat.S_IREAD)
    if not hasattr(ctypes.windll.ntdll, "wine_get_version"):  # Wine 8 lets a read-only file be replaced
        with pytest.raises(tc.TexelcastError, match="read-only"):
            tc.write_image("a.png", noise(4, 4))
    assert [path.name for path in folder.iterdir()] == ["a.png"]
    assert tc.read_image("a.png").shape == (8, 8, 3)
