"""Baking beside Open3D, and the memory of a large bake."""

import time

import numpy as np

import texelcast as tc
from texelcast.bake.unwrapping import unwrapped
from texelcast.scene.placement import placed_now

from ..bake.captures import Capture
from ..bake.test_transfer import bumpy
from ..helpers import python
from .measure import medians, ratio, table
from .subjects import scan


def _open3d(mesh, photos, cameras, side):
    import open3d

    model = open3d.t.geometry.TriangleMesh(mesh.vertices.astype(np.float32), mesh.triangles.astype(np.int32))
    model.triangle.texture_uvs = np.float32(mesh.uv * (1, -1) + (0, 1))[mesh.triangles]
    images = [open3d.t.geometry.Image(np.ascontiguousarray(each[..., :3])) for each in photos]
    intrinsics, poses = [], []
    for camera in cameras:
        K, R, t = camera.to_opencv()
        intrinsics.append(open3d.core.Tensor(K))
        poses.append(open3d.core.Tensor(np.vstack([np.column_stack([R, t]), (0, 0, 0, 1)])))
    return model.project_images_to_albedo(images, intrinsics, poses, side).as_tensor().numpy()


def baking():
    capture, rows = Capture(), []
    mesh = capture.bare.mesh
    bakers = {
        "robust": lambda *given: tc.bake(capture.bare, *given, capture.size).node,
        "mean": lambda *given: tc.bake(capture.bare, *given, capture.size, blend="mean").node,
        "Open3D": lambda *given: tc.Node(mesh, tc.Material(_open3d(mesh, *given, capture.size[0]))),
    }
    for name, case in capture.cases.items():
        given = case()
        rows.append([name, *(capture.score(bake(*given)) for bake in bakers.values())])
    for row, target in zip(rows, (43, *(round(rows[0][1] - loss, 1) for loss in (1, 1, 2, 2)), 35, 32), strict=True):
        row[1] = ratio(row[1], target)
    table("Sixteen 512² views into a 512² texture, in dB from new viewpoints", ["The capture has", *bakers], rows)
    times = medians({name: lambda _, bake=bake: bake(*capture.clean()) for name, bake in bakers.items()}, 9, 1)
    leads = ratio(times["Open3D"] / times["mean"], 2), ratio(3 * times["mean"] / times["robust"], 1)
    table("Milliseconds", [*bakers, "Open3D / mean", "3 × mean / robust"], [[*times.values(), *leads]])


def unwrapping():
    rows = []
    for count in (20_000, 200_000, 2_000_000):
        placed, start = placed_now(tc.Node(scan(count))), time.perf_counter()
        flat = unwrapped(placed, (2048, 2048))
        seconds = time.perf_counter() - start
        filled = np.mean(tc.render_uv(flat, (2048, 2048), "triangle_id").triangle_id >= 0)
        rows.append([f"{count:,}", seconds, ratio(100 * filled, 70)])
    table("Unwrapping a scan into 2048²", ["Triangles", "Seconds", "Filled, %"], rows)


def large_bake():
    code = """
        import resource, time
        from tests.benchmarks.subjects import photo, torus, views_round
        picture, start = np.tile(photo(1000), (3, 4, 1)), time.perf_counter()
        cameras = [each.replace(size=(4000, 3000)) for each in views_round(200, 3000)]
        tc.bake(tc.Node(torus(1_000_000)), (picture.copy() for _ in cameras), cameras, (4096, 4096), blend="mean")
        print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
    """
    seconds, peak = map(float, python(code, timeout=3600).split())
    table("200 photographs of 12 megapixels", ["Seconds", "Peak GB (3 at most)"], [[seconds, f"{peak:.2f}"]])


def transferring():
    """The peer is a script around Open3D, whose rays are Embree's. It starts from the same texture coordinates."""
    import open3d

    fine, ball, side = bumpy(500), tc.shapes.sphere(1, 64, 32), 2048
    coarse = tc.unwrap(tc.Node(ball), (side, side))

    def script(_):
        mesh, source = coarse.mesh, fine.mesh
        target = open3d.t.geometry.TriangleMesh(np.float32(mesh.vertices), np.int32(mesh.triangles))
        target.triangle.texture_uvs = np.float32(mesh.uv)[mesh.triangles]
        target.vertex.normals = np.float32(mesh.normals)
        texels = target.bake_vertex_attr_textures(side, {"positions", "normals"}, update_material=False)
        places, normals = (texels[name].numpy() for name in ("positions", "normals"))
        scene = open3d.t.geometry.RaycastingScene()
        scene.add_triangles(np.float32(source.vertices), np.uint32(source.triangles))
        hits = scene.cast_rays(np.dstack([places + 0.07 * normals, -normals]))
        uv, faces = hits["primitive_uvs"].numpy(), hits["primitive_ids"].numpy() % len(source.triangles)
        weights = np.dstack([1 - uv.sum(axis=2), uv])
        return np.einsum("hwc,hwck->hwk", weights, source.colors[source.triangles[faces]])

    wanted = [("color",), ("color", "normal"), ("color", "normal", "occlusion", "metallic_roughness")]
    jobs = {", ".join(maps): lambda _, maps=maps: tc.transfer(fine, coarse, (side, side), maps=maps) for maps in wanted}
    times = medians(jobs | {"Open3D and numpy, color": script}, 1, 0)
    table("A million triangles onto 2048²", ["Maps", "Seconds"], [[name, each / 1000] for name, each in times.items()])
