import os
import shutil
import sys
from contextlib import closing

import numpy as np
import pytest

from texelcast.cli import texelcast
from texelcast.errors import TexelcastError
from texelcast.gpu.device import Device
from texelcast.gpu.stages import glsl
from texelcast.render.backends import Backends
from texelcast.render.renderer import shared

from .display import virtual_display
from .strict import StrictDevice

DRIVER_FOLDERS = ("bake", "figures", "gpu", "shaders", "warp")
ALWAYS, WITH_ALL = ("plain",), ("strict", "webgpu", "software")

for _variable in (
    "DISPLAY",
    "WAYLAND_DISPLAY",
    "TEXELCAST_DEVICE",
    "TEXELCAST_DRIVER",
):  # no test may open a window on a real screen
    os.environ.pop(_variable, None)


@pytest.fixture(params=["gpu", "reference"])
def backend(request):
    return request.param


@pytest.fixture
def random():
    return np.random.default_rng(2026)


@pytest.fixture(scope="session")
def display():
    with virtual_display() as name:
        yield name


@pytest.fixture(scope="session")
def sample_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    texelcast(["samples", str(folder)], standalone_mode=False)
    return folder


@pytest.fixture
def among_samples(sample_files, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(sample_files, tmp_path, dirs_exist_ok=True))
    return tmp_path


@pytest.fixture(scope="session")
def backends_of():
    """One further driver is open at a time, since each comes to hold gigabytes of compiled shaders."""
    opened = {}

    def close():
        while opened:
            opened.popitem()[1].close()

    def of(name):
        if name not in opened:
            close()
            opened[name] = Backends()
        return opened[name]

    yield of
    close()


@pytest.fixture(autouse=True)
def driver(request, monkeypatch):
    """The shared renderer and every new one get this driver. "plain" is the machine's own."""
    name = getattr(request, "param", "plain")
    if name == "strict":
        monkeypatch.setattr(Device, "headless", StrictDevice.headless)
    elif name != "plain":
        monkeypatch.setenv("TEXELCAST_DRIVER", name)
    elif own := request.config.getoption("driver"):
        monkeypatch.setenv("TEXELCAST_DRIVER", own)
    if name != "plain":
        monkeypatch.setattr(shared, "_backends", request.getfixturevalue("backends_of")(name))
    return name


@pytest.fixture(scope="session")
def translator(tmp_path_factory):
    from .platforms.metal.translation import Translator

    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "translated"
    folder.mkdir(exist_ok=True)
    with closing(Translator(folder)) as translator:
        yield translator


@pytest.fixture(autouse=True)
def translating_every_variant(request):
    """With --all, each shader that a test compiles, for whichever driver, must also translate to Metal and HLSL."""
    made, assemble = [], glsl.assemble

    def recorded(text, variant):
        made.append((text, variant))
        return assemble(text, variant)

    if not request.config.getoption("all") or request.node.get_closest_marker("untranslated"):
        yield
        return
    translator = request.getfixturevalue("translator")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(glsl, "assemble", recorded)
        yield
    for text, variant in made:
        translator.check_variant(text, variant)


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="Also run the heavy tests, and those on the other drivers.")
    parser.addoption("--driver", help="Take this one for the machine's own.")
    parser.addoption("--portable", action="store_true", help="Leave out what needs Linux or the system's OpenGL.")


def pytest_generate_tests(metafunc):
    marked = {mark.name for mark in metafunc.definition.iter_markers()}
    if metafunc.definition.path.parent.name in DRIVER_FOLDERS and "once" not in marked:
        names = ALWAYS + WITH_ALL * metafunc.config.getoption("all")
        unfit = {"strict"} if "own_process" in marked or metafunc.config.getoption("portable") else set()
        unfit |= set() if _is_about_the_driver(metafunc.definition.path) else {"software", "webgpu"}
        unfit |= {"webgpu"} if "opengl" in marked else set()
        metafunc.parametrize("driver", [_in_one_worker(name) for name in names if name not in unfit], indirect=True)


def _is_about_the_driver(path):
    """Only tests/platforms/run gives WebGPU and the software driver the other tests too."""
    return path.parent.name == "shaders" or path.stem in ("test_device", "test_drivers", "test_waits")


def _in_one_worker(driver):
    """So that its shaders are compiled once. The plain driver's tests are shared out, to fill the gaps."""
    return pytest.param(driver, marks=[pytest.mark.xdist_group(driver)] if driver in WITH_ALL else [])


def _chosen(item, name, default=None):
    return item.callspec.params.get(name, default) if hasattr(item, "callspec") else default


def pytest_collection_modifyitems(config, items):
    def is_wanted(item):
        if _chosen(item, "backend") == "reference" and _chosen(item, "driver", "plain") != "plain":
            return False
        if config.getoption("portable") and any(map(item.get_closest_marker, ("once", "opengl"))):
            return False
        if item.get_closest_marker("rare"):
            return config.getoption("markexpr") == "rare"
        needs_more = item.get_closest_marker("heavy") or any(map(item.get_closest_marker, missing))
        return config.getoption("all") or not (needs_more or ("display" in item.fixturenames and "Xvfb" in missing))

    missing = missing_programs()
    items[:] = sorted(filter(is_wanted, items), key=lambda item: _chosen(item, "driver", "plain"))


def pytest_runtest_setup(item):
    if item.get_closest_marker("posix") and os.name != "posix":
        pytest.skip("it is about POSIX")
    if item.get_closest_marker("linux") and sys.platform != "linux":
        pytest.skip("it is about Linux")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except TexelcastError as error:
        if "which has no wheel for" in str(error):
            pytest.skip(str(error))
        raise


def pytest_ignore_collect(collection_path, config):
    return (collection_path.name == "gradients" and not config.getoption("all")) or None


def missing_programs():
    """Those that only root can install. Without --all, the tests that need them are left out."""
    needs = {"Xvfb": ("Xvfb", "xdotool"), "glslang": ("glslangValidator",)}
    return [name for name, programs in needs.items() if not all(map(shutil.which, programs))]


def pytest_terminal_summary(terminalreporter, config):
    if not config.getoption("all"):
        terminalreporter.write_line(
            "The sweeps, and the tests with PyTorch and other drivers, were left out; --all runs them."
        )
    if (missing := missing_programs()) and not config.getoption("all"):
        terminalreporter.write_line(f"The tests that need {' and '.join(missing)} were left out.", yellow=True)
