"""Camera files, against the programs that they come from."""

import json

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc
from texelcast.files.cameras.photogrammetry.colmap import MODELS
from texelcast.files.outputs import write_outputs

from ...helpers import LENSES, WhereInstalled, noise
from ...scene.test_camera import SHIFT, SIZE, TURN, K
from ...scene.test_lenses import EXTRINSICS, POINTS, R, opencv_pixels

pycolmap = WhereInstalled("pycolmap")

DISTORTION = np.array([-0.2, 0.05, 0.001, -0.002, 0.01])
POSE = np.linalg.inv(np.diag([1, -1, -1, 1]) @ EXTRINSICS).tolist()
UNDRAWN = ("FOV", "THIN_PRISM_FISHEYE", "RAD_TAN_THIN_PRISM_FISHEYE", "SIMPLE_DIVISION", "DIVISION", "EUCM")
CAMERA_FILES = (
    *(f"{kind}/{name}.{kind}" for kind in ("txt", "bin") for name in ("cameras", "images")),
    *("transforms.json", "scene_camera.json", "camera.json", "opencv.yml", "ros.yaml", "view.npz", "model.json"),
)
ROS = """image_width: 320
image_height: 240
camera_name: left
camera_matrix: {rows: 3, cols: 3, data: [410, 0, 170.3, 0, 380, 101.7, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients:
  rows: 1
  cols: 5
  data: [-0.2, 5e-2, 0.001, -0.002, 0.01]
"""


def colmap_model(folder, model, kind):
    camera = pycolmap.Camera.create_from_model_name(7, model, 300.0, *SIZE)
    if model != "EQUIRECTANGULAR":
        camera.params = camera.params + np.resize([0.04, 0.01, -0.002], len(camera.params))
    whole = pycolmap.Reconstruction()
    whole.add_camera_with_trivial_rig(camera)
    for number, name in ((2, "b.jpg"), (5, "a/1.jpg")):
        image = pycolmap.Image(name, np.ones((4, 2)), camera_id=7, image_id=number)
        whole.add_image_with_trivial_frame(image, pycolmap.Rigid3d(pycolmap.Rotation3d(R), SHIFT))
    folder.mkdir(parents=True)
    (whole.write_text if kind == "txt" else whole.write_binary)(folder)
    return camera


def write_camera_files(folder):
    """All with K, and where the format has room, DISTORTION and the pose."""
    for kind in ("txt", "bin"):
        colmap_model(folder / kind, "OPENCV", kind)
    own = {"K": K.tolist(), "R": TURN.tolist(), "t": SHIFT.tolist(), "distortion": DISTORTION.tolist()}
    lens = dict(zip(("k1", "k2", "p1", "p2", "k3"), DISTORTION.tolist(), strict=True))
    frame = {"file_path": "a.png", "transform_matrix": POSE, "fl_y": 380}
    files = {
        "transforms.json": {"w": 320.0, "h": 240, "fl_x": 410, "fl_y": 1, "cx": 170.8, "cy": 102.2, "frames": [frame]}
        | lens,
        "scene_camera.json": {
            "3": {"cam_K": K.ravel().tolist(), "cam_R_w2c": R.ravel().tolist(), "cam_t_w2c": own["t"]}
        },
        "camera.json": own | {"width": 320, "height": 240},
        "model.json": {"settings": {"size": SIZE}, "views": [own | {"files": ["view_0000.png"]}]},
    }
    for name, content in files.items():
        (folder / name).write_text(json.dumps(content, indent=1))
    tc.write_image(folder / "rgb/000003.png", noise(240, 320))
    (folder / "ros.yaml").write_text(ROS)
    storage = cv2.FileStorage(str(folder / "opencv.yml"), cv2.FILE_STORAGE_WRITE)
    for key, value in {
        "image_width": 320,
        "image_height": 240,
        "camera_matrix": K,
        "distCoeffs": DISTORTION[None],
    }.items():
        storage.write(key, value)
    storage.release()
    camera = tc.Camera.from_opencv(K, R, SHIFT, DISTORTION)
    write_outputs(folder / "view.npz", {"depth": np.zeros((240, 320), np.float32)}, camera, [])


@pytest.mark.parametrize("name", CAMERA_FILES[4:])
def test_each_format_projects_as_opencv_does(tmp_path, name):
    write_camera_files(tmp_path)
    (camera,) = tc.read_cameras(tmp_path / name)
    points = POINTS @ R.T + SHIFT if name.endswith("ml") else POINTS
    assert camera.size == SIZE
    assert_allclose(camera.project(points)[:, :2], opencv_pixels(K, None if "scene" in name else DISTORTION), atol=1e-6)


@pytest.mark.parametrize("kind", ["txt", "bin"])
@pytest.mark.parametrize("model", MODELS)
def test_colmaps_models(tmp_path, model, kind):
    theirs = colmap_model(tmp_path / "sparse/0", model, kind)
    assert list(MODELS).index(model) == int(theirs.model)
    if model in UNDRAWN:
        with pytest.raises(tc.TexelcastError, match=rf"cameras\.{kind}: camera 7: .*{model}.*image_undistorter"):
            tc.read_cameras(tmp_path)
        return
    cameras = tc.read_cameras(tmp_path)
    assert [(camera.name, camera.size) for camera in cameras] == [("a/1.jpg", SIZE), ("b.jpg", SIZE)]
    assert_allclose(cameras[0].project(POINTS)[:, :2], theirs.img_from_cam(POINTS @ R.T + SHIFT), atol=1e-6)


