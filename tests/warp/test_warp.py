import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import texelcast as tc
from texelcast.gpu.warp import warp as gpu_warp
from texelcast.values import choices
from texelcast.warp import channels as warp_channels

from ..benchmarks.measure import psnr
from ..benchmarks.subjects import checks, photo, supersampled
from ..helpers import difference, noise

FILTERS = choices.options(choices.Filter)
MAPPINGS = choices.options(choices.WarpMapping)
QUAD = np.array([(12.3, 5.1), (70.7, 9.4), (90.2, 66.6), (4.9, 60.8)])


def box(width, height):
    return np.array([(0, 0), (width, 0), (width, height), (0, height)], float)


def ramps(width, height):
    """Each pixel holds its own centre."""
    return np.stack(np.meshgrid(np.arange(width), np.arange(height)), axis=-1).astype(np.float32) + 0.5


def wavy_grid(width=60, height=40):
    grid = np.stack(np.meshgrid(np.linspace(10, 10 + width, 5), np.linspace(10, 10 + height, 4)), axis=-1)
    grid[1:-1, 1:-1] += np.random.default_rng(1).uniform(-4, 4, (2, 3, 2))
    return grid


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32, np.float64])
@pytest.mark.parametrize("mapping", MAPPINGS)
def test_the_identity_a_whole_shift_and_a_quarter_turn_change_no_value(backend, dtype, mapping):
    image, options = noise(13, 17, 4, dtype), {"mapping": mapping, "backend": backend}
    image[0, 0, 3] = 0
    assert_array_equal(tc.warp(image, box(17, 13), **options), image, strict=True)
    assert_array_equal(tc.warp(image, box(17, 13) + np.array([3, 2]), (20, 15), **options)[2:, 3:], image)
    assert_array_equal(tc.warp(image, np.roll(box(13, 17), -1, axis=0), **options), np.rot90(image, -1))
    assert_array_equal(tc.rectify(image, box(5, 4) + 2, **options), image[2:6, 2:7])


@pytest.mark.parametrize("name", FILTERS)
def test_the_filters_themselves_keep_the_identity_in_16_bits(backend, name, monkeypatch):
    monkeypatch.setattr(tc.WarpMap, "_moves_whole_pixels", lambda _: False)
    image = noise(16, 32, 3, np.uint16)
    assert_array_equal(tc.warp(image, box(32, 16), filter=name, backend=backend), image)


@pytest.mark.parametrize("name", ["bilinear", "bicubic", "area"])
def test_a_small_shift_moves_a_ramp_by_as_much(backend, name):
    ramp = ramps(64, 8)[..., 0]
    moved = tc.warp(ramp, box(64, 8) + np.array([0.02, 0]), (64, 8), filter=name, backend=backend)
    assert_allclose((ramp - moved)[:, 2:-2], 0.02, atol=1e-4)


def test_area_is_close_to_supersampling_and_far_better_than_one_sample(backend):
    for image in (checks(512), photo(512)):
        truth = supersampled(image, QUAD, (96, 72))
        area, sampled = (
            psnr(tc.warp(image, QUAD, (96, 72), filter=name, backend=backend), truth) for name in ("area", "bilinear")
        )
        assert area > 45 and area > sampled + 15


def test_huge_footprints_are_bounded_and_still_average(backend):
    assert difference(tc.warp(checks(1500, 1), box(5, 3), backend=backend), 127.5).max() <= 1
    stripes = np.tile(np.uint8([[0], [255]]), (4, 900))
    assert_array_equal(tc.warp(stripes, box(3, 8), backend=backend), stripes[:, :3])


def test_the_largest_footprints_are_added_up_whole_beside_others_of_unlike_shapes():
    """llvmpipe ends a vector's loops without a word, and a footprint that is cut short is no longer centred."""
    slopes = [[(31, 0), (0, 32)], [(500, 0), (0, 2)], [(2, 0), (0, 500)], [(120, 128), (128, 128)]]
    pixels = np.stack(np.meshgrid(np.arange(8) - 3.5, np.arange(4) - 1.5), axis=-1)
    points = np.vstack([pixels @ np.array(slope, float) for slope in slopes]) + 2100
    result = tc.remap(ramps(4200, 4200), points.astype(np.float32), alpha=False)
    assert_allclose(result, points + 0.5, atol=0.05)


