"""The values that `load` takes from a file."""

import json

import laspy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc

from ...helpers import WhereInstalled, meshes_of, texelcast

pypcd4 = WhereInstalled("pypcd4")
pyvista = WhereInstalled("pyvista")

PLY = """ply
format ascii 1.0
element vertex 4
property float x
property float y
property float z
property float scalar_Intensity
element face 2
property list uchar int vertex_indices
property int label
end_header
0 0 0 5
1 0 2 6
1 3 0 nan
0 3 0 8
3 0 1 2 4
3 0 2 3 9
"""


def values_of(source, name, **options):
    return np.concatenate([mesh.values for mesh in meshes_of(tc.load(source, values=name, **options))])


@pytest.fixture
def ply(tmp_path):
    (tmp_path / "a.ply").write_text(PLY)
    return tmp_path / "a.ply"


def test_ply_has_those_of_vertices_and_faces(ply):
    assert_array_equal(values_of(ply, "intensity"), (5, 6, np.nan, 8))
    assert_array_equal(values_of(ply, "class"), (4, 4, 4, 9, 9, 9))
    assert tc.load(ply).children[0].mesh.values is None


def test_height_follows_the_up_axis(ply):
    assert_array_equal(values_of(ply, "height"), (0, 0, 3, 3))
    assert_array_equal(values_of(ply, "height", up="-z"), (0, -2, 0, 0))


def test_the_heights_of_a_whole_scene_share_a_range(tmp_path):
    cube = tc.shapes.cube(1)
    nodes = [tc.Node(cube, tc.Material(color=each), translation=(0, y, 0)) for each, y in (("red", 0), ("blue", 5))]
    tc.save(tmp_path / "a.glb", tc.Scene(nodes))
    low, high = (node for node in tc.load(tmp_path / "a.glb", values="height").walk() if node.mesh)
    assert (low.mesh.values.max(), high.mesh.values.min()) == (0.5, 4.5)
    assert low.material.value_range == high.material.value_range == (-0.5, 5.5)
    assert low.material.color == high.material.color == (1, 1, 1, 1)


def test_a_model_that_is_placed_twice_has_two_heights(ply, tmp_path):
    (tmp_path / "a.toml").write_text(
        'version = 1\nnodes = [{model = "a.ply"}, {model = "a.ply", translation = [0, 10, 0]}]'
    )
    assert_array_equal(values_of(tmp_path / "a.toml", "height"), (0, 0, 3, 3, 10, 10, 13, 13))


@pytest.mark.usefixtures("ply")
def test_a_scene_files_own_values_do_not_pass_for_those_that_are_asked_for(tmp_path):
    (tmp_path / "a.toml").write_text('version = 1\nnodes = [{model = "a.ply", values = "intensity"}]')
    assert_array_equal(values_of(tmp_path / "a.toml", "height"), (0, 0, 3, 3))
    with pytest.raises(tc.TexelcastError, match="no values 'speed'"):
        tc.load(tmp_path / "a.toml", values="speed")


@pytest.mark.parametrize("name", ["a.las", "a.laz"])
def test_las(tmp_path, name):
    las = laspy.LasData(laspy.LasHeader(point_format=2))
    las.x, las.y, las.z = (0, 1, 2), (0, 0, 1), (300.25, 301, 299)
    las.intensity, las.classification, las.red = (7, 60_000, 9), (2, 6, 2), (1, 2, 3)
    las.write(path := tmp_path / name)
    assert_array_equal(values_of(path, "intensity"), (7, 60_000, 9))
    assert_array_equal(values_of(path, "class"), (2, 6, 2))
    for height in ("height", "Z"):
        assert_allclose(values_of(path, height), (300.25, 301, 299))


def test_pcd(tmp_path):
    pypcd4.PointCloud.from_xyzi_points(np.arange(8.0).reshape(2, 4)).save(tmp_path / "a.pcd")
    assert_array_equal(values_of(tmp_path / "a.pcd", "intensity"), (3, 7))


@pytest.mark.parametrize(
    ("text", "name", "wanted"),
    [
        ("x,y,z,Temp (C)\n0,0,0,4\n1,0,0,\n2,0,0,6\n", "temp", (4, np.nan, 6)),
        ("x,y,z,height\n0,1,0,4\n1,2,0,5\n", "height", (4, 5)),
        ("x;y;z;t\n0;1;0;4,5\n1;2;0;5,25\n", "3", (4.5, 5.25)),
        ("2\n0 0 0 -70 1 2 3\n1 0 0 40 1 2 3\n", "intensity", (-70, 40)),
    ],
)
def test_tables(tmp_path, text, name, wanted):
    (tmp_path / "a.csv").write_text(text)
    assert_array_equal(values_of(tmp_path / "a.csv", name), wanted)


@pytest.mark.heavy
def test_pyvista():
    plane = pyvista.Plane(i_resolution=2, j_resolution=1)
    plane.point_data["flow"] = np.outer(range(6), (3, 4, 0))
    plane.cell_data["stress"] = (7, 8)
    assert_allclose(values_of(plane, "flow"), 5 * np.arange(6))
    assert_array_equal(values_of(plane, "stress"), (7, 8))


def test_an_unknown_name_lists_those_that_there_are(ply):
    with pytest.raises(tc.TexelcastError, match=r"a\.ply.*'speed'.*scalar_Intensity, label, height"):
        tc.load(ply, values="speed")
    with pytest.raises(tc.TexelcastError, match=r"'intensity'.*it has height"):
        tc.load("cube", values="intensity")


def test_commands_scene_files_and_batches_agree_with_python(ply, tmp_path):
    scene = tc.load(ply, up="z", values="height").restyled(colormap="magma", bands=4)
    wanted = tc.render(scene, size=(160, 120), colorbar=True).color
    (tmp_path / "a.toml").write_text(
        """version = 1
up = "z"
options = {colorbar = true}
nodes = [{model = "a.ply", values = "height", material = {colormap = "magma", bands = 4}}]
"""
    )
    assert_array_equal(tc.render(tc.load(tmp_path / "a.toml"), size=(160, 120)).color, wanted)
    flags = [
        "--up",
        "z",
        "--values",
        "height",
        "--colormap",
        "magma",
        "--bands",
        "4",
        "--colorbar",
        "--size",
        "160x120",
    ]
    for command in (("render", "-o", "a.png"), ("batch", "-o", "out", "--views", "1")):
        done = texelcast(*command, ply, *flags, cwd=tmp_path)
        assert done.returncode == 0 and "warning" not in done.stderr, done.stderr
    assert_array_equal(tc.read_image(tmp_path / "a.png"), wanted)
    assert_array_equal(tc.read_image(next(tmp_path.glob("out/*/view_0000.png")))[:, -30:], wanted[:, -30:])
    assert '"values": "height"' in json.dumps(json.loads((tmp_path / "out/manifest.json").read_text()))
