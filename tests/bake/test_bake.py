"""From photographs to a texture, checked by drawing the result."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.values.color import to_linear

from ..benchmarks.measure import psnr
from ..benchmarks.subjects import photo, views_round
from ..helpers import LENSES, difference, interior

RING = tc.shapes.torus(1, 0.45, 48, 24)
MODEL, CAMERAS = tc.Node(RING, tc.Material(photo(64))), views_round(8, 160)
SHEET, FRONT = tc.Node(tc.shapes.quad(2, 2)), tc.Camera.look_at((0, 0, 3), (0, 0, 0), size=(96, 96))


def shot(node, camera, **options):
    return tc.render(node, camera, lighting="none", **{"background": "#f0f"} | options).color[..., :3]


def likeness(node, model=MODEL):
    camera = views_round(3, 160, turn=1)[0]
    covered = tc.render(model, camera).color[..., 3] == 255
    return psnr(shot(node, camera)[covered], shot(model, camera)[covered])


@pytest.mark.parametrize("lens", ["pinhole", "parallel", "barrel", "fisheye", "panorama"])
@pytest.mark.heavy
def test_a_bake_looks_like_its_model_through_any_lens(lens):
    def through(camera):
        if lens in LENSES:
            size = (1200, 600) if lens == "panorama" else np.multiply(LENSES[lens].size, 2)
            return LENSES[lens].replace(view=camera.view, size=size, fov=None if lens == "panorama" else 60)
        return camera.replace(projection="parallel", height=3.2) if lens == "parallel" else camera

    cameras = list(map(through, CAMERAS))
    baked = tc.bake(tc.Node(RING), (shot(MODEL, camera) for camera in cameras), cameras, (64, 64))
    assert likeness(baked.node) > 38 and baked.share > 0.99


@pytest.mark.parametrize("dtype", [np.uint8, np.float32, np.int64])
def test_both_backends_agree(dtype):
    cameras = [CAMERAS[2].replace(size=(64, 64)), LENSES["barrel"].replace(view=CAMERAS[5].view, size=(80, 60))]
    photos = [(shot(MODEL, camera) // (64 if dtype is np.int64 else 1)).astype(dtype) for camera in cameras]
    ours, twin = (tc.bake(tc.Node(RING), photos, cameras, (48, 32), backend=each) for each in ("gpu", "reference"))
    assert np.mean(ours.seen != twin.seen) < 0.005
    assert np.mean(difference(ours.texture, twin.texture)[ours.seen] > 1) < 0.01


@pytest.mark.once
def test_cameras_that_are_a_pixel_off_blur_a_little(random):
    off = [camera.replace(center=80 + random.choice([-0.7, 0.7], 2)) for camera in CAMERAS]
    baked = tc.bake(tc.Node(RING), [shot(MODEL, camera) for camera in CAMERAS], off, (64, 64))
    assert likeness(baked.node) > 28
    plain = tc.Node(RING, tc.Material(color="#0f0"))
    texture = tc.bake(tc.Node(RING), [shot(plain, camera) for camera in CAMERAS], off, (64, 64)).texture
    assert to_linear(texture[..., 0] / 255).max() < 0.02  # the share that the background has in any texel


def test_what_is_hidden_or_masked_is_not_seen_and_keeps_its_own_colour(backend):
    own = tc.Node(SHEET.mesh.replace(uv=SHEET.mesh.uv * (0.75, 1)), tc.Material(np.uint8([[(0, 0, 200)]])))
    post = tc.Node(
        SHEET.mesh.replace(uv=SHEET.mesh.uv * (0.2, 1) + (0.8, 0)), own.material, (0.15, 1, 1), translation=(0, 0, 1)
    )
    picture = np.full((96, 96, 2), 255, np.uint8)
    picture[..., 0] = np.where(tc.render(post, FRONT).color[..., 3], 0, 90)
    picture[:30, :, 1] = 0
    baked = tc.bake(tc.Scene([own, post]), [picture], [FRONT], (64, 32), backend=backend)
    sheet, seen = baked.texture[:, :48], baked.seen[:, :48]
    assert not seen[:, 19:29].any() and not seen[:7].any() and seen[10:-2, 2:16].all()
    assert (sheet[seen] == 90).all() and (sheet[~seen] == (0, 0, 200)).all()


def test_fine_detail_is_averaged_in_linear_light():
    checks = np.uint16(np.indices((960, 960)).sum(axis=0) % 2 * 65535)
    baked = tc.bake(SHEET, [checks], [FRONT.replace(size=None)], (16, 16))
    assert baked.texture.dtype == np.uint16 and difference(baked.texture / 257, 187.5).max() < 1


def test_features_keep_their_values_and_labels_are_voted(backend):
    position = tc.render(SHEET, FRONT, outputs="position").position
    baked = tc.bake(SHEET, [np.dstack([1e4 * position, -position])], [FRONT], (16, 16), backend=backend)
    truth = tc.render_uv(SHEET, (16, 16), "position").position
    assert_allclose(baked.texture[1:-1, 1:-1, :2], 1e4 * truth[1:-1, 1:-1, :2], atol=30)
    assert_allclose(baked.texture[1:-1, 1:-1, 3:], -truth[1:-1, 1:-1], atol=0.003)
    halves = np.where(position[..., 0] > 0, 2**50, -7)
    voted = tc.bake(SHEET, [0 * halves + 3, halves, halves], [FRONT] * 3, (16, 16), backend=backend).texture
    assert_array_equal(voted, np.where(truth[..., 0] > 0, 2**50, -7))
    small = tc.bake(SHEET, [np.uint8(halves > 0) * 9], [FRONT], (15, 15), labels=True, backend=backend).texture
    assert set(small.flat) == {0, 9} and small.dtype == np.uint8


@pytest.mark.once
def test_a_mesh_with_no_coordinates_gets_colours_or_is_unwrapped():
    smooth = tc.Node(RING.replace(uv=None, colors=RING.vertices / 4 + 0.5))
    bare, photos = tc.Node(RING.replace(uv=None)), [shot(smooth, camera) for camera in CAMERAS]
    baked = tc.bake(bare, photos, CAMERAS)
    assert baked.texture is None and baked.seen.shape == (len(RING.vertices),) and likeness(baked.node, smooth) > 45
    unwrapped = tc.bake(bare, photos, CAMERAS, (128, 128), unwrap=True)
    for name in ("bilinear", "trilinear"):  # no seam shows
        seen, truth = (shot(each, CAMERAS[0], filter=name) for each in (unwrapped.node, smooth))
        assert difference(seen, truth)[interior(tc.render(bare, CAMERAS[0], outputs="object_id").object_id)].max() < 12


@pytest.mark.once
def test_what_does_not_match_is_named(tmp_path):
    picture, away = shot(SHEET, FRONT), FRONT.replace(view=np.diag([1, 1, -1, 1]) @ FRONT.view, name="b.jpg")
    for photos, message in (
        ([picture], "1 photos, but 2"),
        (iter([picture]), "1 photos"),
        ([picture, picture[:50]], r"photos\[1\] has the size"),
        ([picture, picture / 255], "unlike the first"),
    ):
        with pytest.raises(tc.TexelcastError, match=message):
            tc.bake(SHEET, photos, [FRONT] * 2, (8, 8))
    tc.write_image(tmp_path / "a.png", picture[::2, ::2])
    for node, photos, cameras, message in (
        (SHEET, [picture] * 2, [FRONT, away], r"1 of 2 cameras see nothing of the model, such as 'b\.jpg'"),
        (SHEET, [tmp_path / "a.png"], [FRONT], "taken to be resized"),
        (tc.Node(tc.shapes.cube(0.5)), [picture], [FRONT], "overlap"),
    ):
        with pytest.warns(tc.TexelcastWarning, match=message):
            tc.bake(node, photos, cameras, (32, 32))


@pytest.mark.once
def test_a_model_without_faces_is_told_what_it_has():
    picture = shot(SHEET, FRONT)
    jobs = tc.unwrap, tc.transfer, lambda node: tc.bake(node, picture, FRONT)
    for mesh, message in (
        (tc.Splats(np.eye(3), 0.1, (1, 0, 0, 0), 1), "this one has splats; they can be the source of a transfer"),
        (tc.Mesh.from_points(np.eye(3)), "this one has points"),
        (tc.Mesh.from_polyline(np.eye(3)), "that has faces$"),
    ):
        for job in jobs:
            with pytest.raises(tc.TexelcastError, match=message):
                job(tc.Node(mesh))


@pytest.mark.once
@pytest.mark.parametrize("unwrap", [False, True])
def test_what_has_no_faces_stays_as_it_is(unwrap, tmp_path):
    beside = np.array([(0.3, 0.2, 0.5), (-0.4, 0.1, 0.5), (0, -0.5, 0.5)])
    faceless = [
        tc.Node(tc.Mesh.from_points(beside, colors=np.eye(3)), tc.Material(point_size=5)),
        tc.Node(tc.Mesh.from_polyline(0.5 * beside), tc.Material(color="lime", line_width=3)),
        tc.Node(tc.Splats(beside * (-1, -1, 1), 0.05, (1, 0, 0, 0), 1, np.eye(3))),
    ]
    grey = tc.Material(color="gray")
    model = tc.Node(SHEET.mesh, grey, children=faceless, translation=(0.1, 0, 0), scale=0.8)
    photo = shot(tc.Node(SHEET.mesh, grey, scale=2), FRONT)
    baked = tc.bake(model, photo, FRONT, (32, 32), unwrap=unwrap, blend="mean").node
    assert difference(shot(baked, FRONT), shot(model, FRONT)).max() <= 2

    with pytest.warns(tc.TexelcastWarning):  # of all that PLY cannot hold
        tc.save(tmp_path / "baked.ply", baked)
    saved = shot(tc.load(tmp_path / "baked.ply"), FRONT)
    assert np.mean(difference(saved, shot(model, FRONT)) <= 2) > 0.95


@pytest.mark.once
def test_labels_that_are_left_out_are_named():
    scene = tc.Scene([tc.Node(SHEET.mesh), tc.Label("here", (0, 0, 0))])
    for job in (
        lambda: tc.bake(scene, shot(SHEET, FRONT), FRONT, (16, 16), blend="mean"),
        lambda: tc.unwrap(scene, (16, 16)),
        lambda: tc.transfer(scene, size=(16, 16)),
    ):
        with pytest.warns(tc.TexelcastWarning, match="labels are left out"):
            job()


@pytest.mark.once
def test_vertex_colours_leave_splats_alone():
    splats = tc.Splats([(0, 0, 0.5)], 0.05, (1, 0, 0, 0), 1)
    model = tc.Scene([tc.Node(splats), tc.Node(SHEET.mesh.replace(uv=None), scale=0.5)])
    red = np.full((*FRONT.size[::-1], 3), (255, 0, 0), np.uint8)
    kept, sheet = tc.bake(model, red, FRONT, blend="mean").node.children
    assert kept.mesh is splats and np.allclose(sheet.mesh.colors[:, :3], (1, 0, 0))


@pytest.mark.once
def test_a_texture_space_without_faces_is_named():
    with pytest.warns(tc.TexelcastWarning, match="has no faces"):
        assert not tc.render_uv(tc.Node(tc.Mesh.from_points(np.eye(3))), (8, 8)).color.any()


@pytest.mark.once
def test_an_automatic_size_has_a_texel_for_each_pixel():
    camera = tc.Camera(150, projection="parallel", view=FRONT.view, size=(320, 320))  # the sheet is 300 pixels wide
    picture = np.zeros((320, 320, 3), np.uint8)
    halved = tc.Node(SHEET.mesh.replace(uv=SHEET.mesh.uv / 2))
    for node, unwrap, side in ((SHEET, False, 320), (halved, False, 768), (halved, True, 384)):
        assert tc.bake(node, picture, camera, "auto", unwrap=unwrap, blend="mean").texture.shape == (side, side, 3)
    tiny = tc.Node(SHEET.mesh.replace(uv=SHEET.mesh.uv / 8))
    with pytest.warns(tc.TexelcastWarning, match='about 2560 texels a side, and the texture has 1024; size="auto"'):
        tc.bake(tiny, picture, camera, blend="mean")
