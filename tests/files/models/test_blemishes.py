"""Models that other programs read past the faults of."""

import contextlib

import numpy as np
import pytest

import texelcast as tc

from ...files.samples import MTL, write_obj
from ...helpers import meshes_of
from ..samples import ply, stl

CORNERS = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\n"
HEADER = "ply\nformat ascii 1.0\nelement vertex 4\n" + "".join(f"property float {axis}\n" for axis in "xyz")
POINTS = "end_header\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n"
FACES = "element face 2\nproperty list uchar int vertex_indices\n"
TEXT_STL = stl(False).decode()


@pytest.mark.parametrize(
    ("name", "text", "warning", "triangles", "points"),
    [
        ("a.stl", TEXT_STL + TEXT_STL.replace("a vertex", "facet holder"), None, 4, 0),
        ("a.stl", TEXT_STL.replace("-1.000000e+00", "-1.#IND00", 1), "1 of 2 faces", 1, 0),
        ("a.ply", ply("ascii").decode().replace("element v", "Made by X\nelement v"), "line 3, 'Made by X'", 3, 0),
        ("a.ply", ply("ascii").decode() + "3 0 1 2\n", "data beyond", 3, 0),
        ("a.ply", HEADER + POINTS.replace("1 1 0", "1 1 inf"), "1 of 4 vertices", 0, 3),
        ("a.ply", HEADER + FACES + POINTS + "3 0 1 2\n3 1 2 9\n", "1 of 2 faces.*index 9", 1, 0),
        ("a.obj", CORNERS + "f 1/1/1 2/2/2 3/3/3\n", None, 1, 0),
        ("a.obj", CORNERS + "vn 0 0 1\nf 1//1 2//1 3//2\n", "1 of 3 indices of normals", 1, 0),
        ("a.obj", CORNERS + "f 1 2 3\nf 1 2\n", "1 of 2 faces .line 6", 1, 0),
        ("a.obj", CORNERS.replace("1 1 0", "1 nan 0") + "f 1 2 3\nf 2 4 3\n", "1 of 4 vertices", 1, 0),
        ("a.obj", CORNERS.replace("1 1 0", "1 nan 0"), "1 of 4 vertices", 0, 3),
        ("a.obj", "v 0 0 1 nan nan nan\n" + CORNERS + "f 1 2 3\nf 1 2\n", "faces.*, and 1 of 5 colors", 1, 0),
        ("a.xyz", "0 0 0\n1 0 0\nnan 1 0\n", "1 of 3 vertices", 0, 2),
    ],
)
def test_what_is_sound_is_drawn_with_one_warning_for_the_rest(tmp_path, name, text, warning, triangles, points):
    (tmp_path / name).write_text(text)
    with pytest.warns(tc.TexelcastWarning, match=warning) if warning else contextlib.nullcontext([]) as caught:
        (mesh,) = meshes_of(tc.load(tmp_path / name))
    assert sum(each.category is tc.TexelcastWarning for each in caught) == bool(warning)
    assert (len(mesh.triangles), len(mesh.points)) == (triangles, points)


def test_strips_restart_and_keep_their_winding(tmp_path):
    strips = "element tristrips 1\nproperty list int int vertex_indices\n"
    (tmp_path / "a.ply").write_text(HEADER + strips + POINTS + "8 0 1 2 3 -1 3 2 0\n")
    assert meshes_of(tc.load(tmp_path / "a.ply"))[0].faces.tolist() == [[0, 1, 2], [1, 3, 2], [3, 2, 0]]


def test_each_face_gets_the_texture_of_its_number(tmp_path):
    header = HEADER.replace("element", "comment TextureFile <this>_A.png\ncomment TextureFile b.png\nelement")
    faces = FACES + "property list uchar float texcoord\nproperty int texnumber\n"
    (tmp_path / "scan.ply").write_text(header + faces + POINTS + "3 0 1 2 6 0 0 1 0 0 1 1\n3 1 3 2 6 1 0 1 1 0 1 0\n")
    for name, color in (("scan_A.png", (255, 0, 0)), ("b.png", (0, 0, 255))):
        tc.write_image(tmp_path / name, np.uint8([[color]]))
    color = tc.render(tc.load(tmp_path / "scan.ply"), size=(8, 8), lighting="none").color
    assert color[[6, 1], [1, 6], :3].tolist() == [[0, 0, 255], [255, 0, 0]]


@pytest.mark.parametrize("line", ["d 0", "Tr 1"])
def test_a_wholly_clear_material_is_taken_as_opaque(tmp_path, line):
    with pytest.warns(tc.TexelcastWarning, match=line):
        assert tc.load(write_obj(tmp_path, mtl=MTL.replace("d 0.5", line))).children[1].material.color[3] == 1
