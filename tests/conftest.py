import os

import numpy as np
import pytest

from texelcast.backends import Backends
from texelcast.gpu.device import Device
from texelcast.render import shared

from .display import virtual_display
from .strict import StrictDevice

STRICT_FOLDERS = ("bake", "gpu", "shaders", "warp")

for _variable in ("DISPLAY", "WAYLAND_DISPLAY", "TEXELCAST_DEVICE"):  # no test may open a window on a real screen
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
def strict_backends():
    backends = Backends()
    yield backends
    backends.close()


@pytest.fixture(autouse=True)
def driver(request, monkeypatch):
    """Under "strict", the shared renderer and every new one get the device of strict.py."""
    name = getattr(request, "param", "plain")
    if name == "strict":
        monkeypatch.setattr(Device, "headless", StrictDevice.headless)
        monkeypatch.setattr(shared, "_backends", request.getfixturevalue("strict_backends"))
    return name


def pytest_generate_tests(metafunc):
    if metafunc.definition.path.parent.name in STRICT_FOLDERS and not metafunc.definition.get_closest_marker("once"):
        metafunc.parametrize("driver", ["plain", "strict"], indirect=True)


def pytest_collection_modifyitems(items):
    def needs_no_driver(item):
        chosen = item.callspec.params if hasattr(item, "callspec") else {}
        return (chosen.get("driver"), chosen.get("backend")) == ("strict", "reference")

    items[:] = [item for item in items if not needs_no_driver(item)]
