"""Each layout's cameras put points where OpenCV puts them, and name their photographs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import texelcast as tc
from texelcast.files.cameras.photos import photos_near
from texelcast.files.cameras.reader import camera_file

from . import layouts
from .layouts import LAYOUTS, POSES, K, text, write, written

POINTS = np.array([(0, 0, 0), (0.5, -0.3, 0.2), (-0.4, 0.1, -0.6)])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_points_land_where_they_should(tmp_path, layout):
    photos = written(tmp_path / "scan", layout)
    cameras = tc.read_cameras(tmp_path / "scan")
    assert photos_near(camera_file(tmp_path / "scan"), [each.name for each in cameras]) == photos
    for camera, pose in zip(cameras, POSES, strict=True):
        seen = tc.transform.apply(np.linalg.inv(pose), POINTS) @ K.T
        assert camera.size == (64, 48)
        assert_allclose(camera.project(POINTS)[:, :2], seen[:, :2] / seen[:, 2:] + 0.5, atol=1e-4)


def test_lost_frames_and_guessed_lenses_are_named_once(tmp_path):
    files = {
        f"frame-{number:06d}.pose.txt": text(each) for number, each in enumerate([*POSES, np.full((4, 4), -np.inf)])
    }
    write(tmp_path / "a" / "b" / "c", files)
    with pytest.warns(tc.TexelcastWarning) as caught:
        cameras = tc.read_cameras(tmp_path / "a" / "b" / "c")
    assert len(cameras) == 3 and cameras[0].focal == (585, 585) and len(caught) == 2
    assert "7-Scenes" in str(caught[0].message) and "frame-000003.pose.txt" in str(caught[1].message)


def test_tums_header_names_its_camera(tmp_path):
    (tmp_path / "a.txt").write_text("# file: 'rgbd_dataset_freiburg2_desk.bag'\n1.5 1 2 3 0 0 0 1\n")
    (camera,) = tc.read_cameras(tmp_path / "a.txt")
    assert camera.focal == (520.9, 521) and camera.distortion[0] == 0.2312 and tuple(camera.position) == (1, 2, 3)


def test_photographs_that_were_halved_are_noticed(tmp_path):
    written(tmp_path, layouts.scannet, [np.zeros((24, 32, 3), np.uint8)] * 3)
    with pytest.warns(tc.TexelcastWarning, match="images 2 times as large"):
        assert tc.read_cameras(tmp_path)[0].size == (64, 48)


@pytest.mark.parametrize("layout", [layouts.openmvs, layouts.replica, layouts.tum, layouts.mvsnet, layouts.record3d])
@pytest.mark.filterwarnings("ignore::texelcast.TexelcastWarning")
def test_a_damaged_file_is_read_or_refused_by_name(tmp_path, layout, random):
    name, content = next(iter(layout()[0].items()))
    data = content if isinstance(content, bytes) else content.encode()
    path, refused = tmp_path / name.rpartition("/")[2], 0
    for at in random.integers(4, len(data), 60):
        for damaged in (data[:at], data[:at] + bytes([random.choice(list(b"\0\xff9e- \n"))]) + data[at + 1 :]):
            path.write_bytes(damaged)
            try:
                tc.read_cameras(path)
            except tc.TexelcastError as error:
                refused += path.name in str(error) or pytest.fail(str(error))
    assert refused > 30
