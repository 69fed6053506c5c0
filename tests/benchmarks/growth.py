"""How the time of a job grows when it is ten times as large."""

import tempfile
from pathlib import Path

import laspy
import numpy as np
import pypcd4
import trimesh

import texelcast as tc

from .adapters import steps_of
from .measure import medians, table
from .splats import many
from .subjects import photo, torus, views_round


def _stitching(scale, folder):
    side = round(1000 * scale**0.5)
    fisheyes = [tc.Camera(lens="fisheye", fov=195, view=tc.transform.rotation((0, yaw, 0))) for yaw in (0, 180)]
    sphere = tc.Camera(lens="equirectangular")
    world = np.tile(photo(1000), (1, 2, 1))
    images = [tc.reproject(world, sphere, each, (side, side), filter="bilinear") for each in fisheyes]
    return lambda _: tc.stitch(images, fisheyes, sphere, (2 * side, side))


def _baking(scale, folder):
    model, cameras = tc.Node(torus(6_000), tc.Material(photo(512))), views_round(16 * scale, 512)
    photos = [frame.color for frame in tc.render_views(model, cameras, (512, 512), lighting="none")]
    return lambda _: tc.bake(tc.Node(model.mesh), photos, cameras, (512, 512))


def _gradients(scale, folder):
    return steps_of(tc.shapes.torus(1, 0.45, round(320 * scale**0.5), round(160 * scale**0.5)), 512)["colours"]


def _splats(scale, folder):
    node = many(500_000 * scale)
    camera = tc.Camera.fit(node, (1200, 960))
    tc.render(node, camera, (1200, 960))
    return lambda _: tc.render(node, camera, (1200, 960))


def _figure(mesh_of, **options):
    def prepare(scale, folder):
        node = tc.Node(mesh_of(scale))
        camera = tc.Camera.fit(node)
        tc.render(node, camera, **options)
        return lambda _: tc.render(node, camera, **options)

    return prepare


def _spheres(scale):
    return tc.Mesh.from_points(np.random.default_rng(0).random((100_000 * scale, 3)), radius=0.006 / scale**0.5)


def _transferring(scale, folder):
    source, target = tc.Node(torus(100_000 * scale), tc.Material(photo(512))), tc.Node(torus(6_000))
    return lambda _: tc.transfer(source, target, (round(512 * scale**0.5),) * 2)


def _reading(suffix):
    def prepare(scale, folder):
        path, points = folder / f"{scale}{suffix}", np.random.default_rng(0).random((500_000 * scale, 3), np.float32)
        if suffix == ".laz":
            las = laspy.create()
            las.x, las.y, las.z = 1000 * points.T
            las.write(path)
        elif suffix == ".pcd":
            pypcd4.PointCloud.from_xyz_points(points).save(path)
        else:
            mesh = torus(100_000 * scale)
            trimesh.Trimesh(mesh.vertices, mesh.triangles, process=False).export(path)
        return lambda _: tc.load(path)

    return prepare


JOBS = {
    "Stitching two fisheyes of 1 megapixel": _stitching,
    "A robust bake of 16 photographs": _baking,
    "A gradient step on 102,400 triangles": _gradients,
    "A frame of 500,000 splats": _splats,
    "A frame of 100,000 spheres": _figure(_spheres),
    "Outlines and ambient occlusion on 100,000 triangles": _figure(
        lambda scale: torus(100_000 * scale), outlines=True, ambient_occlusion=True
    ),
    "A transfer from 100,000 triangles into 512²": _transferring,
    "Reading a 3MF of 100,000 triangles": _reading(".3mf"),
    "Reading an OFF of 100,000 triangles": _reading(".off"),
    "Reading a LAZ of 500,000 points": _reading(".laz"),
    "Reading a PCD of 500,000 points": _reading(".pcd"),
}


def tenfold():
    rows = []
    for name, prepare in JOBS.items():
        with tempfile.TemporaryDirectory() as folder:
            runs = {scale: prepare(scale, Path(folder)) for scale in (1, 10)}
            runs[1](0)
            usual, large = medians(runs, 3, 0).values()
        rows.append([name, usual, large, large / usual])
    table("Ten times the size", ["Job", "ms", "Ten times as large, ms", "Multiple (12 at most)"], rows)
