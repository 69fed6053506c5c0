import codecs
import os
import unicodedata

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.scene.material import shine_of

from ...helpers import meshes_of, snapshot
from ..samples import MTL, OBJ, SCENE, SKIN, SQUARE, SQUARE_UV, write_obj, write_scene

VERTICES = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"


def test_materials_quads_and_uv(tmp_path):
    skin, plain = tc.load(write_obj(tmp_path)).children
    assert (skin.name, skin.mesh.faces.shape, plain.mesh.faces.shape) == ("café skin", (1, 4), (1, 3))
    assert_array_equal(skin.mesh.vertices, SQUARE)
    assert_array_equal(skin.mesh.uv, SQUARE_UV)
    assert_array_equal(skin.material.texture, SKIN)
    assert plain.material.color == (0.2, 0.4, 0.6, 0.5) and plain.mesh.uv is None


def test_negative_indices_count_back_from_where_they_stand(tmp_path):
    (mesh,) = meshes_of(tc.load(write_obj(tmp_path, VERTICES + "f -4 -3 -2\nv 5 5 5\nvn 0 0 1\nf -1//-1 -2//1 1//1")))
    assert mesh.vertices[mesh.faces].tolist() == [[[0, 0, 0], [1, 0, 0], [1, 1, 0]], [[5, 5, 5], [0, 1, 0], [0, 0, 0]]]


def test_colours_lines_points_and_bare_clouds(tmp_path):
    coloured = VERTICES.replace(" 0\n", " 0 1 0.5 0 # orange\n")
    (mesh,) = meshes_of(tc.load(write_obj(tmp_path, coloured + "l 1 2 3\np 4 1\n")))
    assert (mesh.lines.tolist(), mesh.points.tolist(), mesh.colors[0].tolist()) == ([[0, 1, 2]], [3, 0], [1, 0.5, 0, 1])
    assert len(meshes_of(tc.load(write_obj(tmp_path, VERTICES)))[0].points) == 4


def test_a_lone_material_applies_with_its_options(tmp_path):
    obj = "mtllib model.mtl\n" + VERTICES + "vt 1 1\nf 1/1 2/1 3/1\n"
    mtl = "newmtl only\nTr 0.25\nKe 1 0 0\nmap_Kd -clamp on -s 2 3 1 -o .5 -0.25 -bm 1 skin.png\nmap_d skin.png"
    (node,) = tc.load(write_obj(tmp_path, obj, mtl)).children
    assert (node.material.wrap, node.material.color[3], node.material.emissive) == ("clamp", 0.75, (1, 0, 0))
    assert_array_equal(node.material.texture, SKIN[..., [0, 1, 2, 0]])
    assert_allclose(node.mesh.uv[0], (2.5, 1 - 2.75))


WAYS_TO_SAVE = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16, unmarked": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" 1", "\t1").replace("\n", " \t\n\t").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
def test_files_as_people_save_them(tmp_path, way):
    clean = snapshot(write_scene(tmp_path))
    for name, text in (("model.obj", OBJ), ("model.mtl", MTL), ("scene.toml", SCENE)):
        (tmp_path / name).write_bytes(WAYS_TO_SAVE[way](text))
        assert_array_equal(snapshot(tmp_path / "scene.toml"), clean)


def test_material_names_match_however_their_accents_are_composed(tmp_path):
    assert tc.load(write_obj(tmp_path, mtl=unicodedata.normalize("NFD", MTL))).children[0].material.texture is not None


def test_continued_lines_and_upper_case_names(tmp_path):
    clean = snapshot(write_obj(tmp_path))
    write_obj(tmp_path, "# from C:\\\n" + OBJ.replace("2/2/1 ", "2/2/1 \\\n  "), MTL.replace("0.4 ", "0.4 \\\n"))
    for name in ("model.obj", "model.mtl"):
        (tmp_path / name).rename(tmp_path / name.upper())
    assert_array_equal(snapshot(tmp_path / "MODEL.OBJ"), clean)


@pytest.mark.parametrize(
    ("named", "stored"),
    [
        ("my skin.png", "my skin.png"),
        ('"my skin.png"', "my skin.png"),
        ("peau é.png", unicodedata.normalize("NFD", "peau é.png")),
        (".\\Maps\\SKIN.PNG", "maps/skin.png"),
        ("../other maps/a.png", "../other maps/a.png"),
        ("C:\\Users\\me\\maps\\a.png", "maps/a.png"),
        ("/home/elsewhere/a.png", "a.png"),
        ("a.png", "Textures/a.png"),
    ],
)
def test_texture_names_from_other_computers(tmp_path, named, stored):
    tc.write_image(tmp_path / "model" / stored, SKIN[::-1])
    assert_array_equal(
        tc.load(write_obj(tmp_path / "model", mtl=MTL.replace("skin.png", named))).children[0].material.texture,
        SKIN[::-1],
    )


@pytest.mark.linux
def test_two_files_that_could_be_meant_are_named(tmp_path):
    for name in ("Map.png", "MAP.png"):
        tc.write_image(tmp_path / name, SKIN)
    with pytest.raises(tc.TexelcastError, match=r"could mean 'MAP\.png' or 'Map\.png'"):
        tc.load(write_obj(tmp_path, mtl=MTL.replace("skin.png", "map.png")))


@pytest.mark.parametrize(
    "name", ["gone.png", "pipe.png", "../notes.txt", "link.png", "http://localhost/a.png", "x" * 999, "\x1b[2J.png"]
)
@pytest.mark.posix
def test_what_is_missing_or_must_not_be_followed_gives_a_warning_and_the_model_draws(tmp_path, name):
    path = write_obj(tmp_path / "model", mtl=MTL.replace("skin.png", name))
    os.mkfifo(path.with_name("pipe.png"))
    (tmp_path / "notes.txt").write_text("private")
    path.with_name("link.png").symlink_to(tmp_path / "notes.txt")
    with pytest.warns(tc.TexelcastWarning, match="was not found") as caught:
        assert snapshot(path).any()
    assert name[-6:] in str(caught[0].message) and str(caught[0].message).isprintable()


