"""Values for a file's vertices still fit once a reader has split or dropped some."""

import pickle
import struct
import zlib

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.files.models.numbering import vertex_lists

from ...helpers import meshes_of

PLACES = np.array([(9, 9, 9), (-1.1, -1, 0.3), (1.7, -1, 0), (1, 1.3, 0.1), (-1, 1, 0), (7, 7, 7), (8, 8, 8)])
FACES = [(3, 1, 2), (1, 3, 4)]
ROWS = "".join("{} {} {}\n".format(*row) for row in PLACES)
OBJ = "".join(f"v {row}\n" for row in ROWS.splitlines()) + "vt 0 0\nvt 1 0\nvt 0 1\nf 4/3 2/1 3/2\n{}f 2/2 4/3 5/1\n"
PLY = (
    "ply\nformat ascii 1.0\nelement vertex 7\nproperty float x\nproperty float y\nproperty float z\nelement face 2\n"
    "property list uchar int vertex_indices\nproperty list uchar float texcoord\nend_header\n"
    f"{ROWS}3 3 1 2 6 0 0 1 0 0 1\n3 1 3 4 6 0 0 1 0 0 1\n"
)
DAE = f"""<?xml version="1.0"?><COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<library_geometries><geometry id="g"><mesh><source id="p"><float_array id="a" count="21">{ROWS}</float_array>
<technique_common><accessor source="#a" count="7" stride="3"><param name="X" type="float"/>
<param name="Y" type="float"/><param name="Z" type="float"/></accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<triangles count="2"><input semantic="VERTEX" source="#v" offset="0"/><p>3 1 2 1 3 4</p></triangles>
</mesh></geometry></library_geometries><library_visual_scenes><visual_scene id="s"><node><instance_geometry url="#g"/>
</node></visual_scene></library_visual_scenes><scene><instance_visual_scene url="#s"/></scene></COLLADA>"""
FILES = {
    "seam.obj": OBJ.format(""),
    "parts.obj": OBJ.format("o other\n"),
    "corners.ply": PLY,
    "a.off": f"OFF\n7 2 0\n{ROWS}3 3 1 2\n3 1 3 4\n",
    "a.dae": DAE,
}


@pytest.fixture(params=[*FILES, "a.3mf", "trimesh"])
def scene(request, tmp_path):
    peer, path = trimesh.Trimesh(PLACES, FACES, process=False), tmp_path / request.param
    if request.param == "trimesh":
        peer.visual.face_colors = [(255, 0, 0), (0, 255, 0)]
        return tc.load(peer)
    path.write_text(FILES[path.name]) if path.name in FILES else peer.export(path)
    return tc.load(path)


def test_each_vertex_knows_its_number(scene):
    for mesh in meshes_of(pickle.loads(pickle.dumps(scene))):
        assert mesh.source_count == 7
        assert_allclose(mesh.vertices, PLACES[mesh.source_vertex], rtol=1e-6)
        moved = mesh.replace(vertices=2 * PLACES, colors=PLACES.clip(0, 1))
        assert_allclose(moved.vertices, 2 * mesh.vertices, rtol=1e-6)
        assert_allclose(moved.replace(vertices=PLACES).colors[:, :3], mesh.vertices.clip(0, 1), rtol=1e-6)


def test_a_frame_interpolates_the_files_values(scene):
    outputs = "triangle_id", "barycentrics", "object_id", "position"
    frame = tc.render(scene, tc.Camera.look_at((0, 0, 4), (0, 0, 0)), (32, 32), outputs)
    assert (frame.triangle_id >= 0).sum() > 200
    assert_allclose(frame.interpolate(PLACES), frame.position, atol=1e-5)


def test_stl_counts_three_to_a_facet_and_lost_vertices_keep_their_places(tmp_path):
    trimesh.Trimesh(PLACES, FACES, process=False).export(tmp_path / "a.stl")
    (mesh,) = meshes_of(tc.load(tmp_path / "a.stl"))
    assert_allclose(mesh.vertices, PLACES[np.ravel(FACES)][mesh.source_vertex], rtol=1e-6)
    (tmp_path / "a.ply").write_text(PLY.replace("9.0 9.0", "nan 9.0").replace("texcoord", "other"))
    with pytest.warns(tc.TexelcastWarning):
        assert meshes_of(tc.load(tmp_path / "a.ply"))[0].source_vertex.tolist() == [1, 2, 3, 4, 5, 6]


def test_the_lists_of_an_fbx_file_are_found():
    packed = zlib.compress(PLACES.astype("<f8").tobytes())
    binary = b"\x08Verticesd" + struct.pack("<3I", 21, 1, len(packed)) + packed
    for data in (binary, b"Vertices: *21 {\n a: " + ",".join(map(str, PLACES.ravel())).encode() + b"\n}"):
        assert_array_equal(vertex_lists(data, ".fbx"), [np.float32(PLACES)])


def test_a_mesh_of_ones_own_is_its_own_source():
    cube = tc.shapes.cube()
    assert (cube.source_vertex.tolist(), cube.source_count) == (list(range(24)), 24)
    corners = cube.replace(source_vertex=np.arange(24) % 6)
    assert corners.replace(vertices=np.eye(3), faces=[[0, 1, 2]], uv=None).source_count == 3
    frame = tc.render(tc.Node(corners), size=(8, 8), outputs=("triangle_id", "barycentrics"))
    with pytest.warns(tc.TexelcastWarning, match="as many vertices"):
        assert frame.interpolate(np.arange(6)).dtype.kind == "i"
    assert frame.interpolate(np.arange(6), per="vertex").dtype.kind == "f"
    with pytest.raises(tc.TexelcastError, match=r"source_vertex\[6\]"):
        cube.replace(source_vertex=range(24), source_count=6)