@pytest.mark.parametrize("name", FILTERS[1:])
def test_transparent_pixels_lend_no_colour(backend, name):
    image = np.where(noise(30, 30, 1) > 128, np.uint8([255, 0, 0, 255]), np.uint8([0, 255, 0, 0]))
    result = tc.warp(image, QUAD, filter=name, backend=backend)
    assert (result[result[..., 3] > 0, :3] == (255, 0, 0)).all()
    assert tc.warp(image, QUAD, filter=name, alpha=False, backend=backend)[..., 1].max() > 200


@pytest.mark.parametrize("side", [2, 300])
@pytest.mark.parametrize("mapping", MAPPINGS)
def test_an_edge_over_a_quarter_of_a_pixel_gives_a_quarter_of_the_alpha(backend, side, mapping):
    image, corners = np.full((side, side, 4), 255, np.uint8), box(10, 10) + np.array([2.75, 2])
    row = tc.warp(image, corners, (16, 16), mapping, backend=backend)[6]
    assert row[:, 3].tolist() == [0, 0, 64, *[255] * 9, 191, 0, 0, 0] and (row[2:13, :3] == 255).all()
    over = tc.warp(image[..., :3], corners, mapping=mapping, onto=np.full((16, 16, 3), 55, np.uint8), backend=backend)
    assert over[6, 1:4, 0].tolist() == [55, 105, 255]


@pytest.mark.parametrize("mapping", MAPPINGS)
def test_coverage_is_exact_in_strong_perspective(backend, mapping):
    covered = tc.warp(
        np.ones((9, 9), np.float32), [(16, 2.25), (24, 2.25), (40, 12), (0, 12)], (40, 14), mapping, backend=backend
    )
    assert_allclose(covered[:, 20], [0, 0, 0.75, *[1] * 9, 0, 0], atol=1e-5)


def test_a_concave_bilinear_quad_fills_just_its_outline(backend):
    dart = [(0, 0), (60, 0), (15, 12), (0, 40)]
    covered = tc.warp(np.ones((9, 9), np.float32), dart, mapping="bilinear", backend=backend)
    assert_allclose(covered.sum(), cv2.contourArea(np.float32(dart)), rtol=1e-4)


def test_total_coverage_is_the_quads_area(backend):
    for mapping in MAPPINGS:
        covered = tc.warp(np.ones((9, 9), np.float32), QUAD, mapping=mapping, backend=backend)
        assert_allclose(covered.sum(), cv2.contourArea(np.float32(QUAD)), rtol=1e-4)


def test_onto_decides_the_layout_and_is_untouched_elsewhere(backend):
    sticker, photo16 = np.tile(np.uint8([255, 0, 0, 51]), (4, 4, 1)), noise(12, 12, 3, np.uint16)
    result = tc.warp(sticker, box(6, 6) + 3, onto=photo16, backend=backend)
    assert (result.dtype, result.shape) == (np.uint16, (12, 12, 3))
    assert difference(result[3:9, 3:9], 0.8 * photo16[3:9, 3:9] + (13107, 0, 0)).max() <= 1
    for onto in (photo16, noise(12, 12, 4), noise(12, 12, 3, np.float64)):
        assert_array_equal(tc.warp(sticker, box(6, 6) + 3, onto=onto, backend=backend)[:3], onto[:3])


def test_awkward_matrices_and_corners(backend):
    image, options = noise(40, 40), {"backend": backend}
    matrix = cv2.getPerspectiveTransform(np.float32(box(40, 40)), np.float32(QUAD))
    assert_array_equal(
        tc.warp_perspective(image, -matrix, (96, 72), **options),
        tc.warp_perspective(image, matrix, (96, 72), **options),
    )
    for mapping in MAPPINGS:
        far = tc.WarpMap.warp((40, 40), QUAD + 7e6, mapping=mapping)
        assert far.offset == (7_000_004, 7_000_005)
        assert difference(far.apply(image, **options), tc.warp(image, QUAD, mapping=mapping, **options)).max() <= 1
        assert difference(tc.warp(image, box(4e6, 4e6) - 2.05e6, (8, 8), mapping, **options), image[20, 20]).max() <= 1

    last_is_zero = np.array([(0, 0, 300), (0, 30, 0), (1, 0, 0.0)])  # (x, y) to (300 / x, 30 y / x)
    result = tc.warp_perspective(ramps(40, 40) - 0.5, last_is_zero, (40, 20), "bilinear", alpha=False, **options)
    assert_allclose(result[10, 20], (15, 5), atol=1e-4)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("wrap", ["fill", "repeat"])
