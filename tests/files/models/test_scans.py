"""Point clouds, as the formats' own libraries write them."""

import sys

import laspy
import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc

from ...helpers import WhereInstalled, meshes_of, noise, python

pypcd4 = WhereInstalled("pypcd4")

COLORS = noise(20, 1)[:, 0]
NEAR = noise(20, 1, seed=1)[:, 0] / 1000
ON_THE_MAP = np.add(NEAR, (512_345, 5_412_345, 300))


def write_las(path, white=65535):
    header = laspy.LasHeader(point_format=2)
    header.scales, header.offsets = np.full(3, 0.001), ON_THE_MAP.min(axis=0).round()
    las = laspy.LasData(header)
    las.x, las.y, las.z = ON_THE_MAP.T
    las.red, las.green, las.blue = COLORS.T.astype(np.uint16) * (white // 255)
    las.write(path)
    return path


def write_pcd(path, encoding="binary"):
    rows = np.column_stack([NEAR.astype(np.float32), pypcd4.PointCloud.encode_rgb(COLORS)])
    pypcd4.PointCloud.from_xyzrgb_points(rows).save(path, pypcd4.Encoding(encoding))
    return path


@pytest.mark.parametrize(("name", "white"), [("a.las", 65535), ("a.laz", 255)])
def test_map_coordinates_keep_their_millimetres(tmp_path, name, white):
    scene = tc.load(write_las(tmp_path / name, white))
    (mesh,) = meshes_of(scene)
    assert_allclose(mesh.vertices, ON_THE_MAP, rtol=0, atol=1e-6)
    assert_allclose(mesh.colors[:, :3] * 255, COLORS, atol=1e-3)
    at_home = tc.Scene([tc.Node(tc.Mesh.from_points(NEAR, colors=COLORS))], up="z")
    assert (tc.render(scene, size=(90, 70)).color != tc.render(at_home, size=(90, 70)).color).mean() < 1e-3


@pytest.mark.parametrize("encoding", ["binary", "binary_compressed"])
def test_a_pcd_has_its_packed_colours(tmp_path, encoding):
    (mesh,) = meshes_of(tc.load(write_pcd(tmp_path / "a.pcd", encoding)))
    assert_allclose(mesh.vertices, NEAR, atol=1e-6)
    assert_allclose(mesh.colors[:, :3] * 255, COLORS, atol=1e-3)


PCD = """# .PCD v0.7
VERSION 0.7
FIELDS x y z rgb normal_x normal_y normal_z
SIZE 4 4 4 4 4 4 4
TYPE F F F U F F F
COUNT 1 1 1 1 1 1 1
WIDTH 1
HEIGHT 1
VIEWPOINT 0 0 0 1 0 0 0
POINTS 1
DATA ascii
1 2 3 16711731 0 1 0
"""


@pytest.mark.parametrize(
    ("name", "text", "count"),
    [
        ("a.pcd", PCD, 1),
        ("a.pts", "1\n1 2 3 -900 255 0 51\n1\n1 2 3 -900 255 0 51\n", 2),
        ("a.asc", "//X Y Z R G B\n1 2 3 255 0 51\n", 1),
        ("a.csv", 'id,"Red","Green","Blue",z,y,x\ntree,65535,0,13107,"3",2,1,\n,,,,\n', 1),
    ],
    ids=["pcd", "pts", "asc", "csv"],
)
def test_tables_of_points(tmp_path, name, text, count):
    (tmp_path / name).write_text(text)
    (mesh,) = meshes_of(tc.load(tmp_path / name))
    assert_allclose(np.hstack([mesh.vertices, mesh.colors]), [(1, 2, 3, 1, 0, 0.2, 1)] * count)


def test_splats_without_a_shape_are_points_of_their_colour(tmp_path):
    names = "".join(f"property float {name}\n" for name in ("x", "y", "z", "f_dc_0", "f_dc_1", "f_dc_2", "opacity"))
    (tmp_path / "a.ply").write_text(f"ply\nformat ascii 1.0\nelement vertex 1\n{names}end_header\n0 0 0 1.7725 0 -9 5")
    with pytest.warns(tc.TexelcastWarning, match="splats, which are drawn as points"):
        assert_allclose(meshes_of(tc.load(tmp_path / "a.ply"))[0].colors, [(1, 0.5, 0, 1)], atol=1e-4)


def test_claims_and_other_content_are_refused(tmp_path, monkeypatch):
    las = write_las(tmp_path / "a.las").read_bytes()
    for name, data, cause in (
        ("b.las", las[:107] + b"\xff" * 4 + las[111:], "over the limit"),
        ("c.las", las[:-26], "cut short"),
        ("b.pcd", PCD.replace("POINTS 1", "POINTS 4000000000").encode(), "over the limit"),
        ("b.asc", b"ncols 2\nnrows 2\n", "Esri grid"),
    ):
        (tmp_path / name).write_bytes(data)
        with pytest.raises(tc.TexelcastError, match=f"{name}.*{cause}"):
            tc.load(tmp_path / name)
    monkeypatch.setitem(sys.modules, "laspy", None)
    with pytest.raises(tc.TexelcastError, match=r"pip install .laspy.*lazrs.*pypcd4"):
        tc.load(tmp_path / "a.las")


def test_a_laz_that_crashes_its_decoder_is_refused(tmp_path):
    data = bytearray(write_las(tmp_path / "a.laz").read_bytes())
    first_point = int.from_bytes(data[96:100], "little")
    table = int.from_bytes(data[first_point : first_point + 8], "little")
    data[table + 4 : table + 8] = (0xF000_0000).to_bytes(4, "little")  # how many chunks there are
    (tmp_path / "a.laz").write_bytes(data)
    code = f"""
        try:
            tc.load({str(tmp_path / "a.laz")!r})
        except tc.TexelcastError as error:
            print(error)
    """
    assert "a.laz: the file is damaged" in python(code)


@pytest.mark.linux
def test_reading_laz_leaves_no_thread_that_a_fork_would_lose(tmp_path):
    code = f"""
        import os
        tc.load({str(write_las(tmp_path / "a.las"))!r})
        before = len(os.listdir("/proc/self/task"))
        tc.load({str(write_las(tmp_path / "a.laz"))!r})
        print(len(os.listdir("/proc/self/task")) - before)
    """
    assert python(code) == "0\n"


def test_a_pcd_unpacks_to_no_more_than_it_declares(tmp_path):
    header = b"VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH 2\nHEIGHT 1\nPOINTS 2\n"
    packed = b"\0\0" + b"\xe0\xff\0" * 1000
    sizes = np.array([len(packed), 264_001], "<u4").tobytes()
    (tmp_path / "a.pcd").write_bytes(header + b"DATA binary_compressed\n" + sizes + packed)
    with pytest.raises(tc.TexelcastError, match="would unpack to 264,001 bytes, and has 2 points"):
        tc.load(tmp_path / "a.pcd")


def test_only_an_organised_cloud_may_have_gaps_with_no_warning(tmp_path):
    text = "VERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH {}\nHEIGHT {}\nPOINTS 4\nDATA ascii\n"
    text += "nan nan nan\n0 0 1\n1 0 1\n0 1 1\n"
    (tmp_path / "a.pcd").write_text(text.format(2, 2))
    assert meshes_of(tc.load(tmp_path / "a.pcd"))[0].points.tolist() == [1, 2, 3]
    (tmp_path / "a.pcd").write_text(text.format(4, 1))
    with pytest.warns(tc.TexelcastWarning, match="1 of 4 vertices"):
        tc.load(tmp_path / "a.pcd")
