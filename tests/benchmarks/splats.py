"""Gaussian splats beside Open3D. Set SPLATS to a file to use it in place of the sample vase."""

import os
import tempfile
from pathlib import Path

import numpy as np

import texelcast as tc
from texelcast.samples import splats_of_vase

from .measure import medians, psnr, ratio, require_alike, table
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
            own, theirs = medians(contenders, 9).values()
            peer.close()
            rows.append(["{}×{}".format(*size), psnr(*pictures), own, theirs, ratio(theirs / own, 4)])
    count = sum(len(node.mesh.vertices) for node in scene.walk() if node.mesh)
    table(f"{count:,} splats", ["Size", "Agreement, dB", "texelcast, ms", "Open3D, ms", "Speed"], rows)
