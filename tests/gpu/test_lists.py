"""The lists between cover and the depth test: their batches, and their room."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import texelcast as tc
from texelcast.gpu.device import Device
from texelcast.gpu.render import layers
from texelcast.gpu.render.visibility import depth_test as depth_test
from texelcast.gpu.render.visibility import lists

from ..helpers import difference, noise

SIZE = (120, 90)
CAMERA = tc.Camera.look_at((0.5, 1.5, 3), (0, 0, 0))
OUTPUTS = ("color", "triangle_id", "object_id")


def thicket(alpha=1.0):
    """Faces that cross, hide each other and lie in one plane, with lines and points among them."""
    random, ring = np.random.default_rng(5), tc.shapes.torus(1, 0.4, 16, 8)
    places = random.normal(0, 0.7, (300, 3))
    strokes = tc.Mesh(places, colors=random.random((300, 3)), lines=[range(30)], points=range(30, 300))
    sheets = [
        tc.Node(tc.shapes.grid(side, side, 5, 5), tc.Material(color=(*random.random(3), alpha)), rotation=(10, 20, 0))
        for side in (1, 2, 1.5)
    ]
    rings = [tc.Node(ring, tc.Material(noise(8, 8)), rotation=(turn, 0, 0)) for turn in (0, 70)]
    return tc.Scene([*sheets, *rings, tc.Node(strokes, tc.Material(point_size=5, line_width=1))])


def assert_same(one, other):
    for name in OUTPUTS:
        assert_array_equal(one.outputs[name], other.outputs[name])


@pytest.mark.parametrize(("alpha", "camera"), [(1, CAMERA), (0.5, CAMERA), (1, CAMERA.replace(lens="fisheye"))])
@pytest.mark.heavy
def test_batches_change_no_pixel(monkeypatch, alpha, camera):
    whole, twin = (tc.render(thicket(alpha), camera, SIZE, OUTPUTS, backend=name) for name in ("gpu", "reference"))
    assert (difference(whole.color, twin.color).max(axis=2) > 1).mean() < 0.002
    monkeypatch.setattr(lists, "BATCH", 80)
    monkeypatch.setattr(layers, "MANY_FACES", 1)
    assert_same(tc.render(thicket(alpha), camera, SIZE, OUTPUTS), whole)


@pytest.fixture
def batch_sizes(monkeypatch):
    """How many triangles went into each batch that was drawn."""
    sizes, begin = [], lists.Lists.begin

    def recorded(own, triangles, *arguments, **options):
        sizes.append(len(triangles))
        return begin(own, triangles, *arguments, **options)

    monkeypatch.setattr(lists.Lists, "begin", recorded)
    return sizes


@pytest.mark.parametrize("most_links", [1 << 24, 4000])
def test_a_frame_that_runs_out_of_room_is_drawn_again_with_its_shadows(monkeypatch, batch_sizes, most_links):
    options = {"lighting": tc.DirectionalLight((-1, -1, -1)), "shadows": True, "shadow_size": 256}
    expected = tc.render(thicket(), CAMERA, SIZE, OUTPUTS, **options)
    usual = batch_sizes.copy()
    batch_sizes.clear()
    monkeypatch.setattr(lists, "LEAST_LINKS", 64)
    monkeypatch.setattr(lists, "MOST_LINKS", most_links)
    monkeypatch.setattr(layers, "LIKELY_DEPTH", 0)
    with tc.Renderer() as renderer:
        assert_same(renderer.render(thicket(), CAMERA, SIZE, OUTPUTS, **options), expected)
    assert len(batch_sizes) > len(usual)
    was_split = not set(batch_sizes) <= set(usual)
    assert was_split == (most_links == 4000)


def test_a_batch_that_makes_too_long_a_list_is_split(monkeypatch, batch_sizes):
    expected = tc.render(thicket(), CAMERA, SIZE, OUTPUTS)
    usual = set(batch_sizes)
    monkeypatch.setattr(depth_test, "MOST_TURNS", 70)
    with tc.Renderer() as renderer:
        assert_same(renderer.render(thicket(), CAMERA, SIZE, OUTPUTS), expected)
    assert set(batch_sizes) > usual


def test_hidden_backs_of_a_fine_mesh_are_not_covered(monkeypatch):
    jobs, run = [], Device.run

    def counted(device, stage, items, *, launch=None, **options):
        if stage.shader.endswith("/cover"):
            jobs.append(device.read_words("testing", launch, 4)[3])
        run(device, stage, items, launch=launch, **options)

    monkeypatch.setattr(Device, "run", counted)
    ball = tc.Node(tc.shapes.sphere(1, 200, 100))
    assert tc.render(ball, CAMERA, (400, 400), "depth").depth.max() < np.linalg.norm(CAMERA.position)
    fronts, backs, _ = jobs
    assert fronts > 10_000 and backs < 0.6 * fronts  # twice as many faces are seen from behind


def test_no_room_for_even_one_triangle_is_an_error(monkeypatch):
    monkeypatch.setattr(lists, "MOST_LINKS", 64)
    with tc.Renderer() as renderer, pytest.raises(tc.TexelcastError, match="no room"):
        renderer.render(tc.Node(tc.shapes.quad()), size=SIZE)
