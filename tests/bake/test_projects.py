"""The bake command, on folders as other programs leave them."""

import json

import cv2
import numpy as np
import pytest

import texelcast as tc
from texelcast.bake.turns import turn_of
from texelcast.cli import texelcast

from ..benchmarks.subjects import photo
from ..files.cameras import layouts
from ..helpers import difference

pytestmark = pytest.mark.once

QUAD = tc.shapes.quad(1.5, 1.5)
TRUTH = tc.Node(QUAD, tc.Material(photo(8), wrap="clamp"))
CAMERAS = [tc.Camera.from_opencv(layouts.K, np.linalg.inv(each), size=layouts.SIZE) for each in layouts.POSES]


def shot(node, camera):
    return tc.render(node, camera, lighting="none").color


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "scan"


@pytest.fixture
def photos():
    return [shot(TRUTH, camera)[..., :3] for camera in CAMERAS]


def bake(*arguments):
    texelcast(["bake", *arguments, "--blend", "mean", "-o", "out.glb"], standalone_mode=False)
    return tc.load("out.glb")


def is_true(baked, matrix=None):
    ours, truth = shot(tc.Node(children=[baked], matrix=matrix), CAMERAS[1]), shot(TRUTH, CAMERAS[1])
    return difference(ours, truth)[truth[..., 3] == 255].mean() < 6


def save_mesh(path, matrix=None):
    tc.save(path, tc.Node(QUAD.replace(uv=None), matrix=matrix))


@pytest.mark.parametrize(("layout", "mesh"), [(layouts.polycam, "scan/raw.glb"), (layouts.replica, "scan_mesh.ply")])
def test_a_folder_is_enough(project, photos, layout, mesh, capsys):
    layouts.written(project, layout, photos)
    save_mesh(mesh)
    tc.save("scan/dense.ply", tc.Node(tc.Mesh.from_points(np.eye(3))))
    assert is_true(bake("scan"))
    assert mesh.rpartition("/")[2] in capsys.readouterr().err


def test_colmaps_dense_model_has_cameras_of_its_own(project, photos):
    tc.write_cameras("scan/sparse/0", [each.replace(focal=99) for each in CAMERAS])
    tc.write_cameras("scan/dense/0/sparse", CAMERAS)
    save_mesh("scan/dense/0/meshed-poisson.ply")
    for number, each in enumerate(photos):
        tc.write_image(f"scan/dense/0/images/{number:04d}.png", each)
        tc.write_image(f"scan/images/{number:04d}.png", 0 * each)
    assert is_true(bake("scan"))


def test_odms_offset_and_its_only_lens(project, photos, capsys):
    lens = {"projection_type": "brown", "width": 64, "height": 48, "focal_x": 60 / 64, "focal_y": 61 / 64}
    shots = [
        {
            "filename": f"{number}.png",
            "translation": list(each[:3, 3] + np.array([500_000, 1_500_000, 0])),
            "rotation": list(cv2.Rodrigues(each[:3, :3].T.copy())[0].ravel()),
        }
        for number, each in enumerate(layouts.POSES)
    ]
    features = [{"type": "Feature", "properties": each} for each in shots]
    files = {
        "cameras.json": json.dumps({"drone": lens | {"c_x": 1 / 64, "c_y": -1 / 64}}),
        "odm_report/shots.geojson": json.dumps({"type": "FeatureCollection", "features": features}),
        "odm_georeferencing/coords.txt": "WGS84 UTM 16N\n500000 1500000\n1 2 3\n",
    }
    layouts.written(project, lambda: (files, "images/{}.png".format), photos)
    save_mesh("scan/odm_meshing/odm_mesh.ply")
    assert is_true(bake("scan")) and "coords.txt" in capsys.readouterr().err


@pytest.mark.parametrize(("version", "turn"), [("1.2.6", "x,-y,-z"), ("1.2.2", "x,y,z")])
def test_meshrooms_turn_and_its_photographs(project, photos, version, turn):
    lens = {
        "intrinsicId": 1,
        "width": 64,
        "height": 48,
        "type": "pinhole",
        "pxFocalLength": [60, 61],
        "principalPoint": [0.5, -1.5],
    }
    views = [{"poseId": n, "intrinsicId": 1, "path": str(project.parent / "elsewhere" / f"{n}.png")} for n in range(3)]
    poses = [
        {"poseId": n, "pose": {"transform": {"rotation": list(each[:3, :3].ravel()), "center": list(each[:3, 3])}}}
        for n, each in enumerate(layouts.POSES)
    ]
    cameras = json.dumps({"version": version.split("."), "views": views, "intrinsics": [lens], "poses": poses})
    files = {"MeshroomCache/StructureFromMotion/5a/cameras.sfm": cameras}
    layouts.written(project, lambda: (files, "../elsewhere/{}.png".format), photos)
    save_mesh("scan/MeshroomCache/MeshFiltering/3f/mesh.obj", turn_of(turn))
    assert is_true(bake("scan"), turn_of(turn))


def test_the_turn_that_would_fit_is_named_and_can_be_given(project, photos):
    away = tc.transform.translation((0, 30, 0))
    cameras = [each.replace(view=each.view @ np.linalg.inv(away)) for each in CAMERAS]
    tc.write_cameras("scan/transforms.json", cameras)
    for number, each in enumerate(photos):
        tc.write_image(f"scan/{number:04d}.png", each)
    back = np.linalg.inv(turn_of("x,z,-y")) @ away
    save_mesh("scan/mesh.ply", back)
    with pytest.warns(tc.TexelcastWarning, match="--turn x,z,-y"), pytest.raises(tc.TexelcastError, match="nothing"):
        bake("scan")
    assert is_true(bake("scan", "--turn", "x,z,-y"), np.linalg.inv(back))


def test_opengls_axes_are_named(photos):
    turned = [each.replace(view=np.diag([1, -1, -1, 1]) @ each.view) for each in CAMERAS]
    with pytest.warns(tc.TexelcastWarning, match="OpenGL's axes"):
        tc.bake(tc.Node(QUAD), photos, turned, (8, 8), blend="mean")


def test_a_folder_that_lacks_something_says_what(project):
    project.mkdir()
    with pytest.raises(tc.TexelcastError, match="no mesh"):
        bake("scan")
    save_mesh("scan/a.obj")
    with pytest.raises(tc.TexelcastError, match="no cameras"):
        bake("scan")
