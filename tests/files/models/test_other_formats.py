"""XYZ, and the formats that Assimp reads."""

import base64
import io
import struct
import sys
import warnings
import zipfile

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.files.images.png import png_bytes

from ...files.samples import SKIN, SQUARE, SQUARE_UV
from ...helpers import meshes_of
from .test_gltf import seen, world_vertices

POINTS = " ".join(map(str, SQUARE.flat))
OBJ_UV = " ".join(map(str, (SQUARE_UV * (1, -1) + (0, 1)).flat))
COLLADA = f"""<?xml version="1.0"?>
<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<library_images><image id="i"><init_from>skin.png</init_from></image></library_images>
<library_effects><effect id="e"><profile_COMMON><technique sid="c"><lambert>
  <diffuse><texture texture="i" texcoord="uv"/></diffuse></lambert></technique>
</profile_COMMON></effect></library_effects>
<library_materials><material id="m" name="m"><instance_effect url="#e"/></material></library_materials>
<library_geometries><geometry id="g"><mesh>
  <source id="p"><float_array id="pa" count="12">{POINTS}</float_array><technique_common>
    <accessor source="#pa" count="4" stride="3"><param name="X"/><param name="Y"/><param name="Z"/></accessor>
  </technique_common></source>
  <source id="t"><float_array id="ta" count="8">{OBJ_UV}</float_array><technique_common>
    <accessor source="#ta" count="4" stride="2"><param name="S"/><param name="T"/></accessor>
  </technique_common></source>
  <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
  <polylist count="1" material="m"><input semantic="VERTEX" source="#v" offset="0"/>
    <input semantic="TEXCOORD" source="#t" offset="0"/><vcount>4</vcount><p>0 1 2 3</p></polylist>
  <lines count="1" material="m"><input semantic="VERTEX" source="#v" offset="0"/><p>0 2</p></lines>
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s"><node id="card" name="card"><translate>0 0 1</translate>
  <instance_geometry url="#g"><bind_material><technique_common><instance_material symbol="m" target="#m"/>
  </technique_common></bind_material></instance_geometry></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene></COLLADA>"""
FBX = f"""; FBX 7.4.0 project file
FBXHeaderExtension: {{
  FBXVersion: 7400
}}
Objects: {{
  Geometry: 1, "Geometry::g", "Mesh" {{
    Vertices: *12 {{
      a: {POINTS.replace(" ", ",")}
    }}
    PolygonVertexIndex: *4 {{
      a: 0,1,2,-4
    }}
    LayerElementUV: 0 {{
      MappingInformationType: "ByPolygonVertex"
      ReferenceInformationType: "Direct"
      UV: *8 {{
        a: {OBJ_UV.replace(" ", ",")}
      }}
    }}
    LayerElementMaterial: 0 {{
      MappingInformationType: "AllSame"
      ReferenceInformationType: "IndexToDirect"
      Materials: *1 {{
        a: 0
      }}
    }}
    Layer: 0 {{
      LayerElement: {{
        Type: "LayerElementUV"
        TypedIndex: 0
      }}
      LayerElement: {{
        Type: "LayerElementMaterial"
        TypedIndex: 0
      }}
    }}
  }}
  Model: 2, "Model::card", "Mesh" {{
    Properties70: {{
      P: "Lcl Translation", "Lcl Translation", "", "A",0,0,1
    }}
  }}
  Material: 3, "Material::m", "" {{
    ShadingModel: "lambert"
  }}
  Texture: 4, "Texture::t", "" {{
    RelativeFilename: "elsewhere.png"
  }}
  Video: 5, "Video::v", "Clip" {{
    RelativeFilename: "elsewhere.png"
    Content: ,
      "{base64.b64encode(png_bytes(SKIN)).decode()}"
  }}
}}
Connections: {{
  C: "OO",2,0
  C: "OO",1,2
  C: "OO",3,2
  C: "OP",4,3, "DiffuseColor"
}}
"""


@pytest.mark.parametrize(("name", "text"), [("a.dae", COLLADA), ("a.fbx", FBX)], ids=["dae", "fbx"])
def test_a_textured_card_is_upright_and_in_its_place(tmp_path, name, text):
    tc.write_image(tmp_path / "skin.png", SKIN)
    (tmp_path / name).write_text(text)
    with warnings.catch_warnings(record=True, action="always") as caught:
        scene = tc.load(tmp_path / name)
    assert ["lines were left out" in str(each.message) for each in caught] == [True] * (name == "a.dae")
    assert_array_equal(seen(scene, lighting="none")[..., :3], SKIN)
    assert scene.find("card") and (world_vertices(scene)[0][:, 2] == 1).all()


