"""Writes one capture in the layouts of datasets, phones and OpenMVS, from K and poses as OpenCV has them."""

import json
import struct

import cv2
import numpy as np

import texelcast as tc

SIZE = (64, 48)
K = np.array([[60.0, 0, 32.5], [0, 61, 22.5], [0, 0, 1]])
TO_OPENGL = np.diag([1, -1, -1, 1])
ALIGNMENT = tc.transform.translation((1, 2, 3)) @ tc.transform.rotation((0, 40, 0))


def pose(number):
    """From camera to world. Each looks at the origin from about 3 away."""
    matrix = np.eye(4)
    matrix[:3, :3] = cv2.Rodrigues(np.array([2.9, 0.2 * number - 0.2, 0.1]))[0]
    matrix[:3, 3] = -3 * matrix[:3, 2] + 0.01
    return matrix


POSES = [pose(number) for number in range(3)]


def quaternion(matrix):
    vector = cv2.Rodrigues(matrix[:3, :3].astype(float))[0].ravel()
    angle = np.linalg.norm(vector)
    return [*np.sin(angle / 2) * vector / angle, np.cos(angle / 2)]


def text(rows):
    return "".join(" ".join(f"{value:.12g}" for value in row) + "\n" for row in rows)


# Each gives its files, and the path of the photograph with a number.


def scannet():
    files = {f"pose/{number}.txt": text(each) for number, each in enumerate(POSES)}
    return files | {"intrinsic/intrinsic_color.txt": text(np.pad(K, (0, 1)))}, "color/{}.jpg".format


def seven_scenes():
    files = {f"frame-{number:06d}.pose.txt": text(each).replace(" ", "\t") for number, each in enumerate(POSES)}
    return files | {"camera-intrinsics.txt": text(K)}, "frame-{:06d}.color.png".format


def replica():
    lens = {"w": 64, "h": 48, "fx": 60, "fy": 61, "cx": 32.5, "cy": 22.5, "scale": 6553.5}
    files = {"traj.txt": text(each.ravel() for each in POSES), "../cam_params.json": json.dumps({"camera": lens})}
    return files, "results/frame{:06d}.jpg".format


def tum():
    """Each photograph lies midway between two poses."""
    rows = [
        [10 + number + side / 100, *each[:3, 3] + side / 10, *side * np.array(quaternion(each))]
        for number, each in enumerate(POSES)
        for side in (-1, 1)
    ]
    listing = "# timestamp filename\n" + "".join(f"1{number}.0 rgb/1{number}.0.png\n" for number in range(3))
    files = {"groundtruth.txt": "# ground truth\n" + text(rows), "rgb.txt": listing, "intrinsics.txt": text(K)}
    return files, "rgb/1{}.0.png".format


def polycam():
    files = {"mesh_info.json": json.dumps({"alignmentTransform": ALIGNMENT.T.ravel().tolist()})}
    for number, each in enumerate(POSES):
        raw = np.linalg.inv(ALIGNMENT) @ each @ TO_OPENGL
        keys = {f"t_{row}{column}": raw[row, column] for row, column in np.ndindex(3, 4)}
        keys |= {"fx": 60, "fy": 61, "cx": 32.5, "cy": 22.5, "width": 64, "height": 48, "blur_score": 9}
        files[f"keyframes/corrected_cameras/{99 + number}.json"] = json.dumps(keys)
    return files, lambda number: f"keyframes/corrected_images/{99 + number}.jpg"


def scanner_app():
    def frame(each):
        return json.dumps({"cameraPoseARFrame": (each @ TO_OPENGL).ravel().tolist(), "intrinsics": K.ravel().tolist()})

    return {f"frame_{number:05d}.json": frame(each) for number, each in enumerate(POSES)}, "frame_{:05d}.jpg".format


def record3d():
    poses = [[*quaternion(each @ TO_OPENGL), *each[:3, 3]] for each in POSES]
    keys = {"w": 64, "h": 48, "K": K.T.ravel().tolist(), "poses": poses, "fps": 30}
    return {"metadata": json.dumps(keys)}, "rgbd/{}.jpg".format


def mvsnet():
    files = {
        f"cams/{number:08d}_cam.txt": f"extrinsic\n{text(np.linalg.inv(each))}\nintrinsic\n{text(K)}\n425 2.5\n"
        for number, each in enumerate(POSES)
    }
    return files, "images/{:08d}.jpg".format


def dtu():
    files = {f"pos_{number:03d}.txt": text(-7 * K @ np.linalg.inv(each)[:3]) for number, each in enumerate(POSES)}
    return files, "rect_{:03d}_max.png".format


def neus():
    arrays = {
        f"world_mat_{number}": np.vstack([K @ np.linalg.inv(each)[:3], (0, 0, 0, 1)])
        for number, each in enumerate(POSES)
    }
    return {"cameras_sphere.npz": arrays | {"scale_mat_0": np.eye(4)}}, "image/{:03d}.png".format


def openmvs(version=7):
    """Its camera is turned and moved on its platform. The first versions give K in shares of the longer side."""

    def counted(*entries):
        return struct.pack("<Q", len(entries)) + b"".join(entries)

    def name(word):
        return struct.pack("<Q", len(word)) + word.encode()

    def placed(matrix):
        return np.ascontiguousarray(matrix[:3, :3].T).tobytes() + matrix[:3, 3].tobytes()

    lens = name("lens") + name("") * (version > 3) + struct.pack("<2I", *SIZE * np.array(version > 2, int))
    lens += (K if version > 2 else K / [[64], [64], [1]]).tobytes() + placed(ALIGNMENT)
    platform = name("rig") + counted(lens) + counted(*(placed(each @ np.linalg.inv(ALIGNMENT)) for each in POSES))
    images = [
        name(f"images/{number}.jpg")
        + name("") * (version > 4)
        + struct.pack("<3I", 0, 0, number)
        + bytes(4) * (version > 2)
        + (bytes(12) + counted(bytes(24))) * (version > 6)
        for number in range(3)
    ]
    return {
        "scene.mvs": b"MVSI" + struct.pack("<2I", version, 0) + counted(platform) + counted(*images)
    }, "images/{}.jpg".format


def old_openmvs():
    return openmvs(2)


LAYOUTS = [scannet, seven_scenes, replica, tum, polycam, scanner_app, record3d, mvsnet, dtu, neus, openmvs, old_openmvs]


def write(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, dict):
            np.savez(folder / name, **content)
        else:
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())


def written(folder, layout, photos=None):
    """Returns the photographs' paths."""
    files, photo = layout()
    write(folder, files)
    paths = [folder / photo(number) for number in range(3)]
    for path, pixels in zip(paths, photos or [np.zeros((48, 64, 3), np.uint8)] * 3, strict=True):
        tc.write_image(path, pixels)
    return paths
