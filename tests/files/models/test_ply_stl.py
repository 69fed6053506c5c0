import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc

from ...helpers import meshes_of
from ..samples import SKIN, SQUARE, SQUARE_UV, ply, stl
from .test_gltf import seen


def loaded(path, data):
    path.write_bytes(data)
    return tc.load(path)


@pytest.mark.parametrize("encoding", ["ascii", "binary_little_endian", "binary_big_endian"])
def test_ply_keeps_mixed_polygons_and_colours(tmp_path, encoding):
    (mesh,) = meshes_of(loaded(tmp_path / "a.ply", ply(encoding)))
    assert [face.tolist() for face in mesh.faces] == [[0, 1, 2, 3], [2, 4, 3]]
    assert_array_equal(mesh.vertices[:4], SQUARE)
    assert_allclose(mesh.colors[4], (1, 0.2, 0, 1))


@pytest.mark.parametrize("per_corner", [False, True])
def test_ply_textures(tmp_path, per_corner):
    uv = SQUARE_UV * (1, -1) + (0, 1)
    header = "ply\nformat ascii 1.0\ncomment TextureFile skin.png\nelement vertex 4\n"
    header += "".join(f"property float {name}\n" for name in ("xyz" if per_corner else "xyzst"))
    header += (
        "element face 1\nproperty list uchar int vertex_index\n" + per_corner * "property list uchar float texcoord\n"
    )
    values = (
        [*SQUARE.flat, 4, 0, 1, 2, 3, 8, *uv.flat] if per_corner else [*np.hstack([SQUARE, uv]).flat, 4, 0, 1, 2, 3]
    )
    tc.write_image(tmp_path / "skin.png", SKIN)
    scene = loaded(tmp_path / "a.ply", f"{header}end_header\n{' '.join(map(str, values))}".encode())
    assert_array_equal(seen(scene, lighting="none")[..., :3], SKIN)


@pytest.mark.parametrize(
    ("kind", "options"),
    [("ply", {}), ("ply", {"encoding": "ascii"}), ("stl", {}), ("stl_ascii", {}), ("obj", {}), ("glb", {})],
)
def test_what_trimesh_writes_is_read_back(tmp_path, kind, options):
    ball = trimesh.creation.icosphere(1)
    data = ball.export(file_type=kind, **options)
    (mesh,) = meshes_of(loaded(tmp_path / f"a.{kind[:3]}", data.encode() if isinstance(data, str) else data))
    assert_allclose(mesh.vertices[mesh.faces], ball.triangles, atol=1e-6)


def test_point_clouds(tmp_path):
    cloud = trimesh.PointCloud(SQUARE, colors=np.uint8([(255, 0, 51, 255)] * 4))
    for scene in (tc.load(cloud), loaded(tmp_path / "a.ply", cloud.export(file_type="ply"))):
        (mesh,) = meshes_of(scene)
        assert_array_equal(mesh.vertices[mesh.points], SQUARE)
        assert_allclose(mesh.colors[0], (1, 0, 0.2, 1))


@pytest.mark.parametrize(
    ("header", "attribute"), [(b"", 0x8000 | 31 << 10), (b"COLOR=\0\0\xff\xff", 31), (b"COLOR=\xff\0\0\xff", 0x8000)]
)
def test_stl_colours(tmp_path, header, attribute):
    assert (seen(loaded(tmp_path / "a.stl", stl(True, header, attribute)), lighting="none") == (255, 0, 0, 255)).all()


@pytest.mark.parametrize("name", ["a.stl", "b.stl", "a.ply", "b.ply"])
def test_a_file_that_is_cut_short_is_refused(tmp_path, name):
    data = {"a.stl": stl(True), "b.stl": stl(False), "a.ply": ply("ascii"), "b.ply": ply("binary_big_endian")}[name]
    assert seen(loaded(tmp_path / name, data))[..., 3].all()
    for length in range(len(data) - 12 if name == "b.stl" else len(data) - 1):
        with pytest.raises(tc.TexelcastError, match=name):
            loaded(tmp_path / name, data[:length])
