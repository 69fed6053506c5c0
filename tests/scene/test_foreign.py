"""Open3D's and PyVista's objects show what the files that they were read from show."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc

from ..files.models.test_gltf import seen
from ..files.samples import SKIN, SQUARE, SQUARE_UV, ply
from ..helpers import meshes_of

pytestmark = pytest.mark.heavy


@pytest.mark.parametrize("tensor", [False, True])
def test_open3d(tmp_path, tensor):
    open3d = pytest.importorskip("open3d")

    io = open3d.t.io if tensor else open3d.io
    card = tc.Node(tc.Mesh(SQUARE, [[0, 1, 2], [0, 2, 3]], SQUARE_UV), tc.Material(SKIN))
    tc.save(tmp_path / "a.obj", card)
    mesh = io.read_triangle_mesh(str(tmp_path / "a.obj"))
    assert_array_equal(seen(mesh, lighting="none")[..., :3], SKIN)

    (tmp_path / "a.ply").write_bytes(ply("ascii"))
    (cloud,) = meshes_of(tc.load(io.read_point_cloud(str(tmp_path / "a.ply"))))
    assert_allclose(np.hstack([cloud.vertices, cloud.colors])[4], (2, 0, 0.5, 1, 0.2, 0, 1), atol=1e-6)

    box = open3d.geometry.AxisAlignedBoundingBox((0, 0, 0), (1, 2, 3))
    (edges,) = meshes_of(tc.load(open3d.geometry.LineSet.create_from_axis_aligned_bounding_box(box)))
    assert np.linalg.norm(np.diff(edges.vertices[edges.lines], axis=1), axis=2).sum() == 24
    with pytest.raises(tc.TexelcastError, match="AxisAlignedBoundingBox cannot be drawn"):
        tc.render(box)


def test_pyvista(tmp_path):
    import pyvista

    (tmp_path / "a.ply").write_bytes(ply("ascii"))
    mesh = pyvista.read(tmp_path / "a.ply")
    assert_array_equal(seen(mesh), seen(tc.load(tmp_path / "a.ply")))
    assert [len(face) for face in meshes_of(tc.load(mesh))[0].faces] == [4, 3]

    grid, cloud = pyvista.ImageData(dimensions=(2, 3, 4)), pyvista.PolyData(SQUARE)
    grid.cell_data["rgb"] = np.uint8([(255, 0, 0)] * 6)
    box, points = meshes_of(tc.load(pyvista.MultiBlock([grid, cloud])))
    assert box.face_colors.tolist() == [[1, 0, 0, 1]] * 22 and len(points.points) == 4
    cloud["height"] = SQUARE[:, 1]
    with pytest.warns(tc.TexelcastWarning, match="'height' are not drawn"):
        tc.load(cloud)
