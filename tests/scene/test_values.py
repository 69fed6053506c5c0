"""A mesh's values, and the colours that they become."""

import pickle

import numpy as np
import pytest

import texelcast as tc

from ..helpers import LENSES, difference, flat, noise

SQUARE = tc.Mesh([(0, 0, 1), (16, 0, 1), (16, 16, 1), (0, 16, 1)], [(0, 1, 2, 3)])
RED, LIME, BLUE, GREY = (255, 0, 0, 255), (0, 255, 0, 255), (0, 0, 255, 255), (153, 153, 153, 255)
THREE = {"colormap": ("red", "lime", "blue"), "bands": 3, "unlit": True}


def ramp(low=0.0, high=1.0, **material):
    return tc.Node(SQUARE.replace(values=(low, high, high, low)), tc.Material(**THREE | material))


def runs(*pairs):
    return [list(color) for color, count in pairs for _ in range(count)]


def test_values_are_interpolated_before_they_are_mapped(backend):
    color = flat(ramp(), samples=1, backend=backend).color
    assert (color == runs((RED, 5), (LIME, 6), (BLUE, 5))).all()


def test_the_edge_of_a_band_is_smoothed_by_its_share_of_the_pixel(backend):
    light = flat(ramp(), outputs="radiance", backend=backend).radiance
    np.testing.assert_allclose(light[8, 4:7, :3], [(1, 0, 0), (1 / 3, 2 / 3, 0), (0, 1, 0)], atol=1e-4)


def test_values_beyond_the_range_take_its_ends(backend):
    color = flat(ramp(0, 16, value_range=(2, 8)), samples=1, backend=backend).color
    assert (color == runs((RED, 4), (LIME, 2), (BLUE, 10))).all()


def test_large_values_keep_their_detail(backend):
    late, early = (flat(ramp(start, start + 1.0), backend=backend).color for start in (1.7e12, 0))
    assert np.array_equal(late, early)


@pytest.mark.parametrize("per", ["vertex", "face"])
def test_a_plain_value_on_the_edge_of_a_band_is_not_speckled(backend, per):
    mesh = SQUARE.replace(values=[1.0] * (4 if per == "vertex" else 1))
    node = tc.Node(mesh, tc.Material(**THREE, value_range=(0, 3)))
    assert mesh.values_per == per
    assert (flat(node, backend=backend).color == LIME).all()


def test_faces_lines_and_points_show_values_and_nan(backend):
    strip = tc.shapes.grid(16, 4, 4, 1).replace(values=(0, np.nan, 1, np.inf))
    line = tc.Mesh.from_polyline([(0, 8.5), (16, 8.5)], values=(0, 1))
    dots = tc.Mesh.from_points([(2.5, 13.5), (8.5, 13.5), (13.5, 13.5)], values=np.ma.array((0, 1, 1), mask=(0, 1, 0)))
    material = tc.Material(**THREE)
    nodes = [
        tc.Node(mesh, material, translation=(8, 2, 1) if mesh is strip else (0, 0, 1)) for mesh in (strip, line, dots)
    ]
    color = flat(*nodes, backend=backend).color
    assert color[2].tolist() == runs((RED, 4), (GREY, 4), (BLUE, 8))
    assert color[8].tolist() == runs((RED, 5), (LIME, 6), (BLUE, 5))
    assert color[13, (2, 8, 13)].tolist() == runs((RED, 1), (GREY, 1), (BLUE, 1))


@pytest.mark.parametrize("alpha_mode", ["blend", "cutout"])
def test_a_clear_nan_color_leaves_holes(backend, alpha_mode):
    material = tc.Material(**THREE, nan_color="transparent", alpha_mode=alpha_mode)
    strip = tc.Node(tc.shapes.grid(16, 4, 2, 1).replace(values=(0, np.nan)), material, translation=(8, 2, 1))
    dots = tc.Node(tc.Mesh.from_points([(2.5, 9.5, 1), (12.5, 9.5, 1)], values=(1, np.nan)), material)
    alpha = flat(strip, dots, backend=backend).color[..., 3]
    assert alpha[(2, 2, 9, 9), (2, 12, 2, 12)].tolist() == [255, 0, 255, 0]


def test_meshes_share_a_range_only_if_they_share_a_material(backend):
    material = tc.Material(**THREE)
    first, second = (SQUARE.replace(values=[value]) for value in (5, 9))
    for other, wanted in ((material, RED), (material.replace(), LIME)):
        nodes = tc.Node(first, material), tc.Node(second, other, translation=(16, 0, 0))
        assert (flat(*nodes, backend=backend).color == wanted).all()


@pytest.mark.heavy
@pytest.mark.parametrize("name", ["viridis", "magma_r", "coolwarm", "RdBu", "jet", "gray", "turbo", "tab10"])
def test_the_maps_are_matplotlibs(name, caplog):
    import matplotlib

    theirs = matplotlib.colormaps[name]
    wanted = np.rint(255 * theirs((np.arange(256) + 0.5) / 256))
    for colormap in (name, theirs):
        color = flat(
            tc.Node(children=[ramp(colormap=colormap, bands=None, value_range=(0, 1))], scale=(16, 1, 1)),
            size=(256, 4),
            samples=1,
        ).color
        assert np.abs(color[2] - wanted).max() <= 1
    assert not caplog.records


