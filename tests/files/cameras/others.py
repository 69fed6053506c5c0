"""One camera as other programs write it. Each function gives the files, and where that program projects POINTS."""

import io
import json

import cv2
import numpy as np

from ...scene.test_camera import SHIFT, SIZE
from ...scene.test_lenses import EXTRINSICS, POINTS, R

(W, H), F, CENTRE, POSE = SIZE, 400.0, -R.T @ SHIFT, np.linalg.inv(EXTRINSICS)
LOCAL = POINTS @ R.T + SHIFT
X, Y = (LOCAL[:, :2] / LOCAL[:, 2:]).T
R2 = X * X + Y * Y
MIDDLE = np.divide(SIZE, 2)


def words(values):
    return " ".join(map(repr, np.ravel(values).tolist()))


def nonlinear(radial=(), p1=0, p2=0):
    """In OpenCV's order."""
    factor = 1 + sum(k * R2 ** (power + 1) for power, k in enumerate(radial))
    return np.column_stack(
        [X * factor + 2 * p1 * X * Y + p2 * (R2 + 2 * X * X), Y * factor + 2 * p2 * X * Y + p1 * (R2 + 2 * Y * Y)]
    )


def metashape():
    turn, shift = cv2.Rodrigues(np.array([0.3, -1, 2]))[0], np.array([5.0, 6, 7])
    in_chunk = np.eye(4)
    in_chunk[:3] = turn.T @ np.column_stack([R.T, (CENTRE - shift) / 3])
    text = f"""<?xml version="1.0" encoding="UTF-8"?>
<document version="2.0.0"><chunk label="Chunk 1" enabled="true">
  <sensors next_id="1"><sensor id="0" label="s" type="frame">
    <resolution width="{W}" height="{H}"/><property name="focal_length" value="8"/>
    <calibration type="frame" class="adjusted"><resolution width="{W}" height="{H}"/>
      <f>400</f><cx>3</cx><cy>-2</cy><b1>1.5</b1><b2>0.5</b2><k1>-0.1</k1><k2>0.03</k2><k3>0.2</k3><k4>-0.3</k4>
      <p1>0.002</p1><p2>-0.001</p2></calibration>
    <calibration type="frame" class="initial"><f>1</f></calibration>
  </sensor></sensors>
  <cameras next_id="1"><group id="0" label="g" type="folder">
    <camera id="0" sensor_id="0" label="a"><transform>{words(in_chunk)}</transform></camera>
  </group></cameras>
  <transform><rotation locked="true">{words(turn)}</rotation><translation>{words(shift)}</translation>
    <scale locked="true">3</scale></transform>
</chunk></document>"""
    return {"cameras.xml": text}, nonlinear((-0.1, 0.03, 0.2, -0.3), -0.001, 0.002) @ [
        [401.5, 0],
        [0.5, 400],
    ] + MIDDLE + (
        3,
        -2,
    )


def realitycapture():
    text = f"""<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
  <rdf:Description xcr:Version="3" xcr:PosePrior="exact" xcr:DistortionModel="brown3t2" xcr:Skew="0"
    xcr:FocalLength35mm="{F * 36 / W}" xcr:AspectRatio="1" xcr:PrincipalPointU="0.01" xcr:PrincipalPointV="-0.02"
    xcr:Position="{words(CENTRE)}" xmlns:xcr="http://www.capturingreality.com/ns/xcr/1.1#">
  <xcr:Rotation>{words(R)}</xcr:Rotation>
  <xcr:DistortionCoeficients>-0.1 0.03 0.01 0 0.002 -0.001</xcr:DistortionCoeficients>
</rdf:Description></rdf:RDF></x:xmpmeta>"""
    return {"a.xmp": text}, F * nonlinear((-0.1, 0.03, 0.01), -0.001, 0.002) + MIDDLE + (0.01 * W, -0.02 * W)


def meshroom(old=False):
    lens = {"intrinsicId": "9", "width": str(W), "height": str(H), "distortionParams": ["-0.1", "0.03", "0.01"]}
    if old:
        lens |= {"type": "radial3", "pxFocalLength": "400", "principalPoint": words(MIDDLE + 2).split()}
    else:
        lens |= {"type": "pinhole", "distortionType": "radialk3", "undistortionType": "none", "pixelRatio": "1"}
        lens |= {"sensorWidth": "8", "focalLength": str(F * 8 / W), "principalPoint": ["2", "2"]}
    transform = {"rotation": words(R.T).split(), "center": words(CENTRE).split()}
    content = {
        "version": ["1", "0", "0"] if old else ["1", "2", "11"],
        "views": [{"viewId": "1", "poseId": "1", "intrinsicId": "9", "path": "C:\\photos\\a.png", "metadata": {}}],
        "intrinsics": [lens],
        "poses": [{"poseId": "1", "pose": {"transform": transform, "locked": "0"}}],
    }
    return {"cameras.sfm": content}, F * nonlinear((-0.1, 0.03, 0.01)) + MIDDLE + 2.5


def old_meshroom():
    return meshroom(old=True)


def openmvg():
    def wrapped(data):
        return [{"key": 0, "value": {"polymorphic_id": 1, "ptr_wrapper": {"id": 2, "data": data}}}]

    lens = {"width": W, "height": H, "focal_length": F, "principal_point": [150, 110]}
    content = {
        "sfm_data_version": "0.3",
        "views": wrapped({"local_path": "", "filename": "a.png", "id_view": 0, "id_intrinsic": 0, "id_pose": 0}),
        "intrinsics": wrapped(lens | {"disto_t2": [-0.1, 0.03, 0.01, 0.002, -0.001]}),
        "extrinsics": [{"key": 0, "value": {"rotation": R.tolist(), "center": CENTRE.tolist()}}],
    }
    return {"sfm_data.json": content}, F * nonlinear((-0.1, 0.03, 0.01), 0.002, -0.001) + (150.5, 110.5)


