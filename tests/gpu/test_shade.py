"""Texturing, light, blending and the data outputs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast import limits
from texelcast.gpu.render import frame as pipeline
from texelcast.values import choices

from ..helpers import DATA, UNIT_UV, difference, flat, interior, noise, rectangle

FILTERS = choices.options(choices.Filter)
HALF_LIGHT = 188  # 0.5 in linear light, as sRGB
SLANTED = np.array([(-1, 1, 6), (1.2, 1, 6), (1.2, -0.8, 2.5), (-1, -0.8, 2.5)])


@pytest.mark.parametrize("name", FILTERS)
def test_an_unlit_texture_at_one_to_one_comes_back_byte_for_byte(backend, name):
    image = noise(61, 83, 4)
    image[..., 3] = image[..., 3].clip(1)  # a clear texel has no colour to keep
    assert_array_equal(
        flat(rectangle(0, 0, 83, 61, texture=image, filter=name), size=(83, 61), backend=backend).color, image
    )


@pytest.mark.parametrize("mapping", choices.options(choices.Mapping))
def test_one_to_one_holds_for_a_large_texture_in_perspective(mapping):
    image = noise(900, 3001)
    node = tc.Node(tc.shapes.quad(3.001, 0.9), tc.Material(image, mapping=mapping), translation=(0, 0, 1.7))
    assert_array_equal(tc.render(node, tc.Camera(focal=1700), (3001, 900), lighting="none").color[..., :3], image)


@pytest.mark.parametrize("name", ["bilinear", "trilinear", "anisotropic", "area"])
def test_filtering_is_in_linear_light_and_clear_texels_lend_no_colour(backend, name):
    def shrunk(texels):
        return flat(rectangle(0, 0, 1, 1, texture=np.uint8([texels]), filter=name), size=(1, 1), backend=backend).color[
            0, 0
        ]

    assert difference(shrunk([(0, 0, 0), (255, 255, 255)]), (HALF_LIGHT,) * 3 + (255,)).max() <= 1
    assert difference(shrunk([(255, 0, 0, 255), (0, 255, 0, 0)]), (255, 0, 0, 127.5)).max() <= 0.5


@pytest.mark.parametrize(("wrap", "mode"), [("repeat", "wrap"), ("clamp", "edge"), ("mirror", "symmetric")])
def test_wrap(backend, wrap, mode):
    image, node = noise(4, 4), rectangle(0, 0, 12, 12)
    node = tc.Node(node.mesh.replace(uv=np.multiply(UNIT_UV, 3) - 1), tc.Material(image, wrap=(wrap, "repeat")))
    expected = np.tile(np.pad(image, ((0, 0), (4, 4), (0, 0)), mode), (3, 1, 1))
    assert_array_equal(flat(node, size=(12, 12), backend=backend).color[..., :3], expected)


def slanted_uv(backend, camera, faces=((0, 1, 2, 3),), uv=UNIT_UV, corners=SLANTED, **material):
    node = tc.Node(tc.Mesh(corners, faces, uv), tc.Material(**material))
    frame = tc.render(node, camera, (120, 90), ("uv", "position", "face_id"), backend=backend)
    covered = frame.face_id >= 0
    assert covered.sum() > 300
    return frame.uv[covered], frame.position[covered], np.argwhere(covered)[:, ::-1] + 0.5


@pytest.mark.parametrize("camera", [tc.Camera(focal=100), tc.Camera(focal=30, projection="parallel")])
@pytest.mark.parametrize("mapping", ["projective", "plane"])
def test_uv_goes_forward_to_its_own_pixel(backend, camera, mapping):
    uv, _, pixels = slanted_uv(backend, camera, mapping=mapping)
    points = SLANTED[0] + uv @ (SLANTED[[1, 3]] - SLANTED[0])
    assert_allclose(camera.project(points, (120, 90))[:, :2], pixels, atol=1e-3)


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (2, 1, 0, 3)])
def test_bilinear_sees_the_four_corners(backend, order):
    camera = tc.Camera(focal=100)
    uv, _, pixels = slanted_uv(backend, camera, [order], mapping="bilinear")
    u, v = uv.T
    weights = np.column_stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v])
    assert_allclose(weights @ camera.project(SLANTED, (120, 90))[:, :2], pixels, atol=1e-3)


def test_bilinear_is_affine_on_a_triangle_and_projective_behind_the_eye(backend):
    camera = tc.Camera(focal=100)
    uv, _, pixels = slanted_uv(backend, camera, [(0, 1, 3)], mapping="bilinear")
    a, b, _, c = camera.project(SLANTED, (120, 90))[:, :2]
    assert_allclose(a + uv @ [b - a, c - a], pixels, atol=1e-3)
    behind = SLANTED - (0, 0, 3)
    one, other = (slanted_uv(backend, camera, corners=behind, mapping=name)[0] for name in ("bilinear", "projective"))
    assert_allclose(one, other, atol=1e-6)


def test_plane_takes_an_origin_and_axes(backend):
    origin, axes = np.array([0.3, 1, 6]), np.array([(0.5, 0, 0), (0, -0.6, -0.8)])
    uv, position, _ = slanted_uv(backend, tc.Camera(focal=100), uv=None, mapping="plane", origin=origin, axes=axes)
    assert_allclose(uv, (position - origin) @ axes.T, atol=1e-5)


@pytest.mark.parametrize("camera", [tc.Camera(focal=100), tc.Camera.look_at((0, -2, 9), (0, 0, 4))])
def test_plane_tiles_at_true_size_upright_and_unmirrored(backend, camera):
    uv, position, pixels = slanted_uv(backend, camera, uv=None, mapping="plane", tile_size=0.25)
    assert_allclose(np.linalg.norm(uv - uv[0], axis=1) / 4, np.linalg.norm(position - position[0], axis=1), atol=1e-4)
    assert min(np.corrcoef(uv[:, axis], pixels[:, axis])[0, 1] for axis in (0, 1)) > 0.9


def test_without_uv_each_face_shows_the_whole_texture(backend):
    image, mesh = noise(16, 16), rectangle(0, 0, 16, 16).mesh.replace(uv=None)
    assert_array_equal(flat(tc.Node(mesh, tc.Material(image)), backend=backend).color[..., :3], image)


@pytest.mark.parametrize("samples", [4, 16])
def test_edges_are_smooth_with_no_fringe_and_data_is_not_blended(backend, samples):
    node = rectangle(2.25, 2.75, 9, 9, z=3, color="#ff8000")
    frame, sharp = (flat(node, outputs=("color", *DATA), samples=n, backend=backend) for n in (samples, 1))
    assert frame.color[5, 2].tolist() == [255, 128, 0, 191] and frame.color[2, 5].tolist() == [255, 128, 0, 64]
    for name in DATA:
        assert_array_equal(frame.outputs[name], sharp.outputs[name])


def test_backgrounds(backend):
    node, photo = rectangle(4.5, 0, 16, 16, color="white"), noise(16, 16)
    assert flat(node, background="black", backend=backend).color[0, 3:6, 0].tolist() == [0, HALF_LIGHT, 255]
    color = flat(node, size=None, background=photo, backend=backend).color
    assert_array_equal(color[:, :4, :3], photo[:, :4])
    assert (color[:, 5:] == 255).all() and (color[..., 3] == 255).all()


def test_lights_follow_the_cosine(backend):
    def shown(*lights, **material):
        node = tc.Node(tc.shapes.quad(9, 9), tc.Material(**material))
        return tc.render(node, tc.Camera.look_at((0, 0, 3), (0, 0, 0)), (1, 1), lighting=lights, backend=backend).color[
            0, 0, :3
        ]

    assert difference(shown(tc.DirectionalLight((3**0.5, 0, -1))), HALF_LIGHT).max() <= 1
    assert difference(shown(tc.AmbientLight("red", 0.5), tc.DirectionalLight((0, 0, 1))), (HALF_LIGHT, 0, 0)).max() <= 1
    assert shown(tc.DirectionalLight((0, 0, 1), follow_camera=True), color="#336699").tolist() == [0x33, 0x66, 0x99]
    assert shown(unlit=True).tolist() == [255] * 3
    assert shown(emissive="white", emissive_texture=np.uint8([[(10, 20, 30)]])).tolist() == [10, 20, 30]


def test_the_headlight_tells_a_cubes_faces_apart():
    frame = tc.render(tc.Node(tc.shapes.cube()), size=(64, 64), outputs=("color", "face_id"))
    tones = sorted(np.median(frame.color[frame.face_id == face, 0]) for face in (0, 1, 4))
    assert np.diff(tones).min() > 10 and tones[0] > 100


@pytest.mark.parametrize("projection", ["perspective", "parallel"])
def test_the_data_outputs_describe_one_point(backend, projection):
    ball = tc.Node(tc.shapes.sphere(1, 96, 48), scale=(2, -1, 1), translation=(5, 0, 1))
    scene = tc.Scene([tc.Node(children=[ball])])
    camera = tc.Camera.fit(scene, (80, 60), projection=projection)
    frame = tc.render(scene, camera, (80, 60), DATA, backend=backend)
    hit = frame.object_id == 0
    assert frame.nodes == [ball] and hit.sum() > 1000
    corners = ball.mesh.triangles[frame.triangle_id[hit]]
    local = np.einsum("nc,nck->nk", frame.barycentrics[hit], ball.mesh.vertices[corners])
    assert_allclose(frame.position[hit], tc.transform.apply(ball.local_matrix(), local), atol=1e-4)
    assert_allclose(frame.position, camera.unproject(frame.depth), atol=1e-4)
    assert_allclose(frame.uv[hit], np.einsum("nc,nck->nk", frame.barycentrics[hit], ball.mesh.uv[corners]), atol=1e-5)
    gradient = local / (2, -1, 1)
    assert_allclose(frame.normal[hit], gradient / np.linalg.norm(gradient, axis=1, keepdims=True), atol=1e-4)
    assert all(
        set(triangle) <= set(ball.mesh.faces[face]) for triangle, face in zip(corners, frame.face_id[hit], strict=True)
    )
    assert not frame.normal[~hit].any() and np.isnan(frame.barycentrics[~hit]).all()


def test_smooth_shading_makes_normals_and_keeps_creases(backend):
    def normals(mesh, shading):
        node = tc.Node(mesh.replace(normals=None), tc.Material(shading=shading))
        frame = tc.render(node, size=(48, 48), outputs=("normal", "position", "depth"), backend=backend)
        return frame.normal[frame.depth > 0], frame.position[frame.depth > 0]

    ball = tc.shapes.sphere(1, 24, 12)
    assert difference(*normals(ball, "smooth")).max() < 0.04 < 0.1 < difference(*normals(ball, "auto")).max()
    assert_allclose(np.abs(normals(tc.shapes.cube(), "smooth")[0]).max(axis=1), 1)


@pytest.mark.parametrize(("mode", "seen", "red"), [("cutout", 1, 0), ("blend", 1, 0), ("opaque", 0, 255)])
def test_clear_texels_hide_nothing_unless_opaque(backend, mode, seen, red):
    leaf = rectangle(
        0, 0, 2, 1, texture=np.uint8([[(255, 0, 0, 255), (255, 0, 0, 0)]]), alpha_mode=mode, filter="nearest"
    )
    frame = flat(
        leaf, rectangle(0, 0, 2, 1, z=2, color="blue"), size=(2, 1), outputs=("color", "depth"), backend=backend
    )
    assert frame.depth.tolist() == [[1, 1 + seen]]
    assert frame.color[0, :, 0].tolist() == [255, red]


def test_intersecting_translucent_faces_blend_in_order_at_each_pixel(backend):
    red, green = (rectangle(0, 0, 16, 16, z=5, color=color) for color in ((1, 0, 0, 0.5), (0, 1, 0, 0.5)))
    red.mesh = red.mesh.replace(vertices=red.mesh.vertices + np.outer([-1, 1, 1, -1], (0, 0, 1)))
    color = flat(red, green, background="black", backend=backend).color
    quarter_light = 137
    assert difference(color[:, :8, :3], (HALF_LIGHT, quarter_light, 0)).max() <= 1
    assert difference(color[:, 8:, :3], (quarter_light, HALF_LIGHT, 0)).max() <= 1


def test_beyond_the_last_layer_the_opaque_surface_still_shows(backend):
    veils = [rectangle(0, 0, 4, 4, z=z, color=(0, 0, 0, 0.05)) for z in range(1, limits.LAYERS + 9)]
    color = flat(*veils, rectangle(0, 0, 4, 4, z=99), size=(4, 4), backend=backend).color
    assert difference(color, (255 * (1.055 * (0.95**limits.LAYERS) ** (1 / 2.4) - 0.055),) * 3 + (255,)).max() <= 1


def test_200_materials_of_different_sizes_are_shaded_in_one_pass(random, monkeypatch):
    passes, shade = [], pipeline.shade
    monkeypatch.setattr(pipeline, "shade", lambda *arguments: passes.append(shade(*arguments)))
    colors = random.integers(0, 256, (200, 3), np.uint8)
    nodes = [
        rectangle(x, 0, x + 1, 1, texture=np.tile(color, (1 + x % 17, 1 + x, 1))) for x, color in enumerate(colors)
    ]
    assert difference(flat(*nodes, size=(200, 1)).color[0, :, :3], colors).max() <= 1
    assert len(passes) == 1


def still_life(mapping, name):
    material = tc.Material(noise(16, 16), mapping=mapping, filter=name, wrap="mirror")
    floor = tc.Node(tc.shapes.grid(6, 6, 3, 3), material, rotation=(-90, 0, 0), translation=(0, -0.5, 0))
    return tc.Scene(
        [
            floor,
            tc.Node(tc.shapes.cube(), material, rotation=(10, 25, 5)),
            tc.Node(tc.shapes.pyramid(), material, translation=(1, 0, 1)),
        ]
    )


@pytest.mark.parametrize("projection", ["perspective", "parallel"])
@pytest.mark.parametrize(
    ("mapping", "name"), [("projective", "nearest"), ("plane", "bilinear"), ("bilinear", "bilinear")]
)
def test_whole_frames_agree_between_backends(projection, mapping, name):
    camera = tc.Camera.look_at((1.5, 1.2, 2.6), (0, 0, 0), 60, projection=projection).replace(near=0)
    outputs = ("color", "uv", "face_id", "object_id")
    ours, twin = (
        tc.render(still_life(mapping, name), camera, (320, 240), outputs, backend=each) for each in ("gpu", "reference")
    )
    away = interior(100 * twin.object_id + twin.face_id) & (twin.face_id >= 0)
    away[[0, -1]] = away[:, [0, -1]] = False
    slope = np.stack(np.gradient(twin.uv.astype(float), axis=(1, 0)), axis=-1)[away]
    assert away.sum() > 20_000
    assert np.abs(np.linalg.solve(slope, (ours.uv - twin.uv)[away, :, None])).max() < 0.02
    untied = (np.abs((16 * twin.uv + 0.5) % 1 - 0.5) > 1e-3).all(axis=2)
    assert difference(ours.color, twin.color)[away & untied].max() <= 1


@pytest.mark.parametrize("name", ["cube", "floor", "helicopter", "spheres", "wirecube", "square", "mappings", "arm"])
@pytest.mark.heavy
def test_the_demos_agree_between_backends(name):
    scene = tc.load(name).at(0.7)
    ours, twin = (tc.render(scene, size=scene.size or (200, 150), backend=each).color for each in ("gpu", "reference"))
    assert len(np.unique(ours.reshape(-1, 4), axis=0)) > 200
    assert (difference(ours, twin).max(axis=2) <= 1).mean() > 0.995


@pytest.mark.parametrize("name", ["trilinear", "anisotropic", "area"])
@pytest.mark.parametrize("width", [61, 3024])
def test_one_to_one_holds_for_any_width(name, width):
    image = noise(41, width)
    assert_array_equal(
        flat(rectangle(0, 0, width, 41, texture=image, filter=name), size=(width, 41)).color[..., :3], image
    )


@pytest.mark.parametrize("projection", ["perspective", "parallel"])
@pytest.mark.parametrize("scale", [1e10, 1e-12])
def test_a_huge_or_tiny_mesh_is_tiled_and_lit_like_any_other(backend, scale, projection):
    def picture(scale):
        cube = tc.shapes.cube(scale).replace(uv=None)
        node = tc.Node(cube, tc.Material(noise(8, 8), mapping="plane", tile_size=scale / 2, filter="area"))
        return tc.render(node, tc.Camera.fit(node, (40, 40), projection=projection), (40, 40), backend=backend).color

    assert difference(picture(scale), picture(1)).max() <= 1


@pytest.mark.parametrize("face", [[0, 1, 2], [2, 1, 0]])
@pytest.mark.parametrize("given", [1, -1])
@pytest.mark.parametrize("scale", [1, (-1, 1, 1)])
def test_a_normal_is_on_the_side_that_is_seen_whatever_the_winding(backend, face, given, scale):
    mesh = tc.Mesh([(-1, -1, 0), (1, -1, 0), (0, 1, 0)], [face], normals=[(0, 0.6 * given, 0.8 * given)] * 3)
    camera, light = tc.Camera.look_at((0, 0, 3), (0, 0, 0)), tc.DirectionalLight((0, -0.6, -0.8))
    frame = tc.render(tc.Node(mesh, scale=scale), camera, (3, 3), ("color", "normal"), lighting=light, backend=backend)
    assert_allclose(frame.normal[1, 1], (0, 0.6, 0.8), atol=1e-6)
    assert frame.color[1, 1].tolist() == [255] * 4


def test_black_stays_black_where_it_fades_to_nothing():
    veil = np.zeros((64, 64, 4), np.uint8)
    veil[28:36, 28:36, 3] = 40
    floor = tc.Node(tc.shapes.quad(2, 2), tc.Material(veil), rotation=(-80, 0, 0))
    color = tc.render(floor, tc.Camera.look_at((0, 0, 2), (0, 0, 0)), (64, 64), lighting="none").color
    assert color[..., 3].any() and not color[..., :3].any()


def test_gamma_encodes_first_and_mixes_afterwards(backend):
    def middle(node, **options):
        return flat(node, size=(9, 1), samples=1, tone_mapping="gamma", backend=backend, **options).color[0, 4].tolist()

    dim = middle(rectangle(0, 0, 9, 1), lighting=tc.AmbientLight(intensity=0.01))
    assert dim == [31, 31, 31, 255]  # 255 · 0.01 ^ (1 / 2.2)
    for white in ("white", np.full((1, 9), 255, np.uint8)):
        assert middle(rectangle(0, 0, 9, 1, color=(0.2, 0, 0, 0.25)), background=white) == [204, 191, 191, 255]
    ramp = tc.Mesh([(0, 0), (9, 0), (9, 1), (0, 1)], [[0, 1, 2, 3]], colors=np.outer([0, 0.8, 0.8, 0], np.ones(3)))
    assert middle(tc.Node(ramp)) == [102, 102, 102, 255]


@pytest.mark.parametrize("alpha", [0, 1e-6])
def test_the_alpha_of_a_colour_makes_no_hole_in_the_data(backend, alpha):
    pane = rectangle(0, 0, 4, 4, color=(1.0, 1.0, 1.0, alpha))
    frame = flat(pane, size=(4, 4), outputs=("color", "object_id", "depth"), backend=backend)
    assert (frame.object_id == 0).all() and (frame.depth == 1).all() and not frame.color[..., 3].any()