def test_nothing_shows_beyond_the_horizon(backend, sign, wrap):
    inverse = np.array([(60, 50, -4000), (0, 60, -600), (0, 1, -20.0)])  # its horizon is the output's row 20
    matrix = np.linalg.inv(inverse)
    result = tc.warp_perspective(np.ones((200, 100), np.float32), sign * matrix, (100, 60), wrap=wrap, backend=backend)
    naive = cv2.warpPerspective(np.ones((200, 100), np.float32), matrix, (100, 60))
    assert naive[:19].any() and naive[22:].any()
    assert not result[:20].any() and result[21:].any() and np.isfinite(result).all()


@pytest.mark.parametrize("name", FILTERS)
def test_a_nan_fill_does_not_spread_inwards(backend, name):
    geometry = tc.WarpMap.warp((30, 30), QUAD)
    result = geometry.apply(np.full((30, 30), 7, np.float32), name, fill=np.nan, backend=backend)
    inside = np.isfinite(geometry.coordinates(backend=backend)[..., 0])
    assert (np.isfinite(result) != inside).sum() <= 4  # at a corner, a centre can be inside with under half the pixel
    assert_allclose(result[np.isfinite(result)], 7, rtol=1e-5)


@pytest.mark.parametrize("mapping", MAPPINGS)
def test_mirrored_corners_mirror_the_image(backend, mapping):
    image, options = noise(30, 30), {"mapping": mapping, "backend": backend}
    assert (
        difference(tc.warp(image, QUAD[[1, 0, 3, 2]], **options), tc.warp(image[:, ::-1], QUAD, **options)).max() <= 1
    )


@pytest.mark.parametrize("start", [(60, 40), (50, 40), (30, 20)])
def test_moving_a_bilinear_corner_a_little_changes_a_little(backend, start):
    """From a parallelogram, a trapezoid, and the brink of concavity."""
    corners = box(60, 40)
    results = []
    for step in (-0.01, 0.01):
        corners[2] = np.add(start, step)
        results.append(tc.warp(ramps(50, 50), corners, (64, 44), "bilinear", alpha=False, backend=backend))
    # Values reach 50, and an edge that moves by 0.03 px changes a pixel's coverage by at most 0.04.
    assert difference(*results).max() < 2 and difference(*results).mean() < 0.05


def test_images_wider_than_any_texture():
    image = noise(3, 40_000)
    assert_array_equal(tc.warp(image, box(40_000, 3)[[1, 0, 3, 2]]), image[:, ::-1])
    assert difference(tc.warp(image, box(10_000, 3)), image.reshape(3, -1, 4, 3).mean(axis=2)).max() <= 1


@pytest.mark.parametrize(
    ("corners", "cause"),
    [
        ([(0, 0), (5, 5), (10, 10), (0, 10)], "top-left, top-right and bottom-right corners are collinear"),
        ([(0, 0), (9, 0), (9, 9), (9, 9)], "bottom-right and bottom-left corners are one point, repeated"),
        ([(0, 0), (9, 0), (2, 2), (0, 9)], "concave at its bottom-right"),
        ([(0, 0), (9, 0), (0, 9), (9, 9)], "crossed"),
        ([(0, 0), (9, 0), (0, 9)], "shape"),
        ([(0, 0), (9, 0), (9, np.nan), (0, 9)], "finite"),
    ],
)
def test_bad_corners_say_why_and_how_to_order_them(corners, cause):
    for function in (tc.warp, tc.rectify):
        with pytest.raises(ValueError, match=f"{cause}.*top-left, top-right, bottom-right, bottom-left"):
            function(noise(9, 9), corners)