def opensfm(as_odm=False):
    lens = {"projection_type": "brown", "width": W, "height": H, "focal_x": 1.2, "focal_y": 1.3, "c_x": 0.01, "c_y": 0}
    lenses = {"v2 some camera": lens | {"k1": -0.1, "k2": 0.03, "k3": 0, "p1": 0.002, "p2": -0.001}}
    shot = {"camera": "v2 some camera", "rotation": cv2.Rodrigues(R)[0].ravel().tolist(), "capture_time": 0}
    files = {"reconstruction.json": [{"cameras": lenses, "shots": {"a.png": shot | {"translation": SHIFT.tolist()}}}]}
    if as_odm:
        feature = {"type": "Feature", "properties": shot | {"filename": "a.png", "translation": CENTRE.tolist()}}
        files = {
            "odm_report/shots.geojson": {"type": "FeatureCollection", "features": [feature]},
            "cameras.json": lenses,
        }
    return files, W * (nonlinear((-0.1, 0.03), 0.002, -0.001) * (1.2, 1.3) + (0.01, 0)) + MIDDLE


def odm():
    return opensfm(as_odm=True)


def bundler():
    rows = "\n".join(map(words, [*(R * [[1], [-1], [-1]]), SHIFT * (1, -1, -1)]))
    text = f"# Bundle file v0.3\n1 1\n400 -0.1 0.03\n{rows}\n0 0 0\n9 9 9\n0\n"
    return {"bundle/bundle.out": text, "list.txt": "./a.png 0 400.0\n"}, F * nonlinear((-0.1, 0.03)) + MIDDLE


def nvm():
    turn = cv2.Rodrigues(R)[0].ravel()
    angle, measured = np.linalg.norm(turn), nonlinear()
    for _ in range(200):
        measured = nonlinear() / (1 + 0.1 * np.square(measured).sum(axis=1, keepdims=True))
    pose = words([np.cos(angle / 2), *np.sin(angle / 2) * turn / angle, *CENTRE])
    return {"model.nvm": f"NVM_V3\n\n1\na.png\t400 {pose} 0.1 0\n\n0\n\n0\n"}, F * measured + MIDDLE


def splatting():
    entry = {"id": 0, "img_name": "a", "width": W, "height": H, "fx": F, "fy": 410}
    return {"cameras.json": [entry | {"position": CENTRE.tolist(), "rotation": R.T.tolist()}]}, nonlinear() * (
        F,
        410,
    ) + MIDDLE


def llff():
    row, stream = np.column_stack([R[1], R[0], -R[2], CENTRE, (H, W, F)]), io.BytesIO()
    np.save(stream, [[*row.ravel(), 1, 9]])
    return {"poses_bounds.npy": stream.getvalue()}, F * nonlinear() + MIDDLE


def open3d(as_log=False):
    lens = {"width": W, "height": H, "intrinsic_matrix": [F, 0, 0, 0, 410, 0, 150, 110, 1]}
    one = {"class_name": "PinholeCameraParameters", "intrinsic": lens, "extrinsic": EXTRINSICS.T.ravel().tolist()}
    files = {"trajectory.json": {"class_name": "PinholeCameraTrajectory", "parameters": [one], "version_major": 1}}
    if as_log:
        files = {"trajectory.log": "\n".join(["0 0 1", *map(words, POSE), ""]), "camera_intrinsic.json": lens}
    return files, nonlinear() * (F, 410) + (150.5, 110.5)


def open3d_log():
    return open3d(as_log=True)


def kalibr():
    lens = f"""  camera_model: pinhole
  intrinsics: [400, 410, 150, 110]
  distortion_model: equidistant
  distortion_coeffs: [-0.04, 0.01, 0, 0]
  resolution: [{W}, {H}]
  rostopic: /cam
"""
    chain = "".join(f"  - {row}\n" for row in EXTRINSICS.tolist())
    K = np.array([[400.0, 0, 150], [0, 410, 110], [0, 0, 1]])
    pixels = cv2.fisheye.distortPoints(nonlinear()[None], K, np.array([-0.04, 0.01, 0, 0]))[0]
    return {"camchain.yaml": f"cam0:\n{lens}cam1:\n{lens}  T_cn_cnm1:\n{chain}"}, pixels + 0.5


def nerfstudio():
    frame = {"file_path": "a.png", "transform_matrix": (POSE * (2, -2, -2, 1)).tolist()}
    content = {"w": W, "h": H, "fl_x": F, "distortion_params": [-0.1, 0.03, 0, 0.2, 0.002, -0.001], "frames": [frame]}
    return {"transforms.json": content}, F * nonlinear((-0.1, 0.03, 0, 0.2), 0.002, -0.001) + MIDDLE


PROGRAMS = (
    *(metashape, realitycapture, meshroom, old_meshroom, openmvg, opensfm, odm, bundler, nvm),
    *(splatting, llff, open3d, open3d_log, kalibr, nerfstudio),
)


def written(folder, program):
    """Returns the file to open."""
    files = program()[0] | {"a.png": cv2.imencode(".png", np.zeros((H, W), np.uint8))[1].tobytes()}
    for name, content in files.items():
        data = content if isinstance(content, str | bytes) else json.dumps(content, indent=1)
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return folder / next(iter(files))
