"""Gaussian splats beside Open3D and the rules of training. SPLATS may name a file in place of the sample vase."""

import os
import tempfile
from pathlib import Path

import numpy as np

import texelcast as tc
from texelcast.samples import splats_of_vase

from .measure import medians, psnr, ratio, require_alike, table
from .peers.training import flattened
from .peers.viewers import Viewer, open3d_splats


def subject():
    return tc.load(path) if (path := os.environ.get("SPLATS")) else tc.Scene([tc.Node(splats_of_vase())], up="y")


def many(count):
    """The vase, from so many splats that they lie ten deep, as those of a capture do."""
    side = round((count / 10) ** 0.5)
    vase = splats_of_vase(side, side)
    arrays = {
        name: np.concatenate([getattr(vase, name)] * 10) for name in ("vertices", "scales", "rotations", "harmonics")
    }
    arrays["vertices"] += np.random.default_rng(0).normal(0, 1 / side, arrays["vertices"].shape)
    return tc.Node(tc.Splats(**arrays, opacities=0.4))


def splats():
    scene = subject()
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        tc.save(path := Path(folder, "splats.ply"), scene, upright=True)
        scene = tc.load(path)
        (whole,) = (node.mesh for node in scene.walk() if node.mesh)
        for size in ((400, 320), (1200, 960)):
            cameras = [tc.Camera.fit(scene, size, azimuth=30 + step) for step in range(12)]
            peer = Viewer(open3d_splats, path, size)
            contenders = {
                "ours": lambda step, size=size, cameras=cameras: tc.render(
                    scene, cameras[step], size, background="black"
                ),
                "theirs": lambda step, peer=peer, cameras=cameras: peer.render(cameras[step]),
            }
            pictures = contenders["ours"](0).color[..., :3], peer.render(cameras[0], wants_mask=True)
            require_alike("splats", *pictures, 30)
            trained = flattened(whole, cameras[0].replace(size=size))
            agreements = [psnr(picture, trained) for picture in pictures]
            own, theirs = medians(contenders, 9).values()
            peer.close()
            rows.append(["{}×{}".format(*size), *agreements, own, theirs, ratio(theirs / own, 4)])
    header = ["Size", "texelcast and training, dB", "Open3D and training, dB", "texelcast, ms", "Open3D, ms", "Speed"]
    table(f"{len(whole.vertices):,} splats", header, rows)
    _panoramas(scene)


def _from_a_cube(scene, panorama, yaw):
    """The panorama, put together from six pinhole views."""
    side = round(panorama.size[0] / np.pi)
    view = tc.transform.rotation((0, yaw, 0)) @ panorama.view
    picture = np.zeros((*panorama.size[::-1], 4), np.uint8)
    for turn in ((0, 0, 0), (0, 90, 0), (0, 180, 0), (0, 270, 0), (90, 0, 0), (-90, 0, 0)):
        face = tc.Camera(fov=90, view=tc.transform.rotation(turn) @ view, size=(side, side))
        part = tc.reproject(tc.render(scene, face, background="black").color, face, panorama, filter="bicubic")
        picture = np.where(part[..., 3:] == 255, part, picture)
    return picture


def _panoramas(scene):
    low, high = scene.bounds()
    middle = (low + high) / 2
    rows = []
    for place, share in (("Inside", 0.2), ("Outside", 0.8)):
        view = tc.Camera.fit(scene).view.copy()
        view[:3, 3] = (0, 0, share * np.linalg.norm(high - low)) - view[:3, :3] @ middle
        panorama = tc.Camera(lens="equirectangular", view=view, size=(1256, 628))
        drawn = tc.render(scene, panorama, background="black").color
        cubes = [_from_a_cube(scene, panorama, yaw) for yaw in (0, 45)]
        rows.append([place, *(psnr(drawn[cube[..., 3] > 0, :3], cube[cube[..., 3] > 0, :3]) for cube in cubes)])
    table("A 360° view beside six pinhole views, in dB", ["The eye", "An aligned cube", "A cube turned by 45°"], rows)