def test_colmap_text_without_its_lines_of_points(tmp_path):
    (tmp_path / "cameras.txt").write_text("1 PINHOLE 4 4 2 2 2 2")
    (tmp_path / "images.txt").write_text(
        "1 1 0 0 0 0 0 0 1 my photo.jpg\n2 1 0 0 0 0 0 0 1 b.jpg\n\n3 1 0 0 0 0 0 0 1 4"
    )
    assert [camera.name for camera in tc.read_cameras(tmp_path / "images.txt")] == ["4", "b.jpg", "my photo.jpg"]


def test_nerfs_synthetic_scenes_take_their_size_from_the_images(tmp_path):
    content = {"camera_angle_x": 2 * np.arctan(0.5), "frames": [{"file_path": "./train/r_0", "transform_matrix": POSE}]}
    (tmp_path / "transforms_train.json").write_text(json.dumps(content))
    with pytest.warns(tc.TexelcastWarning, match="size is taken as"):
        assert tc.read_cameras(tmp_path)[0].size == (800, 800)
    tc.write_image(tmp_path / "train/r_0.png", noise(30, 40))
    (camera,) = tc.read_cameras(tmp_path)
    assert_allclose(camera.to_opencv()[0], [(40, 0, 19.5), (0, 40, 14.5), (0, 0, 1)])
    assert (camera.name, camera.size) == ("./train/r_0", (40, 30))


@pytest.mark.parametrize("target", ["transforms.json", "sparse"])
def test_what_is_written_reads_back_here_and_in_colmap(tmp_path, target):
    view = np.diag([1, -1, 1, 1]) @ EXTRINSICS
    cameras = [LENSES[name].replace(view=view) for name in ("barrel", "folding", "fisheye", "panorama")]
    tc.write_cameras(tmp_path / target, [*cameras, tc.Camera(view=view, name="last.jpg")], size=(20, 10))
    back = tc.read_cameras(tmp_path / target)
    assert (back[0].name, back[-1].name, back[-1].size) == ("0000.png", "last.jpg", (20, 10))
    for number, camera in enumerate(cameras):
        assert_allclose(back[number].project(POINTS), camera.project(POINTS), atol=1e-9)
        if target == "sparse":
            model = pycolmap.Reconstruction(tmp_path / target)
            assert_allclose(model.images[number + 1].project_point(POINTS[0]), camera.project(POINTS[0])[:2])


@pytest.mark.parametrize(
    ("camera", "target", "message"),
    [
        (tc.Camera(), "a.json", "no size"),
        (tc.Camera(size=SIZE), "sparse", "mirrors"),
        (tc.Camera(size=SIZE, skew=1), "a.json", "skew"),
        (LENSES["rational"], "a.json", "more than the 5"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(tmp_path, camera, target, message):
    with pytest.raises(tc.TexelcastError, match=message):
        tc.write_cameras(tmp_path / target, [camera])
    assert not list(tmp_path.iterdir())


def test_yaml_runs_no_code_and_expands_nothing(tmp_path):
    (tmp_path / "a.yml").write_text(f"camera_matrix: !!python/object/apply:os.mkdir ['{tmp_path}/made']")
    (tmp_path / "b.yml").write_text("a: &a [1, 1]\ncamera_matrix: [*a, *a]")
    for name, message in (("a.yml", "must hold numbers"), ("b.yml", "aliases")):
        with pytest.raises(tc.TexelcastError, match=message):
            tc.read_cameras(tmp_path / name)
    assert not (tmp_path / "made").exists()


def test_the_lens_and_size_that_a_file_leaves_out(tmp_path):
    path = tmp_path / "a.yml"
    path.write_text("camera_matrix: [300, 0, 319.5, 0, 300, 239.5, 0, 0, 1]\ndist_coeffs: [-0.04, 0.02, 0, 0]\n")
    (camera,) = tc.read_cameras(path, lens="fisheye", size=(640, 480))
    assert (camera.lens, camera.distortion, camera.size) == ("fisheye", (-0.04, 0.02, 0, 0), (640, 480))
    path.write_text(path.read_text() + "distortion_model: plumb_bob\nresolution: [640, 480]\n")
    for name, value in (("lens", "fisheye"), ("size", (64, 48))):
        with pytest.warns(tc.TexelcastWarning, match=f"so {name}=.* is not used"):
            (camera,) = tc.read_cameras(path, **{name: value})
        assert (camera.lens, camera.size) == ("pinhole", (640, 480))


def test_a_mask_path_travels_with_its_camera(tmp_path):
    camera = tc.Camera.from_opengl(np.eye(4), size=(4, 4)).replace(mask_path=tmp_path / "masks/a.png")
    tc.write_cameras(tmp_path / "transforms.json", camera)
    assert '"masks/a.png"' in (tmp_path / "transforms.json").read_text()
    assert tc.read_cameras(tmp_path)[0].mask_path == camera.mask_path
    with pytest.warns(tc.TexelcastWarning, match="far and mask_path"):
        tc.write_cameras(tmp_path / "sparse", camera.replace(far=9))


def test_a_name_that_colmap_would_cut_short_is_named(tmp_path):
    camera = tc.Camera.look_at((0, 0, 3), (0, 0, 0), size=(8, 8)).replace(name="IMG 1.png")
    tc.write_cameras(tmp_path / "transforms.json", camera)
    with pytest.warns(tc.TexelcastWarning, match="cut 'IMG 1.png' short"):
        tc.write_cameras(tmp_path / "sparse", camera)