def test_bilinear_agrees_with_opencv(backend):
    image, matrix = noise(60, 80), cv2.getPerspectiveTransform(np.float32(box(80, 60)), np.float32(QUAD * 2))
    inside = cv2.erode(cv2.warpPerspective(np.ones((60, 80), np.uint8), matrix, (190, 140)), np.ones((7, 7))) > 0
    ours = tc.warp_perspective(image, matrix, (190, 140), "bilinear", backend=backend)
    assert difference(ours, cv2.warpPerspective(image, matrix, (190, 140)))[inside].max() <= 1


@pytest.mark.parametrize(("wrap", "mode"), [("repeat", "wrap"), ("clamp", "edge"), ("mirror", "symmetric")])
def test_what_lies_outside(backend, wrap, mode):
    image = noise(8, 8)
    expected = np.pad(image, ((8, 8), (8, 8), (0, 0)), mode).reshape(12, 2, 12, 2, 3).mean(axis=(1, 3))
    assert difference(tc.warp(image, box(4, 4) + 4, (12, 12), wrap=wrap, backend=backend), expected).max() <= 0.51
    assert tc.warp(image, box(4, 4) + 4, (12, 12), fill="#102030", backend=backend)[0, 0].tolist() == [16, 32, 48]


@pytest.mark.parametrize("dtype", [bool, np.int8, np.int32, np.int64, np.uint64, np.float64])
def test_masks_keep_their_labels(backend, random, dtype):
    labels = (
        random.integers(-(2**62), 2**62, (9, 7)).astype(dtype) if dtype is not bool else random.random((9, 7)) > 0.5
    )
    result = tc.warp(labels, box(21, 27), (22, 27), filter="nearest", fill=1, backend=backend)
    assert_array_equal(result[:, :21], labels.repeat(3, 0).repeat(3, 1), strict=True)
    assert (result[:, 21] == 1).all()
    if dtype not in (np.int8, np.float64):
        with pytest.raises(ValueError, match="nearest"):
            tc.warp(labels, QUAD)


def test_any_channels_views_and_pillow_images(backend, monkeypatch):
    image = noise(30, 60, 7)[:, ::2]
    result = tc.warp(image, QUAD, backend=backend)
    for channel in range(7):
        assert_array_equal(result[..., channel], tc.warp(image[..., channel], QUAD, backend=backend))
    palette = Image.fromarray(np.ascontiguousarray(image[..., :3])).quantize(16)
    assert_array_equal(
        tc.warp(palette, QUAD, backend=backend), tc.warp(np.asarray(palette.convert("RGB")), QUAD, backend=backend)
    )
    whole = tc.warp(image[..., :4], QUAD, backend=backend)
    monkeypatch.setattr(warp_channels, "GROUP_BYTES", 1)
    assert_array_equal(tc.warp(image[..., :4], QUAD, backend=backend), whole)


def test_colour_and_alpha_too_large_for_one_texture_go_in_two():
    image = noise(300, 300, 2, np.float32)
    with tc.Renderer() as renderer, renderer._backends.use("gpu") as engine:
        engine.device.texel_buffer_bytes = 600_000
        for corners in (QUAD, box(3, 3)):
            assert_array_equal(tc.warp(image, corners, renderer=renderer), tc.warp(image, corners))


def test_a_float_alpha_keeps_its_scale_and_data_in_its_place_is_pointed_out(backend):
    assert_allclose(tc.warp(np.full((9, 9, 4), 255, np.float32), box(2, 2), backend=backend), 255, rtol=1e-6)
    with pytest.warns(tc.TexelcastWarning, match="alpha=False"):
        tc.warp(np.full((9, 9, 2), -5.0), box(2, 2), backend=backend)


def test_linear_light(backend):
    values = [
        tc.warp(np.uint8([[0, 255]]), box(1, 1), linear_light=flag, backend=backend).item() for flag in (False, True)
    ]
    assert difference(values, (127.5, 187.5)).max() <= 0.5