@pytest.mark.parametrize(
    ("obj", "mtl", "message"),
    [
        (OBJ.replace("model.mtl", "gone.mtl"), MTL, "gone.mtl"),
        (OBJ.replace("usemtl plain", "usemtl other"), MTL, "'other'"),
        (OBJ + "curv 0 1 1 2\n", MTL, "line 17: 'curv'"),
        (OBJ, MTL + "disp skin.png", "disp"),
    ],
)
def test_nothing_is_dropped_silently(tmp_path, obj, mtl, message):
    with pytest.warns(tc.TexelcastWarning, match=message):
        tc.load(write_obj(tmp_path, obj, mtl))


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ("f 1 2 9", "line 5: there is no vertex 9"),
        ("f 1 2 0", "line 5: there is no vertex 0"),
        ("f 1 2 \\\n3\nf 1 2 -5", "line 7: there is no vertex -5"),
        ("f 1 2 3\nf 2 3 4\nf 1 2", "line 7: .*cut short"),
        ("f 1 2 3\nf 1 2\nf 1 2 7\n", "line 6: .*2 of 3 faces are bad"),
        ("f 1 2", "line 5: 'f' needs 3"),
        ("f 1 2 3x", "line 5: '3x' is not a whole number"),
        ("v 1 nan 0", "line 5: a number is not finite"),
        ("v 1,5 0 0", "line 5: '1,5'.*point"),
        ("v 1 2 -", "line 5: '-'"),
    ],
)
def test_mistakes_name_the_file_and_the_line(tmp_path, rest, message):
    with pytest.raises(tc.TexelcastError, match=rf"model\.obj: {message}"):
        tc.load(write_obj(tmp_path, VERTICES + rest))


def test_split_vertices_keep_their_own_uv_and_normals(tmp_path, random):
    corners = random.integers(1, 7, (40, 3, 3))
    arrays = {"v": random.random((6, 3)), "vt": random.random((6, 2)), "vn": random.random((6, 3))}
    lines = [f"{key} {' '.join(map(str, row))}" for key, rows in arrays.items() for row in rows]
    lines += ["f " + " ".join("/".join(map(str, corner)) for corner in face) for face in corners]
    (mesh,) = meshes_of(tc.load(write_obj(tmp_path, "\n".join(lines))))
    loaded = mesh.vertices, mesh.uv * (1, -1) + (0, 1), mesh.normals
    for got, given, index in zip(loaded, arrays.values(), np.moveaxis(corners, 2, 0), strict=True):
        assert_allclose(got[mesh.faces], given[index - 1], atol=1e-6)


def test_a_colour_that_runs_to_255_is_taken_so_with_a_warning(tmp_path):
    with pytest.warns(tc.TexelcastWarning, match="line 5.*write 'Kd 0.8 0.251 0.098'"):
        scene = tc.load(write_obj(tmp_path, mtl=MTL.replace("0.2 0.4 0.6", "204 64 25")))
    assert_allclose(scene.children[1].material.color[:3], np.divide((204, 64, 25), 255))


def test_maps_of_shine_and_relief(tmp_path):
    path = write_obj(tmp_path)
    tc.write_image(tmp_path / "grey.png", np.full((2, 2), 51, np.uint8))
    tc.write_image(tmp_path / "ramp.png", np.uint8(np.indices((256, 256)).sum(axis=0) // 2))

    def loaded(lines):
        (tmp_path / "model.mtl").write_text(f"newmtl café skin\n{lines}\nnewmtl plain", encoding="utf-8")
        return tc.load(path).children[0]

    assert shine_of(loaded("Ks 1 1 1\nNs 200").material) is None
    assert loaded("map_Pr grey.png\nPm 1").material.metallic_roughness_texture[0, 0, 1:].tolist() == [51, 255]
    assert loaded("map_Ks grey.png\nNs 30").material.metallic_roughness_texture[0, 0, 1:].tolist() == [
        pytest.approx(229.5, abs=0.5),
        0,
    ]
    node = loaded("map_Bump -bm 3 -s 2 2 skin.png")
    assert node.material.normal_scale == 3 and np.ptp(node.mesh.normal_uv, axis=0).tolist() == [2, 2]
    assert_array_equal(node.material.normal_texture, SKIN)
    uphill = loaded("bump ramp.png").material.normal_texture[9, 9].astype(int)  # it rises to the right, and downwards
    assert uphill[0] < 128 <= uphill[1]


@pytest.mark.parametrize("header", ["# Blender MTL File: 'None'", "# Blender 4.2.1 LTS MTL File: 'a.blend'"])
def test_blenders_colours_are_linear_and_give_way_to_a_texture(tmp_path, header):
    def material(statements):
        (tmp_path / "a.mtl").write_text(f"{header}\nnewmtl a\n{statements}")
        (tmp_path / "a.obj").write_text("mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nusemtl a\nf 1 2 3\n")
        return tc.load(tmp_path / "a.obj").children[0].material

    tc.write_image(tmp_path / "skin.png", SKIN)
    plain = material("Kd 0.799103 0.603827 0.104617\nKe 0.215861 0 1")
    assert np.rint(np.multiply((*plain.color[:3], *plain.emissive), 255)).tolist() == [231, 204, 91, 128, 0, 255]
    assert material("Kd 0.64 0.64 0.64\nmap_Kd skin.png").color == (1, 1, 1, 1)
