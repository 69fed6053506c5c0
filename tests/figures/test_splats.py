"""Splats against worked values, a ray caster of a few lines, and their twins."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import texelcast as tc
from texelcast.gpu.render import tiling
from texelcast.gpu.render.splats import sort, stages
from texelcast.samples import splats_of_vase

from ..benchmarks.measure import psnr
from ..benchmarks.peers.training import flattened, real_harmonics
from ..helpers import LENSES, difference, flat, rectangle

AHEAD = tc.Camera.from_opencv([[60, 0, 32], [0, 60, 24], [0, 0, 1]], size=(65, 49))
"""At the origin, facing +z. The axis goes through the centre of the pixel (32, 24)."""
STILL = (1, 0, 0, 0)
DATA = ("depth", "distance", "position", "object_id", "vertex_id")
CAMERAS = LENSES | {
    "pinhole": tc.Camera((70, 90), center=(50, 30), size=(120, 90)),
    "parallel": tc.Camera(focal=20, projection="parallel", near=-9, size=(120, 90)),
    "cylinder": tc.Camera(lens="cylindrical", size=(200, 80)),
    "part of a panorama": tc.Camera(lens="equirectangular", span=((-180, 100), (-90, 40)), size=(210, 100)),
}


def thicket(count=150, seed=0, harmonics=4):
    """Balls, discs and needles all round the origin, with some at each pole and on the seam."""
    random = np.random.default_rng(seed)
    directions = random.normal(size=(count, 3))
    directions[:40] = np.repeat([(0, 1, 0), (0, -1, 0), (0, 0, -1), (0, 0, 1)], 10, axis=0) + 0.1 * directions[:40]
    centres = directions / np.linalg.norm(directions, axis=1, keepdims=True) * random.uniform(1, 3, (count, 1))
    scales = np.exp(random.uniform(-6, -1.2, (count, 3)))
    terms = random.normal(0, 0.6, (count, harmonics, 3))
    return tc.Splats(centres, scales, random.normal(size=(count, 4)), random.uniform(0.1, 1, count), harmonics=terms)


def cast(splats, camera, matrix=None):
    """Premultiplied colours. Every ray meets every splat, by the inverse of its covariance."""
    matrix = np.eye(4) if matrix is None else matrix
    to_view = camera.view @ matrix
    rays = camera.rays() @ camera.view[:3, :3].T
    is_parallel = camera.projection == "parallel"
    is_planar = camera.lens == "pinhole"
    origins = np.zeros(3)
    if is_parallel:
        origins = tc.transform.apply(camera.view, camera.unproject(np.ones(rays.shape[:2]))) - (0, 0, 1)
    focal = np.array(tc.scene.lens.projecting.optics_of(camera, None).focal)
    centres = tc.transform.apply(to_view, splats.vertices)
    depths = centres[:, 2] if is_planar else np.linalg.norm(centres, axis=1)
    total = np.zeros((*rays.shape[:2], 4))
    for index in np.argsort(depths if is_planar else np.abs(centres).max(axis=1)):
        if depths[index] <= 0 and not is_parallel:
            continue
        sight = np.array([0, 0, 1.0]) if is_parallel else centres[index] / np.linalg.norm(centres[index])
        axes = (
            to_view[:3, :3]
            @ Rotation.from_quat(splats.rotations[index], scalar_first=True).as_matrix()
            * splats.scales[index]
        )
        pixel = (
            np.diag([*focal**-2.0, 0]) + np.outer(sight, sight) / focal.max() ** 2
            if is_planar
            else np.eye(3) / focal.min() ** 2
        )
        inverse = np.linalg.inv(axes @ axes.T + 0.3 * pixel * (1 if is_parallel else depths[index] ** 2))
        offsets = centres[index] - origins
        along = np.einsum("...i,ij,...j", offsets, inverse, rays) / np.einsum("...i,ij,...j", rays, inverse, rays)
        miss = offsets - rays * (along if is_parallel else along.clip(0))[..., None]
        alpha = np.minimum(splats.opacities[index] * np.exp(-np.einsum("...i,ij,...j", miss, inverse, miss) / 2), 0.99)
        own = np.linalg.solve(to_view[:3, :3], sight)
        color = 0.5 + real_harmonics(own / np.linalg.norm(own), splats.harmonics.shape[1]) @ splats.harmonics[index]
        total += np.where(alpha >= 1 / 255, alpha * (1 - total[..., 3]), 0)[..., None] * (*color.clip(0), 1)
    return total


def sheets(*layers, **options):
    """Splats far wider than the picture, each from its z, colour and opacity."""
    depths, colors, opacities = zip(*layers, strict=True)
    scales = [(1e4, 1e4, 0)] * len(layers)
    return tc.Node(tc.Splats([(8, 8, z) for z in depths], scales, STILL, opacities, np.array(colors, float)), **options)


def test_one_splat_by_hand(backend):
    splat = tc.Splats([(0, 0, 3)], 0.1, STILL, 0.8, (1, 0.5, 0.0))
    frame = tc.render(tc.Node(splat), AHEAD, outputs=("color", "radiance", *DATA), backend=backend)
    assert_allclose(frame.color[24, 32], (255, 127.5, 0, 204), atol=0.51)
    assert_allclose(frame.radiance[24, 32], (1, 0.21404, 0, 0.8), atol=1e-3)
    # It is 2 pixels wide, and the blur adds 0.3 to the square of that.
    assert_allclose(frame.radiance[24, 32:37, 3], 0.8 * np.exp(-(np.arange(5) ** 2) / (2 * 4.3)), rtol=0.01)
    assert_allclose([frame.depth[24, 32], frame.distance[24, 32], *frame.position[24, 32]], (3, 3, 0, 0, 3), atol=1e-5)
    is_solid = frame.radiance[..., 3] >= 0.5
    assert 9 <= is_solid.sum() < (frame.color[..., 3] > 0).sum()
    for found in (frame.depth > 0, frame.object_id == 0, frame.vertex_id == 0, ~np.isnan(frame.position[..., 0])):
        assert_array_equal(found, is_solid)


def test_an_antialiased_splat_keeps_its_light(backend):
    speck = tc.Splats([(0, 0, 3)], 0.02, STILL, 1, antialiased=True)
    alpha = tc.render(tc.Node(speck), AHEAD, outputs="radiance", backend=backend).radiance[..., 3]
    assert_allclose([alpha.max(), alpha.sum()], [0.16 / 0.46, 2 * np.pi * 0.16], rtol=0.02)


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.heavy] * (name not in ("pinhole", "panorama"))) for name in CAMERAS]
)
def test_every_lens_agrees_with_rays(name, backend):
    splats = thicket()
    node = tc.Node(splats, scale=(-1.2, 1, 0.8), rotation=(0, 5, 3), translation=(0.05, 0, 0))
    color = tc.render(node, CAMERAS[name], background="black", backend=backend).color
    errors = difference(color[..., :3], 255 * cast(splats, CAMERAS[name], node.local_matrix())[..., :3].clip(0, 1))
    assert errors.max() < 1.6 and errors.mean() < 0.3 and color[..., :3].mean() > 4


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["pinhole", "fisheye", "panorama"])
def test_splats_that_hold_the_eye_or_reach_past_it(name):
    splats = thicket(60, 1, harmonics=25)
    splats = splats.replace(vertices=0.3 * splats.vertices, scales=2 * splats.scales, opacities=0.3 * splats.opacities)
    color = tc.render(tc.Node(splats), CAMERAS[name], background="black").color
    assert difference(color[..., :3], 255 * cast(splats, CAMERAS[name])[..., :3].clip(0, 1)).max() < 2.5


def test_small_splats_look_as_training_draws_them():
    splats = thicket(600)
    camera = tc.Camera.look_at((3, 4, 12), (0, 0, 0), fov=30, size=(160, 120))
    color = tc.render(tc.Node(splats), camera, background="black").color[..., :3]
    assert psnr(color, flattened(splats, camera)) > 45 and color.mean() > 10


def test_the_median_depth_and_the_weightiest_splat(backend):
    red, blue = (1, 0, 0), (0, 0, 1)
    frame = flat(
        sheets((1, red, 0.3), (4, red, 0.9)),
        sheets((2, blue, 0.2), (3, blue, 0.2)),
        outputs=("color", *DATA),
        backend=backend,
    )
    # Their shares are 0.3, 0.14, 0.112 and 0.4032.
    assert_allclose(frame.color[5, 5], 255 * np.array([0.7032, 0, 0.252, 0.9552**2]) / 0.9552, atol=0.6)
    assert_allclose(frame.depth, 3, atol=1e-4)
    assert (frame.object_id == 0).all() and (frame.vertex_id == 1).all()


def test_a_flat_splat_has_the_depth_of_its_plane(backend):
    disc = tc.Splats([(0, 0, 0)], [(1, 1, 0)], STILL, 1)
    frame = tc.render(
        tc.Node(disc, rotation=(0, 50, 0), translation=(0, 0, 4)),
        AHEAD,
        outputs=("color", "radiance", *DATA),
        backend=backend,
    )
    normal = tc.transform.rotation((0, 50, 0))[:3, 2]
    points = frame.position[frame.depth > 0]
    assert np.ptp(points[:, 2]) > 1.5 and np.abs((points - (0, 0, 4)) @ normal).max() < 0.003


def test_meshes_hide_splats_and_splats_veil_meshes(backend):
    wall = rectangle(0, 0, 8.5, 16, z=2, color="blue")
    splats = sheets((1, (1, 0, 0), 0.4), (3, (0, 1, 0), 0.99))
    with pytest.warns(tc.TexelcastWarning, match="splats have no face_id"):
        frame = flat(
            wall, splats, outputs=("color", "depth", "object_id", "face_id"), background="white", backend=backend
        )
    assert_allclose(frame.color[4, 4], (102, 0, 153, 255), atol=1)
    assert_allclose(frame.color[4, 12], (103.5, 153, 1.5, 255), atol=1)
    # Half of this pixel is the wall, and half is green. No white shows between them.
    assert_allclose(frame.color[4, 8], (102.6, 0.6 * 187.5, 0.6 * 187.5, 255), atol=1.5)
    assert_allclose(frame.depth[4, [4, 12]], (2, 3), atol=1e-4)
    assert frame.object_id[4, [4, 12]].tolist() == [0, 1] and frame.face_id[4, [4, 12]].tolist() == [0, -1]


def test_no_far_mesh_leaks_at_the_edge_of_a_near_one(backend):
    meshes = rectangle(0, 0, 8.5, 16, z=2, color="blue"), rectangle(0, 0, 16, 16, z=40, color="red")
    color = flat(*meshes, sheets((30, (0, 1, 0), 0.99), (31, (0, 1, 0), 0.99)), backend=backend).color
    assert_allclose(color[4, 7:10], [(0, 0, 255, 255), (0, 188, 188, 255), (0, 255, 0, 255)], atol=1)


@pytest.mark.heavy
@pytest.mark.parametrize("tone_mapping", ["none", "gamma"])
def test_splats_before_and_behind_a_translucent_mesh(backend, tone_mapping):
    pane = rectangle(0, 0, 16, 16, z=2, color=(0, 0, 1, 0.5))
    wall = rectangle(0, 0, 8, 16, z=4, color="white")
    splats = sheets((1, (1, 0, 0), 0.2), (3, (0, 1, 0), 0.99), (3.5, (0, 1, 0), 0.99), (5, (1, 0, 0), 0.99))
    frame = flat(pane, wall, splats, outputs=("color", "radiance"), tone_mapping=tone_mapping, backend=backend)
    half = 127.5 if tone_mapping == "gamma" else 187.5
    assert difference(frame.color, (51, 0.8 * half, 0.8 * half, 255)).max() <= 1
    assert difference(frame.radiance, (0.0331, 0.305, 0.305, 1)).max() < 2e-3


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["pinhole", "fisheye"])
def test_the_twins_agree_among_all_kinds_of_things(name):
    corners = np.random.default_rng(1).normal(0, 1, (30, 3)) + np.array([0, 0, 2])
    things = [
        tc.Node(tc.shapes.cube(), translation=(0.5, 0, 2), rotation=(20, 30, 0)),
        tc.Node(tc.shapes.quad(), tc.Material(color=(1, 0.5, 0, 0.5)), translation=(-0.3, 0, 1.5)),
        tc.Node(tc.Mesh.from_points(corners), tc.Material(point_size=4)),
        tc.Node(thicket(), tc.Material(color=(1, 0.8, 0.8, 0.9)), clip=((0, 0.3, 0), (0, 1, 0))),
    ]
    ours, twin = (
        tc.render(tc.Scene(things), CAMERAS[name], outputs=("color", *DATA), backend=each)
        for each in ("gpu", "reference")
    )
    assert (difference(ours.color[..., 3], twin.color[..., 3]) > 1).mean() < 1e-3
    assert (difference(ours.color, twin.color)[twin.color[..., 3] > 50] > 2).mean() < 2e-3
    for name in DATA:
        assert np.isclose(ours.outputs[name], twin.outputs[name], atol=1e-3, equal_nan=True).mean() > 0.999


def test_a_section_cuts_through_each_splat(backend):
    frame = flat(
        sheets((1, (1, 1, 1), 0.9), clip=((0, 12, 0), (0, 1, 0))), clip=((5, 0, 0), (1, 0, 0)), backend=backend
    )
    expected = np.zeros((16, 16), bool)
    expected[:12, :5] = True
    assert_array_equal(frame.color[..., 3] > 0, expected)


def test_near_and_far_go_by_the_centres(backend):
    splats = tc.Node(tc.Splats([(-1, 0, 2), (0, 0, 4), (1, 0, 6), (0, 0, -4), (np.nan, 0, 4)], 0.1, STILL, 1))
    frame = tc.render(splats, AHEAD.replace(near=3, far=5), outputs=("color", "radiance", *DATA), backend=backend)
    assert np.unique(frame.vertex_id).tolist() == [-1, 1]
    assert not tc.render(splats, AHEAD.replace(near=7), backend=backend).color.any()


def test_the_bytes_do_not_depend_on_how_the_work_is_cut_up(monkeypatch):
    scene = tc.Scene([tc.Node(thicket(3000)), tc.Node(thicket(500, 1), scale=0.7)])
    whole = tc.render(scene, CAMERAS["panorama"]).color
    assert_array_equal(tc.render(scene, CAMERAS["panorama"]).color, whole)
    monkeypatch.setattr(sort, "MOST_ENTRIES", 9000)
    monkeypatch.setattr(stages, "ROUND", 37)
    assert_array_equal(tc.render(scene, CAMERAS["panorama"]).color, whole)
    monkeypatch.setattr(tiling, "MOST_SPLAT_SIDE", 100)
    assert_array_equal(tc.render(scene, CAMERAS["panorama"]).color, whole)


def test_more_layers_than_a_loop_may_turn():
    """They share one cell. Only the last is seen in its corner."""
    count = 70_000
    centres = np.column_stack([np.full((count, 2), 1.5), np.linspace(1, 2, count)])
    centres[-1, :2] = 6.5
    frame = flat(tc.Node(tc.Splats(centres, 0.1, STILL, 0.9)), outputs=("color", *DATA))
    assert frame.vertex_id[6, 6] == count - 1 and frame.vertex_id[1, 1] == 0


@pytest.mark.heavy
def test_a_frame_wider_than_a_tile_and_splats_that_fill_it():
    layers = tc.Splats(np.linspace((0, 0, 1), (0, 0, 2), 300), 1e6, STILL, 0.005)
    alpha = flat(tc.Node(layers), size=(2100, 20)).color[..., 3]
    assert difference(alpha, 255 * (1 - 0.995**300)).max() < 1


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e6, 0), (1, 5e6)])
def test_any_size_and_place(scale, offset):
    splats, camera = thicket(), CAMERAS["pinhole"]
    far = splats.replace(vertices=scale * splats.vertices + offset, scales=scale * splats.scales)
    color = tc.render(
        tc.Node(far), camera.replace(view=tc.transform.translation([-offset] * 3)), background="black"
    ).color
    assert difference(color, tc.render(tc.Node(splats), camera, background="black").color).max() <= 2


@pytest.mark.heavy
@pytest.mark.once
@pytest.mark.parametrize("lens", ["fisheye", "equirectangular"])
def test_a_wide_view_agrees_with_a_reprojected_pinhole(lens):
    vase = tc.Node(splats_of_vase())
    pinhole = tc.Camera.look_at((0.3, 0.6, 2.2), (0, 0, 0), 70, size=(400, 400))
    wide = pinhole.replace(
        lens=lens, fov=180 if lens == "fisheye" else None, size=(1000, 1000) if lens == "fisheye" else (2000, 1000)
    )
    seen = tc.render(vase, wide, background="black").color
    expected = tc.reproject(tc.render(vase, pinhole, background="black").color, pinhole, wide, filter="bicubic")
    inside = expected[..., 3] == 255
    assert inside.sum() > 100_000 and psnr(seen[inside, :3], expected[inside, :3]) > 35


@pytest.mark.once
def test_what_splats_cannot_use_is_named():
    splats = thicket(40)
    for material, options, message in [
        (None, {"exposure": 1}, "exposure has no effect, since there are only splats"),
        (None, {"outputs": ("normal", "uv")}, "splats have no normal or uv"),
        (tc.Material(point_size=9), {}, "point_size has no effect, since splats take only"),
    ]:
        with pytest.warns(tc.TexelcastWarning, match=message):
            tc.render(tc.Node(splats, material), size=(8, 8), backend="reference", **options)
    plain, studio = (tc.render(tc.Node(splats), size=(24, 24), lighting=each).color for each in ("none", "studio"))
    assert_array_equal(plain, studio)
