"""3MF and OFF. The expected colours are worked out from the formats' definitions."""

import io
import tracemalloc
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.files.images.png import png_bytes

from ...helpers import meshes_of
from ..samples import SKIN, SQUARE, SQUARE_UV
from .test_gltf import seen, world_vertices

RED, BLUE = (255, 0, 0, 255), (0, 0, 255, 255)
COLORS = '<m:colorgroup id="1"><m:color color="#FF0000"/><m:color color="#0000ff00"/></m:colorgroup>'
BASES = """<basematerials id="2"><base name="a" displaycolor="#FF000000"/><base name="b" displaycolor="#0000FF"/>
    <base name="c" displaycolor="#0000FF80"/></basematerials>"""
COORDINATES = "".join(f'<m:tex2coord u="{u}" v="{1 - v}"/>' for u, v in SQUARE_UV)
TEXTURE = f"""<m:texture2d id="3" path="/3D/Textures/my%20skin.png" contenttype="image/png" filter="nearest"/>
    <m:texture2dgroup id="4" texid="3">{COORDINATES}</m:texture2dgroup>"""
BY_CORNER = 'p1="0" p2="1" p3="2"', 'p1="0" p2="2" p3="3"'


def model(resources="", own="", triangles=("", ""), build='<item objectid="9"/>', unit="millimeter"):
    """The square. Its first triangle is the lower left."""
    vertices = "".join(f'<vertex x="{x}" y="{y}" z="{z}"/>' for x, y, z in SQUARE)
    return f"""<?xml version="1.0" encoding="UTF-8"?>
    <model unit="{unit}" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02" xmlns:m="m" xmlns:p="p">
    <resources>{resources}<object id="9" name="card" {own}><mesh><vertices>{vertices}</vertices><triangles>
    <triangle v1="0" v2="1" v3="2" {triangles[0]}/><triangle v1="0" v2="2" v3="3" {triangles[1]}/>
    </triangles></mesh></object></resources><build>{build}</build></model>"""


def archive(text, skin=SKIN, **parts):
    rels = '<Relationships><Relationship Target="/3D/Main.model" Type="http://x/2013/01/3dmodel"/></Relationships>'
    files = {"_rels/.rels": rels, "3D/main.model": text, "3D/Textures/my skin.png": png_bytes(skin)}
    with zipfile.ZipFile(stored := io.BytesIO(), "w") as file:
        for name, content in (files | {f"3D/{name}.model": part for name, part in parts.items()}).items():
            file.writestr(name, content)
    return stored.getvalue()


@pytest.fixture
def load(tmp_path):
    def load(data, name="a.3mf"):
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        return tc.load(tmp_path / name)

    return load


def halves(scene):
    picture = seen(scene, lighting="none", background=(0, 0, 0, 0))
    return tuple(picture[3, 0]), tuple(picture[0, 3])


@pytest.mark.parametrize(
    ("own", "triangles", "expected"),
    [
        ('pid="1" pindex="0"', ("", ""), (RED, RED)),
        ('pid="1" pindex="0"', ("", 'p1="1"'), (RED, BLUE)),
        ("", ('pid="2" p1="1"', 'pid="1" p1="0"'), (BLUE, RED)),
        ('pid="2" pindex="0"', ("", 'p1="2"'), (RED, (0, 0, 255, 128))),
        ('pid="5" pindex="0"', ("", 'p1="1"'), ((137, 0, 225, 255), (188, 0, 188, 255))),  # mixed in linear light
    ],
)
def test_each_triangle_of_a_3mf_has_its_own_colour(load, own, triangles, expected):
    mixed = """<m:compositematerials id="5" matid="2" matindices="0 1">
        <m:composite values="0.25 0.75"/><m:composite values="0 0"/></m:compositematerials>"""
    scene = load(archive(model(COLORS + BASES + mixed, own, triangles)))
    assert halves(scene) == expected and scene.up == "z" and scene.find("card")


def test_a_texture_in_the_archive_is_upright(load):
    scene = load(archive(model(TEXTURE, 'pid="4" pindex="0"', BY_CORNER)))
    assert_array_equal(seen(scene, lighting="none")[..., :3], SKIN)
    assert meshes_of(scene)[0].source_vertex.tolist() == [0, 1, 2, 0, 2, 3]


