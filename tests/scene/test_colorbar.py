"""Colour bars, and their ticks."""

import numpy as np
import pytest

import texelcast as tc
from texelcast.values.ticks import spelled, ticks_between

from ..helpers import flat
from .test_values import BLUE, GREY, LIME, RED, SQUARE, THREE, ramp

SIZE = (320, 240)


def rows_with(picture, color):
    """Right of the model."""
    return np.flatnonzero((picture[:, 40:] == color).all(axis=2).any(axis=1))


@pytest.mark.parametrize(
    ("low", "high", "wanted"),
    [
        (0, 1, "0.0 0.2 0.4 0.6 0.8 1.0"),
        (-0.3, 0.3, "−0.2 0.0 0.2"),
        (406.3, 520.5, "425 450 475 500"),
        (0.1, 1.2, "0.25 0.50 0.75 1.00"),
        (0, 65535, "0 20,000 40,000 60,000"),
        (-1e-7, 1.2e-7, "−1.0e−7 −5.0e−8 0 5.0e−8 1.0e−7"),
        (0, 4e9, "0 1e9 2e9 3e9 4e9"),
        (1.7e12, 1.7e12 + 2, " ".join(f"1,700,000,000,00{each}" for each in ("0.0", "0.5", "1.0", "1.5", "2.0"))),
    ],
)
def test_ticks_are_round_and_can_be_told_apart(low, high, wanted):
    assert spelled(ticks_between(low, high, 5)) == wanted.split()


def test_the_bar_has_the_maps_own_colours_and_rises(backend):
    plain, barred = (flat(ramp(), size=SIZE, colorbar=each, backend=backend).color for each in (False, True))
    high, middle, low = (rows_with(barred, color) for color in (BLUE, LIME, RED))
    assert (high[-1] + 1, middle[-1] + 1) == (middle[0], low[0])
    assert np.ptp([len(high), len(middle), len(low)]) <= 1
    assert np.array_equal(barred[:, :250], plain[:, :250])
    assert not len(rows_with(barred, GREY))


def test_nan_has_a_swatch_below_the_bar():
    gap = tc.Node(SQUARE.replace(values=[np.nan]), (node := ramp()).material)
    picture = flat(node, gap, size=SIZE, colorbar=True).color
    assert rows_with(picture, GREY)[0] > rows_with(picture, RED)[-1]


@pytest.mark.parametrize(("values", "same_as"), [((1, 1 + 2e-16), (1, 1)), ((-1.7e308, 1.7e308), (-np.inf, np.inf))])
def test_rounding_and_the_largest_floats_make_no_range(values, same_as):
    assert np.array_equal(*(flat(ramp(*each), size=SIZE, colorbar=True).color for each in (values, same_as)))


def test_only_the_classes_that_occur_are_listed():
    dots = tc.Node(tc.Mesh.from_points(np.eye(3), values=(0, 2, 2)), tc.Material(colormap="tab10"))
    picture = flat(dots, size=SIZE, colorbar=True).color
    blue, orange, green = (rows_with(picture, (*each, 255)) for each in ((31, 119, 180), (255, 127, 14), (44, 160, 44)))
    assert len(blue) == len(green) > len(orange) == 0


@pytest.mark.parametrize(("background", "ink"), [(None, 26), ("white", 26), ("#123", 240)])
def test_the_lettering_stands_out(background, ink):
    picture = flat(ramp(), size=SIZE, colorbar="Heat", background=background).color
    assert len(rows_with(picture, (ink, ink, ink, 255))) > SIZE[1] / 2


def test_equal_ranges_share_a_bar():
    def bars(*nodes):
        row = flat(*nodes, size=SIZE, colorbar=True).color[SIZE[1] // 2, 40:]
        return np.count_nonzero(np.diff((row == LIME).all(axis=1))) // 2

    assert (bars(ramp(), ramp()), bars(ramp(), ramp(0, 2))) == (1, 2)


@pytest.mark.parametrize("title", ["", "Heat", 30 * "W"])
def test_a_fitted_camera_leaves_room(title):
    strip = tc.Node(tc.shapes.grid(8, 1, 3, 1).replace(values=range(3)), tc.Material(**THREE, value_name=title))
    frame = tc.render(strip, size=SIZE, outputs=("color", "object_id"), colorbar=True)
    bar = np.flatnonzero(frame.color[60, :, 3])
    assert SIZE[0] / 2 < np.flatnonzero((frame.object_id >= 0).any(axis=0))[-1] < bar[0]


def test_views_each_have_the_bar():
    cameras = tc.turntable(node := ramp(), 3, SIZE)
    for camera, frame in zip(cameras, tc.render_views(node, cameras, SIZE, colorbar="Heat"), strict=True):
        assert np.array_equal(frame.color, tc.render(node, camera, SIZE, colorbar="Heat").color)


@pytest.mark.parametrize(
    ("node", "options", "message"),
    [
        (tc.Node(SQUARE), {}, "no mesh has values"),
        (ramp(), {"outputs": "depth", "size": SIZE}, "the outputs have no color"),
        (ramp(), {}, "16x16 has no room"),
    ],
)
def test_a_bar_that_is_not_drawn_is_named(node, options, message):
    with pytest.warns(tc.TexelcastWarning, match=message):
        flat(node, colorbar=True, **options)
