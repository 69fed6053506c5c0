"""Other programs' camera files, against the projections that those programs define."""

import json
import re

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc
from texelcast.cli import texelcast

from ...benchmarks.subjects import photo
from ...helpers import difference
from ...scene.test_camera import SHIFT, SIZE, TURN, K
from ...scene.test_lenses import POINTS, R, opencv_pixels
from . import others
from .test_cameras import DISTORTION, ROS


def stored(path, **values):
    if path.suffix == ".npz":
        np.savez(path, **values)
        return path
    storage = cv2.FileStorage(str(path), cv2.FILE_STORAGE_WRITE)
    for key, value in values.items():
        storage.write(key, value)
    storage.release()
    return path


def edited(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))
    return path


@pytest.mark.parametrize("program", others.PROGRAMS)
def test_each_projects_as_its_program_does_whatever_its_name(tmp_path, program):
    path, expected = others.written(tmp_path, program), program()[1]
    camera, inside = (
        tc.read_cameras(path.rename(path.with_suffix(".dat")))[-1],
        ((expected > 0) & (expected < SIZE)).all(axis=1),
    )
    assert camera.size == SIZE and inside.sum() > 5
    assert_allclose(camera.project(POINTS)[inside, :2], expected[inside], atol=0.01)
    assert_allclose(camera.project(POINTS)[:, 2], others.LOCAL[:, 2], rtol=1e-9)


@pytest.mark.parametrize("program", [others.metashape, others.realitycapture, others.odm, others.bundler, others.llff])
def test_a_folder_will_do(tmp_path, program):
    path = others.written(tmp_path, program)
    assert_allclose(tc.read_cameras(tmp_path)[0].view, tc.read_cameras(path)[0].view)


@pytest.mark.parametrize(
    ("program", "old", "new", "message"),
    [
        (others.metashape, "<p1>", "<p3>1</p3><p4>0</p4><p1>", r"not used: \S*calibration.p3$"),
        (
            others.metashape,
            "</group>",
            '<camera id="1" label="b"/></group>',
            "1 of its cameras have no pose, such as 'b'",
        ),
        (others.metashape, "</chunk>", "<reference>GEOGCS[]</reference></chunk>", "geocentric"),
        (others.realitycapture, 'xcr:Skew="0"', 'xcr:Tilt="1"', "Description.Tilt"),
        (others.meshroom, '"type"', '"undistortionParams": ["1"], "type"', "intrinsics.undistortionParams"),
        (others.openmvg, '"width"', '"tilt": 1, "width"', "data.tilt"),
        (others.opensfm, '"k1"', '"k7": 1, "k1"', "not used: cameras.k7$"),
        (others.splatting, '"fx"', '"k1": 1, "fx"', "not used: k1$"),
        (others.open3d, '"width"', '"skew": 1, "width"', "parameters.intrinsic.skew"),
        (others.kalibr, "  rostopic", "  line_delay: 1\n  rostopic", "cam0.line_delay"),
        (others.nerfstudio, '"file_path"', '"ftheta_p0": 1, "file_path"', "frames.ftheta_p0"),
        (others.nvm, "\n0\n\n0\n", "\n0\n\n2\n", "further models"),
    ],
)
def test_whatever_is_not_used_is_named(tmp_path, program, old, new, message):
    with pytest.warns(tc.TexelcastWarning, match=message) as caught:
        assert tc.read_cameras(edited(others.written(tmp_path, program), old, new))
    assert len(caught) == 1


@pytest.mark.parametrize("suffix", ["yml", "xml", "json", "npz"])
@pytest.mark.parametrize(
    "names", ["mtx dist rvec tvec", "Camera_Matrix Distortion_Coefficients R T", "K dist_coefs R t"]
)
def test_opencvs_storage_under_its_usual_names(tmp_path, suffix, names):
    values = dict(zip(names.split(), (K, DISTORTION[None], TURN if "rvec" in names else R, SHIFT), strict=True))
    path = stored(tmp_path / f"a.{suffix}", **values, rms=0.2)
    if suffix in ("yml", "xml"):
        path.write_text(("# by a script\n" if suffix == "yml" else "<!-- by a script -->\n") + path.read_text())
    assert_allclose(tc.read_cameras(path)[0].project(POINTS, SIZE)[:, :2], opencv_pixels(K, DISTORTION), atol=1e-6)
    with pytest.warns(tc.TexelcastWarning, match="not used: .*warp$"):
        tc.read_cameras(stored(path, **values, warp=DISTORTION))