@pytest.mark.parametrize("method", ["mix", "multiply"])
def test_a_texture_lies_over_a_base_material(load, method):
    entries = "".join(f'<m:multi pindices="0 {corner}"/>' for corner in range(4))
    layers = f'<m:multiproperties id="6" pids="2 4" blendmethods="{method}">{entries}</m:multiproperties>'
    alpha = np.uint8(255 * np.eye(4))[..., None]
    scene = load(archive(model(BASES + TEXTURE + layers, 'pid="6" pindex="0"', BY_CORNER), np.dstack([SKIN, alpha])))
    expected = np.where(alpha, SKIN, RED[:3]) if method == "mix" else SKIN * (1, 0, 0)
    assert_array_equal(seen(scene, lighting="none")[..., :3], expected)


def test_an_item_in_another_part_has_its_place_and_its_unit(load):
    build = '<item objectid="9" p:path="/3D/other.model" transform="0 1 0 -1 0 0 0 0 1 5 0 0"/><item objectid="9"/>'
    far, near = world_vertices(load(archive(model(build=build), other=model(unit="centimeter"))))
    assert_allclose(far, 10 * SQUARE[:, [1, 0, 2]] * (-1, 1, 1) + (5, 0, 0))
    assert_allclose(near, SQUARE)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (model(triangles=('paint_color="4"', "")), "painted filaments"),
        (model('<s:slicestack id="1"><s:vertex x="0" y="0"/></s:slicestack>'), "slices"),
        (model(COLORS, 'pid="1" pindex="7"'), "2 of 2 triangles' colours"),
        (model(TEXTURE.replace("skin", "coat"), 'pid="4" pindex="0"'), "is not in its archive"),
    ],
    ids=["paint", "slices", "index", "texture"],
)
def test_what_a_3mf_is_drawn_without_is_named(load, text, warning):
    with pytest.warns(tc.TexelcastWarning, match=warning):
        assert len(meshes_of(load(archive(text)))[0].triangles) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (model('<object id="1"><component objectid="1"/></object>', build='<item objectid="1"/>'), "a cycle"),
        (model(build='<item objectid="9" p:path="/gone.model"/>'), "lacks the part"),
        (model().replace("<model", '<!DOCTYPE m [<!ENTITY a "b">]><model'), "XML entities"),
        (model().replace('v3="2"', ""), "a <triangle> has no v3"),
    ],
    ids=["cycle", "part", "entity", "corner"],
)
def test_a_bad_3mf_is_refused_with_its_cause(load, text, cause):
    with pytest.raises(tc.TexelcastError, match=f"a.3mf.*{cause}"):
        load(archive(text))


def off(keyword="OFF\n", vertex="", faces=("", "")):
    rows = "".join(f"{x} {y} {z} {vertex}\n" for x, y, z in SQUARE)
    return f"# a square\n{keyword}4 2 0\n\n{rows}3 0 1 2 {faces[0]}\n3 0 2 3 {faces[1]}\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (off("COFF\n", "0 0 128 255"), [(0, 0, 128, 255)] * 2),
        (off("CNOFF ", "0 0 1  1.0 0.0 0.0"), [RED, RED]),
        (off("OFF", faces=("255 0 0", "0 0 255 255")), [RED, BLUE]),
        (off("", faces=("1 0 0 1", "")), [RED, (189, 201, 219, 255)]),
    ],
    ids=["bytes", "floats", "faces", "some"],
)
def test_the_colours_of_an_off(load, text, expected):
    assert list(halves(load(text, "a.off"))) == expected


def test_an_off_keeps_a_large_polygon_and_a_line(load):
    angles = np.arange(40) * np.pi / 20
    rows = "".join(f"{np.cos(angle)} {np.sin(angle)} 0\n" for angle in angles)
    (mesh,) = meshes_of(load(f"OFF\n40 2 0\n{rows}40 {' '.join(map(str, range(40)))}\n2 0 20\n", "a.off"))
    assert mesh.faces.tolist() == [list(range(40))] and mesh.lines.tolist() == [[0, 20]]


@pytest.mark.parametrize(("declared", "complaint"), [(1000, "damaged"), (None, "not valid XML")])
def test_a_3mf_is_never_unpacked_whole(tmp_path, declared, complaint):
    with zipfile.ZipFile(tmp_path / "a.3mf", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("3D/3dmodel.model", b"<model>" + b" " * (40 << 20))
        archive.infolist()[0].file_size = declared or archive.infolist()[0].file_size
    tracemalloc.start()
    try:
        with pytest.raises(tc.TexelcastError, match=complaint):
            tc.load(tmp_path / "a.3mf")
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()
