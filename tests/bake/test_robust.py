"""Flawed captures of a known model, baked with the default blend."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.bake.spool import Spool
from texelcast.cli import texelcast
from texelcast.values.color import to_linear
from texelcast.values.image import enlarged

from ..benchmarks import subjects
from ..helpers import difference, noise
from .captures import Capture

WALL, FRONT = tc.Node(tc.shapes.quad(2, 2)), tc.Camera.look_at((0, 0, 3), (0, 0, 0), size=(64, 64))


@pytest.fixture(scope="module")
def small():
    return Capture(160, 12, tc.Node(tc.shapes.torus(1, 0.45, 48, 24), tc.Material(subjects.photo(64))), 64)


@pytest.mark.once
@pytest.mark.heavy
def test_every_flaw_is_mended_at_full_size():
    capture = Capture()
    scores = [capture.score(tc.bake(capture.bare, *case(), capture.size).node) for case in capture.cases.values()]
    assert (np.array(scores) > [43, *(scores[0] - np.array([1, 1, 2, 2])), 35, 32]).all(), scores


@pytest.mark.once
def test_the_gains_undo_the_exposures(small):
    baked = tc.bake(small.bare, *small.exposure(), small.size)
    assert_allclose(baked.gains * small.exposures, 1, atol=0.03)
    assert all(ours is given for ours, given in zip(baked.cameras, small.cameras, strict=True))


def test_a_passer_by_is_left_out_and_a_generator_will_do(small):
    photos, cameras = small.passer_by()
    baked = tc.bake(small.bare, iter(photos), cameras, small.size)
    assert (
        small.score(baked.node) > small.score(tc.bake(small.bare, photos, cameras, small.size, blend="mean").node) + 5
    )
    assert baked.misfits[3] > 0.2 > 4 * np.delete(baked.misfits, 3).max()
    assert_array_equal(baked.texture, tc.bake(small.bare, photos, cameras, small.size).texture)


@pytest.mark.once
def test_cameras_are_brought_back_unless_that_is_forbidden(small):
    photos, off = small.poses_off(2)

    def error(cameras):
        pairs, points = zip(cameras, small.cameras, strict=True), small.bare.mesh.vertices
        return np.mean([np.linalg.norm((a.project(points) - b.project(points))[:, :2], axis=1) for a, b in pairs])

    assert error(off) > 1.9 > 4 * error(tc.bake(small.bare, photos, off, (32, 32)).cameras)
    assert tc.bake(small.bare, photos, off, (32, 32), refine=False).cameras == tuple(off)
    with pytest.warns(tc.TexelcastWarning, match="refine=False has no effect"):
        tc.bake(small.bare, photos, off, (32, 32), refine=False, blend="mean")


@pytest.mark.once
def test_the_command_names_the_photograph_that_fits_badly(small, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tc.save("ring.obj", small.bare)
    tc.write_cameras("transforms.json", small.cameras)
    for number, photo in enumerate(small.passer_by()[0]):
        tc.write_image(f"images/{number:04d}.png", photo)
    with pytest.warns(tc.TexelcastWarning, match=r"0003\.png fits badly") as caught:
        texelcast(
            ["bake", "ring.obj", "--cameras", "transforms.json", "--size", "32", "-o", "a.png"], standalone_mode=False
        )
    assert len(caught) == 1


def test_two_views_blend_with_no_step(backend):
    cameras = [FRONT.replace(center=(32 + shift, 32)) for shift in (-24, 24)]
    photos = [np.full((64, 64, 3), level, np.uint8) for level in (100, 140)]
    texture = tc.bake(WALL, photos, cameras, (32, 32), backend=backend).texture
    assert_allclose(to_linear(texture / 255), np.sqrt(to_linear(np.array([100, 140]) / 255).prod()), rtol=0.02)


def test_the_back_of_a_sheet_does_not_outvote_its_front():
    behind = [tc.Camera.look_at((x, 0, -3), (0, 0, 0), size=(64, 64)) for x in (-0.5, 0, 0.5)]
    front = np.full((64, 64, 3), 120, np.uint8)
    front[24:40, 24:40] = 250, 10, 10
    baked = tc.bake(WALL, [front, *[0 * front + 120] * 3], [FRONT, *behind], (16, 16))
    assert_allclose(to_linear(baked.texture[8, 8] / 255), to_linear(front[32, 32] / 255), atol=0.05)


def test_the_solve_finds_the_texture_that_was_photographed(backend):
    texture, camera = noise(12, 12) // 2 + 64, FRONT.replace(size=(128, 128))
    photo = tc.render(tc.Node(WALL.mesh, tc.Material(texture, wrap="clamp")), camera, lighting="none").color
    solved, mean = (tc.bake(WALL, photo, camera, (12, 12), blend=each, backend=backend) for each in ("robust", "mean"))
    assert difference(solved.texture, texture).mean() < 1 < difference(mean.texture, texture).mean()


def test_both_backends_agree_on_a_flawed_capture():
    capture = Capture(64, 7, tc.Node(tc.shapes.torus(1, 0.45, 16, 8), tc.Material(noise(6, 6))))
    photos, cameras = capture.exposure()
    ours, twin = (tc.bake(capture.bare, photos, cameras, (32, 24), backend=each) for each in ("gpu", "reference"))
    assert_allclose(ours.gains, twin.gains, rtol=0.01)
    assert np.mean(difference(ours.texture, twin.texture)[ours.seen] > 2) < 0.01


@pytest.mark.once
@pytest.mark.heavy
def test_memory_does_not_grow_with_the_photographs(monkeypatch):
    monkeypatch.setattr(Spool, "IN_MEMORY", 1)
    photo, camera, peaks = noise(8, 8).repeat(64, axis=0).repeat(64, axis=1), FRONT.replace(size=(512, 512)), []
    for count in (40, 100):
        tracemalloc.start()
        tc.bake(WALL, (photo.copy() for _ in range(count)), [camera] * count, (16, 16))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 60 * photo.nbytes / 2


@pytest.mark.once
def test_progress_is_shown_only_when_asked_for_and_slow(monkeypatch, capsys):
    photos = [noise(64, 64)] * 2
    tc.bake(WALL, photos, [FRONT] * 2, (8, 8))
    monkeypatch.setattr("texelcast.progress.PATIENCE", 1e-9)
    tc.bake(WALL, photos, [FRONT] * 2, (8, 8))
    assert not capsys.readouterr().err
    tc.bake(WALL, photos, [FRONT] * 2, (32, 32), unwrap=True, progress=True)
    said = capsys.readouterr().err
    assert all(step in said for step in ("unwrapping 2 faces", "comparing 2 photos", "blending 2 photos"))


def _road(cars):
    """Two photographs, of the left and the right three quarters of a road. Each may show a car, from and to some x."""
    road = np.uint8(enlarged(noise(8, 16) / 4 + 90, (256, 128)))
    cameras = [
        tc.Camera(64, projection="parallel", view=FRONT.view, center=(x, 64), size=(192, 128)) for x in (128, 64)
    ]
    photos = []
    for car, shown in zip(cars, (np.s_[:, :192], np.s_[:, 64:]), strict=True):
        photo = road.copy()
        photo[48:80, slice(*car)] = (230, 20, 20)
        photos.append(photo[shown])
    texture = tc.bake(tc.Node(tc.shapes.quad(4, 2)), photos, cameras, (256, 128)).texture
    return ((texture[..., 0] - np.float32(road[..., 0])) / (230 - road[..., 0]))[50:78]


@pytest.mark.once
def test_a_car_in_one_of_two_photographs_is_left_out():
    assert np.abs(_road([(80, 110), (140, 175)])).max() < 0.1


@pytest.mark.once
def test_a_car_that_reaches_beyond_the_overlap_stays_whole():
    assert _road([(40, 130), (0, 0)])[:, 42:128].min() > 0.9


@pytest.mark.once
@pytest.mark.parametrize("count", [3, 8])
def test_noise_moves_no_camera_and_is_not_sharpened(random, count):
    model = tc.Node(WALL.mesh, tc.Material(noise(10, 10) // 2 + 64, wrap="clamp"))
    cameras = [tc.Camera.look_at((x, x / 2, 3), (0, 0, 0), size=(64, 64)) for x in np.linspace(-0.2, 0.2, count)]
    clean = np.array([tc.render(model, each, lighting="none").color[..., :3] for each in cameras])
    photos = np.uint8((clean + random.normal(0.5, 6, clean.shape)).clip(0, 255))
    ours, mean = (tc.bake(WALL, photos, cameras, (56, 56), blend=each) for each in ("robust", "mean"))
    truth = tc.render_uv(model, (56, 56)).color[..., :3]
    assert ours.cameras == tuple(cameras)
    errors = [difference(each.texture, truth)[4:-4, 4:-4].mean() for each in (ours, mean)]
    assert errors[0] < errors[1] or count == 3  # three say too little about their noise


@pytest.mark.once
def test_a_coarse_photograph_leaves_no_squares():
    ramp = np.uint8(np.broadcast_to(np.linspace(20, 230, 16), (16, 16)))
    row = tc.bake(WALL, ramp, FRONT.replace(size=(16, 16)), (128, 128)).texture[64, 40:-40, 0]
    assert np.diff(row.astype(int)).max() <= 3  # a square's edge would be 14