def test_a_stereo_pair_in_one_file_or_two(tmp_path):
    lenses = {"M1": K, "D1": DISTORTION, "M2": K, "D2": DISTORTION}
    with pytest.warns(tc.TexelcastWarning, match="both cameras are at the origin"):
        tc.read_cameras(stored(tmp_path / "intrinsics.yml", **lenses))
    stored(tmp_path / "extrinsics.yml", R=R, T=SHIFT)
    stored(tmp_path / "one.xml", K1=K, D1=DISTORTION, K2=K, D2=DISTORTION, R=R, T=SHIFT)
    for name in ("intrinsics.yml", "extrinsics.yml", "one.xml"):
        left, right = tc.read_cameras(tmp_path / name)
        assert not left.position.any()
        assert_allclose(right.project(POINTS, SIZE)[:, :2], opencv_pixels(K, DISTORTION), atol=1e-6)


def test_four_coefficients_leave_the_lens_open(tmp_path):
    path = stored(tmp_path / "a.yml", K=K, D=DISTORTION[:4])
    with pytest.warns(tc.TexelcastWarning, match="a pinhole's or a fisheye's"):
        tc.read_cameras(path)
    assert tc.read_cameras(path, lens="pinhole")[0].lens == "pinhole"


def test_rectifying_gives_the_image_that_ros_does(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    turn, P = (
        cv2.Rodrigues(np.array([0.02, -0.03, 0.01]))[0],
        np.array([[420, 0, 165, -40], [0, 420, 110, 0], [0, 0, 1.0, 0]]),
    )
    more = (
        f"rectification_matrix: {{data: {turn.ravel().tolist()}}}\nprojection_matrix: {{data: {P.ravel().tolist()}}}\n"
    )
    (tmp_path / "ros.yaml").write_text(ROS + more)
    tc.write_image("a.png", image := cv2.GaussianBlur(photo(320)[:240], (0, 0), 2))
    words = ["undistort", "a.png", "--camera", "ros.yaml", "-o", "b.png"]
    texelcast(words, standalone_mode=False)
    assert "--rectify uses them" in capsys.readouterr().out
    texelcast([*words, "--rectify"], standalone_mode=False)
    theirs = cv2.remap(
        image, *cv2.initUndistortRectifyMap(K, DISTORTION, turn, P, SIZE, cv2.CV_32FC1), cv2.INTER_LINEAR
    )
    assert difference(tc.read_image("b.png")[..., :3], theirs)[30:-30, 30:-30].max() <= 2
    assert_allclose(tc.read_cameras("ros.yaml", rectified=True)[0].to_opencv()[0], P[:, :3])


def test_instant_ngps_lenses(tmp_path):
    def camera(**keys):
        content = {"w": 64, "h": 32, "fl_x": 50, "frames": [{"transform_matrix": np.eye(4).tolist()}]}
        (tmp_path / "a.json").write_text(json.dumps(content | keys))
        return tc.read_cameras(tmp_path / "a.json")[0]

    assert_allclose(camera(latlong=True).project((1, 0, 0))[:2], (48, 16))
    assert_allclose(camera(orthographic=True, scale=0.5).project((1, 0, -7))[:2], (57, 16))
    with pytest.raises(tc.TexelcastError, match="equal-area"):
        camera(equirectangular=True)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"<svg><g/></svg>", "the file is XML with the keys svg"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        (b'{"colour": 1, "taste": 2}', "the file is JSON with the keys colour, taste"),
        (b"\x89PNG\r\n", "the file is an image"),
        (b"Ogawa\xff\0\1", "Alembic"),
        (b"Dear reader", "the file is text that begins 'Dear reader'"),
        (b" \n", "the file is empty"),
    ],
)
def test_a_file_that_is_no_camera_is_called_what_it_is(tmp_path, data, message):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(tc.TexelcastError, match=re.escape(message)) as caught:
        tc.read_cameras(tmp_path / "a")
    assert "UTF-8" not in str(caught.value)


def test_a_colmap_model_without_images_names_the_file(tmp_path):
    (tmp_path / "cameras.txt").write_text("1 SIMPLE_PINHOLE 64 48 50 32 24\n")
    (tmp_path / "images.txt").write_text("# Number of images: 0\n")
    with pytest.raises(tc.TexelcastError, match=r"images\.txt: the file lists no images"):
        tc.read_cameras(tmp_path)


@pytest.mark.parametrize(
    ("read", "name"), [(tc.read_cameras, "a.json"), (tc.read_image, "a.png"), (tc.load, "a.glb"), (tc.load, "a.fbx")]
)
def test_a_git_lfs_pointer_is_named(tmp_path, read, name):
    (tmp_path / name).write_text(f"version https://git-lfs.github.com/spec/v1\noid sha256:{'0' * 64}\nsize 9\n")
    with pytest.raises(tc.TexelcastError, match=f"{name}: the file is a Git LFS pointer"):
        read(tmp_path / name)