def test_a_3ds_card_is_stood_up_with_its_texture_and_its_vertices_numbers(tmp_path):
    def chunk(kind, *parts):
        return struct.pack("<HI", kind, 6 + sum(map(len, parts))) + b"".join(parts)

    def counted(rows, dtype):
        return struct.pack("<H", len(rows)) + np.asarray(rows, dtype).tobytes()

    z_up = SQUARE[:, [0, 2, 1]]
    faces = chunk(0x4120, counted([(2, 3, 0, 0), (0, 1, 2, 0)], "<u2"), chunk(0x4130, b"m\0", counted([0, 1], "<u2")))
    uv = chunk(0x4140, counted(SQUARE_UV * (1, -1) + (0, 1), "<f4"))
    mesh = chunk(0x4000, b"card\0", chunk(0x4100, chunk(0x4110, counted(z_up, "<f4")), uv, faces))
    material = chunk(0xAFFF, chunk(0xA000, b"m\0"), chunk(0xA200, chunk(0xA300, b"SKIN.PNG\0")))
    (tmp_path / "a.3ds").write_bytes(chunk(0x4D4D, chunk(0x3D3D, material, mesh)))
    tc.write_image(tmp_path / "skin.png", SKIN)
    scene = tc.load(tmp_path / "a.3ds")
    assert_array_equal(seen(scene, lighting="none")[..., :3], SKIN)
    assert_allclose(world_vertices(scene)[0], SQUARE[meshes_of(scene)[0].source_vertex], atol=1e-6)


@pytest.mark.parametrize(("kind", "up"), [("off", "y"), ("3mf", "z")])
def test_what_trimesh_writes_is_read_back(tmp_path, kind, up):
    box = trimesh.creation.box((1, 2, 3))
    box.export(tmp_path / f"a.{kind}")
    scene = tc.load(tmp_path / f"a.{kind}")
    (mesh,) = meshes_of(scene)
    assert scene.up == up and trimesh.Trimesh(mesh.vertices, mesh.triangles).volume == pytest.approx(6)


def test_a_3mf_whose_objects_lie_in_other_parts(tmp_path):
    with zipfile.ZipFile(io.BytesIO(trimesh.creation.box().export(file_type="3mf"))) as whole:
        part = whole.read("3D/3dmodel.model")
    main = b"""<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02"
        xmlns:p="http://schemas.microsoft.com/3dmanufacturing/production/2015/06"><resources>
        <object id="2" type="model">
        <components><component p:path="/3D/Objects/a.model" objectid="1"/></components></object></resources>
        <build><item objectid="2" transform="1 0 0 0 1 0 0 0 1 5 0 0"/></build></model>"""
    with zipfile.ZipFile(tmp_path / "a.3mf", "w") as archive:
        archive.writestr("3D/3dmodel.model", main)
        archive.writestr("3D/Objects/a.model", part)
    assert_allclose(world_vertices(tc.load(tmp_path / "a.3mf"))[0].mean(axis=0), (5, 0, 0))


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.off", "OFF\n4000000000 1 0\n0 0 0\n"), ("a.dae", COLLADA[:900]), ("a.fbx", FBX[:400]), ("a.3mf", "PK")],
    ids=["off", "dae", "fbx", "3mf"],
)
def test_damage_is_an_error_that_names_the_file(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(tc.TexelcastError, match=f"{name}: the file is"):
        tc.load(tmp_path / name)


def test_the_line_that_installs_the_extra(tmp_path, monkeypatch):
    (tmp_path / "a.fbx").write_text(FBX)
    monkeypatch.setitem(sys.modules, "assimp_py", None)
    with pytest.raises(tc.TexelcastError, match=r"pip install .assimp-py"):
        tc.load(tmp_path / "a.fbx")


@pytest.mark.parametrize(
    ("text", "color", "normal"),
    [
        ("1\n1 2 3\n", None, None),
        ("X,Y,Z,R,G,B\n1,2,3,255,0,51\n", [1, 0, 0.2, 1], None),
        ("//X Y Z\n1 2 3 0 -1 0\n", None, [0, -1, 0]),
        ("1\t2\t3\t-900\t255\t0\t51\n", [1, 0, 0.2, 1], None),
        ("1; 2; 3; 1; 0; 0.2; 0.6; 0.8; 0\n", [1, 0, 0.2, 1], [0.6, 0.8, 0]),
    ],
)
def test_the_columns_of_xyz(tmp_path, text, color, normal):
    (tmp_path / "a.xyz").write_text(text)
    (mesh,) = meshes_of(tc.load(tmp_path / "a.xyz"))
    for got, expected in ((mesh.vertices, [1, 2, 3]), (mesh.colors, color), (mesh.normals, normal)):
        assert got is None if expected is None else np.allclose(got, [expected])