@pytest.mark.parametrize(
    "geometry",
    [
        tc.WarpMap.warp((50, 40), QUAD),
        tc.WarpMap.warp((50, 40), QUAD, mapping="bilinear"),
        tc.WarpMap.warp((50, 40), QUAD, source_corners=QUAD / 2),
        tc.WarpMap.warp((50, 40), wavy_grid()),
        tc.WarpMap.rectify((100, 80), QUAD),
        tc.WarpMap.rectify((100, 80), QUAD, mapping="bilinear"),
        tc.WarpMap.rectify((100, 80), wavy_grid()),
    ],
)
def test_maps_points_and_pixels_tell_one_story(backend, geometry):
    coordinates, pixels = geometry.coordinates(backend=backend), ramps(*geometry.size)
    known = np.isfinite(coordinates[..., 0])
    assert known.mean() > 0.7
    assert_allclose(geometry.to_source(pixels[known]), coordinates[known], atol=1e-3)
    assert_allclose(geometry.to_output(coordinates[known]), pixels[known], atol=1e-3)
    warped = geometry.apply(ramps(*geometry.source_size), "bilinear", alpha=False, backend=backend)
    core = cv2.erode(np.uint8(known), np.ones((7, 7)), borderValue=0) > 0
    assert_allclose(warped[core], coordinates[core], atol=1e-3)


def test_corners_go_where_they_are_sent():
    for mapping in MAPPINGS:
        assert_allclose(tc.WarpMap.warp((50, 40), QUAD, (99, 99), mapping).to_output(box(50, 40)), QUAD)
        assert_allclose(
            tc.WarpMap.warp((50, 40), QUAD, (99, 99), mapping, source_corners=QUAD / 2).to_output(QUAD / 2), QUAD
        )
    assert_allclose(tc.WarpMap.warp((40, 30), wavy_grid(), (99, 99)).to_output((10, 20)), wavy_grid()[2, 1])
    assert tc.rectify(noise(99, 99), [(10, 10), (40, 50), (24, 62), (-6, 22)]).shape == (20, 50, 3)


def test_a_grid_has_no_seams(backend):
    result = tc.warp(np.ones((33, 47), np.float32), wavy_grid(), (80, 60), backend=backend)
    assert_allclose(result[10:50, 10:70], 1, atol=1e-5)
    assert_allclose(result.sum(), 2400, rtol=1e-3)


@pytest.mark.parametrize("name", FILTERS)
def test_the_backends_agree(name):
    image = noise(300, 200, 4)
    image[..., 3] |= 128
    for corners in (QUAD, wavy_grid()):
        ours, twin = (tc.warp(image, corners, filter=name, backend=each) for each in ("gpu", "reference"))
        assert (difference(ours, twin).max(axis=2) <= 1).mean() > 0.998


@pytest.mark.parametrize("name", ["trilinear", "area"])
@pytest.mark.parametrize("turn", [0, 1, 2, 3])
def test_the_pixels_that_want_mip_levels_get_them_wherever_they_lie(name, turn, monkeypatch):
    monkeypatch.setattr(gpu_warp, "TILE_SIDE", 80)
    quad = np.array([(58.3, 2.2), (62.9, 2.6), (118.1, 116.4), (1.7, 117.9)]) - 60  # only its far end wants them
    corners = quad @ np.linalg.matrix_power([[0, 1], [-1, 0]], turn) + 60
    image = checks(100 if name == "trilinear" else 300, 7)
    ours, twin = (tc.warp(image, corners, (120, 120), filter=name, backend=each) for each in ("gpu", "reference"))
    assert difference(ours, twin).max() <= 1


@pytest.mark.parametrize("name", ["trilinear", "area"])
def test_a_footprint_as_thin_as_a_hair_is_wholly_covered_inside_the_image(name):
    """Its area is lost to rounding, so its share of the image must not be worked out from that."""
    matrix = np.linalg.inv([[700, 1e-3, 400], [700, 0, 400], [0, 0, 1]])
    assert_allclose(tc.warp_perspective(np.ones((1500, 1500), np.float32), matrix, (2, 16), name), 1, atol=1e-6)


@pytest.mark.parametrize("name", FILTERS)
@pytest.mark.heavy
def test_a_footprint_that_is_not_finite_takes_a_bounded_time_and_gives_a_value(backend, name):
    image = np.full((40, 40), 7, np.float32)
    folded = np.random.default_rng(3).integers(0, 32, (5, 5, 2)) / 2 + np.indices((5, 5)).T * 0.5
    for corners in ([[4.5, 9.5], [5, 9], [7.5, 5], [8, 4.5]], folded):
        assert_allclose(tc.warp(image, corners, (16, 16), "bilinear", name, fill=7, backend=backend), 7, rtol=1e-5)