@pytest.mark.parametrize("lens", LENSES)
def test_the_shader_agrees_with_its_twin_and_with_interpolate(lens):
    ring = tc.shapes.torus(0.7, 0.3, 10, 6)
    node = tc.Node(ring.replace(values=ring.vertices[:, 0]), tc.Material(**THREE, value_range=(-0.6, 0.6)))
    camera = LENSES[lens].replace(view=tc.Camera.look_at((0.4, 1, 1.5), (0, 0, 0)).view)
    ours, twin = (tc.render(node, camera, None, backend=each).color for each in ("gpu", "reference"))
    assert np.mean(difference(ours, twin) > 1) < 0.005
    frame = tc.render(node, camera, None, ("color", "triangle_id", "barycentrics"), samples=1)
    shown = frame.triangle_id >= 0
    bands = np.digitize(frame.interpolate(node.mesh.values, per="vertex")[shown, 0], (-0.2, 0.2))
    assert len(set(bands)) == 3
    assert np.array_equal(frame.color[shown, :3].argmax(axis=1), bands)


def test_a_class_has_the_same_colour_whichever_others_occur(backend):
    def colors(*classes):
        dots = tc.Mesh.from_points([(4 * place + 2.5, 2.5, 1) for place in range(3)], values=classes)
        return flat(tc.Node(dots, tc.Material(colormap="tab10")), backend=backend).color[2, 2:12:4, :3].tolist()

    blue, orange, green = [31, 119, 180], [255, 127, 14], [44, 160, 44]
    assert colors(0, 1, 2) == [blue, orange, green]
    assert colors(2, 11, 2) == [green, orange, green]


def test_a_texture_multiplies_the_colours_and_clay_does_not(backend):
    grey = np.full((2, 2, 3), 128, np.uint8)
    assert flat(ramp(texture=grey), backend=backend).color[8, (0, 15)].tolist() == [[128, 0, 0, 255], [0, 0, 128, 255]]
    assert tuple(flat(ramp(color=(0.74, 0.79, 0.86)), backend=backend).color[8, 0]) == RED


def test_a_new_range_or_new_values_show_in_the_next_frame():
    node = ramp()
    before = flat(node, samples=1).color
    node.mesh = node.mesh.replace(values=(1, 0, 0, 1))
    assert np.array_equal(flat(node, samples=1).color, before[:, ::-1])
    node.material = node.material.replace(value_range=(5, 6))
    assert (flat(node).color == RED).all()


def test_they_survive_pickling_and_unfolding():
    node = ramp()
    assert np.array_equal(flat(pickle.loads(pickle.dumps(node))).color, flat(node).color)
    node.mesh = node.mesh.replace(uv=[(0, 0), (1, 0), (1, 1), (0, 1)])
    assert tc.render_uv(node, (16, 16)).color[8, (1, 8, 14)].tolist() == runs((RED, 1), (LIME, 1), (BLUE, 1))


@pytest.mark.parametrize("suffix", ["glb", "ply", "obj"])
def test_saving_turns_them_into_colours(tmp_path, suffix):
    strip = tc.shapes.grid(16, 16, 4, 1).replace(values=(0, np.nan, 1, 2))
    tc.save(tmp_path / f"a.{suffix}", tc.Node(strip, tc.Material(**THREE), translation=(8, 8, 1)))
    color = flat(tc.load(tmp_path / f"a.{suffix}")).color
    assert color[8].tolist() == runs((RED, 4), (GREY, 4), (LIME, 4), (BLUE, 4))
    with pytest.warns(tc.TexelcastWarning, match="colour map is blurred"):
        tc.save(tmp_path / f"b.{suffix}", ramp())
    fine = tc.shapes.grid(16, 16, 64, 1)
    for mesh in (fine, tc.Mesh.from_points(fine.vertices)):  # with no warning
        tc.save(tmp_path / f"c.{suffix}", tc.Node(mesh.replace(values=fine.vertices[:, 0])))


def test_a_scene_file_has_them(tmp_path):
    (tmp_path / "a.toml").write_text(
        """version = 1
[[nodes]]
mesh = {vertices = [[2.5, 2.5, 1], [8.5, 2.5, 1], [13.5, 2.5, 1]], points = [0, 1, 2], values = [0, nan, 7.5]}
material = {colormap = ["red", [0, 0, 1]], nan_color = "lime"}
"""
    )
    assert flat(tc.load(tmp_path / "a.toml")).color[2, (2, 8, 13)].tolist() == runs((RED, 1), (LIME, 1), (BLUE, 1))


def test_the_number_of_values_tells_whose_they_are():
    corners, faces = np.eye(4, 3), [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)]
    assert tc.Mesh(corners, faces, values=range(4)).values_per == "vertex"
    on_faces = tc.Mesh(corners, faces, values=range(4), values_per="face")
    assert on_faces.replace(vertices=2 * corners).values_per == on_faces.replace(uv=corners[:, :2]).values_per == "face"
    assert on_faces.replace(values=None).values is None
    split = tc.Mesh(corners, faces[:1], source_vertex=(0, 1, 2, 0))
    assert split.replace(values=(7, 8, 9)).values.tolist() == [7, 8, 9, 7]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: SQUARE.replace(values=(1, 2)), "4 vertices and 1 faces"),
        (lambda: SQUARE.replace(values=list("abcd")), "values must be numbers"),
        (lambda: SQUARE.replace(values_per="face"), "needs values"),
        (lambda: tc.Material(colormap="virdis"), "did you mean 'viridis'"),
        (lambda: tc.Material(colormap=["red"]), "two or more colours"),
        (lambda: tc.Material(value_range=(2, 2)), "value_range must rise"),
        (lambda: tc.Material(bands=0), "bands"),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_what_is_not_used_is_named():
    with pytest.warns(tc.TexelcastWarning, match="colors has no effect"):
        tc.Mesh(SQUARE.vertices, colors=noise(1, 4)[0], values=range(4))
    with pytest.warns(tc.TexelcastWarning, match="colormap has no effect"):
        flat(tc.Node(SQUARE, tc.Material(colormap="magma")))
