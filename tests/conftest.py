import os

import numpy as np
import pytest

from .display import virtual_display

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
