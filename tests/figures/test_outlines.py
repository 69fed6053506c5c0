"""Outlines, against worked places and widths, and against the twin."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc

from ..files.models.test_gltf_motion import rigged
from ..files.samples import Gltf
from ..helpers import difference
from .subjects import CAMERAS, EYE, assert_agrees_with_twin, beads

once = pytest.mark.once
heavy = pytest.mark.heavy

FROM_THE_FRONT = tc.Camera(20, view=tc.Camera.look_at((0, 0, 5), (0, 0, 0)).view, projection="parallel")
CUBE = tc.shapes.cube(2)


def ink(scene, camera=FROM_THE_FRONT, size=(64, 64), **options):
    """The share of each pixel that black lines take, of a white scene."""
    options = {"outlines": 3, "outline_color": "black", "backend": "reference"} | options
    return (
        1 - tc.render(scene, camera, size, "radiance", lighting="none", background="white", **options).radiance[..., 0]
    )


def parts():
    return tc.Scene([beads().children[0], tc.Node(tc.shapes.cylinder(0.8, 2, 16), rotation=(20, 0, 30))])


@heavy
def test_they_agree_with_the_twin_on_every_driver():
    assert_agrees_with_twin(parts(), outputs=("color",), outlines=3, samples=1)


@once
@heavy
def test_they_agree_with_the_twin_on_a_section_through_a_fisheye():
    clip = ((0, 0, 0.3), (0.2, 0, 1))
    assert_agrees_with_twin(parts(), CAMERAS["fisheye"], ("color",), outlines=2.5, clip=clip, samples=1)


@once
def test_a_cube_shows_its_nine_near_edges_and_no_diagonal():
    camera = tc.Camera.look_at((8, 3, 4), (0, 0, 0), fov=24)
    drawn = ink(tc.Node(CUBE.replace(faces=CUBE.triangles)), camera, (128, 128))
    for middle in np.array(list(np.ndindex(3, 3, 3))) - 1:
        x, y = camera.project(middle, (128, 128))[:2].astype(int)
        if np.abs(middle).sum() == 2:
            assert drawn[y, x] == (middle.max() == 1), middle
        elif middle.sum() == np.abs(middle).sum() == 1:
            assert drawn[y, x] == 0
    assert ((drawn > 0) & (drawn < 1)).sum() > 200


@once
@pytest.mark.parametrize(
    "mesh", [tc.shapes.sphere(1), tc.Mesh.from_points([(0, 0, 0)], radius=1)], ids=["faces", "exact"]
)
def test_a_silhouette_has_its_width_all_round(mesh):
    drawn = ink(tc.Node(mesh, rotation=(30, 20, 10)))
    y, x = np.indices(drawn.shape) - 31.5
    sectors = np.bincount((np.arctan2(y, x) // (np.pi / 4) + 4).astype(int).ravel() % 8, drawn.ravel())
    assert_allclose(sectors / (2 * np.pi * 21.5 / 8), 3, rtol=0.12)
    assert not drawn[np.abs(np.hypot(x, y) - 21.5) > 2.6].any()


@once
@pytest.mark.parametrize(("angle", "lines"), [(40, 5), (50, 2)])
def test_the_crease_angle_decides_which_edges_are_drawn(angle, lines):
    prism = tc.Node(tc.shapes.cylinder(1.3, 2, 8), rotation=(0, 1, 0))
    assert ink(prism, outlines=2, crease_angle=angle)[32].sum() == pytest.approx(2 * lines, abs=0.6)


@once
def test_seams_and_doubled_faces_get_no_line():
    sheet = tc.shapes.grid(2, 2, 4, 4)
    halves = [tc.Node(sheet.replace(faces=sheet.faces[part])) for part in (slice(8), slice(8, 16))]
    doubled = sheet.replace(faces=np.concatenate([sheet.triangles, sheet.triangles[:, ::-1]]))
    border = ink(tc.Node(tc.shapes.quad(2, 2)))
    assert border.sum() == pytest.approx(3 * 160, rel=0.02)
    assert_allclose(ink(tc.Scene(halves)), border, atol=0.26)
    assert_allclose(ink(tc.Node(doubled)), border, atol=0.26)


@once
def test_the_rim_of_a_section_is_outlined():
    drawn = ink(tc.Node(tc.shapes.sphere(1)), clip=((0, 0, 0.8), (0, 0, 1)))
    assert drawn[32, 32 + 12] == drawn[32, 32 + 21] == 1
    assert drawn[32, 32 + 16] == drawn[32, 32] == 0


@once
@heavy
def test_they_move_with_a_skin_and_leave_the_data_alone(tmp_path):
    rigged(Gltf()).write(tmp_path / "moving.glb")
    scene = tc.load(tmp_path / "moving.glb").at(0.7)
    tc.save(tmp_path / "posed.glb", scene)
    camera = tc.Camera.fit(scene, (64, 64))
    skinned = ink(scene, camera, backend="gpu", crease_angle=180)
    assert skinned.sum() > 100
    assert difference(skinned, ink(tc.load(tmp_path / "posed.glb"), camera, crease_angle=180)).mean() < 0.002
    frames = [tc.render(parts(), EYE, (40, 30), ("color", "depth"), outlines=on, backend="reference") for on in (0, 4)]
    assert_array_equal(frames[0].depth, frames[1].depth)


@once
def test_what_has_no_effect_is_named():
    with pytest.warns(tc.TexelcastWarning, match="crease_angle.*outlines are off"):
        tc.render(tc.Node(CUBE), size=(4, 4), crease_angle=10, backend="reference")
    with pytest.warns(tc.TexelcastWarning, match="outlines.*no faces"):
        ink(tc.Node(tc.Mesh.from_points(np.eye(3))))
    with pytest.raises(tc.TexelcastError, match="outlines must be"):
        ink(tc.Node(CUBE), outlines=-1)
