"""Baking beside Open3D, and the memory of a large bake."""

import numpy as np

import texelcast as tc

from ..helpers import python
from .measure import medians, psnr, ratio, table
from .subjects import detailed, views_round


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
    mesh = tc.shapes.torus(1, 0.45, 96, 48)
    model, cameras, others = (
        tc.Node(mesh, tc.Material(detailed(512))),
        views_round(12, 512),
        views_round(5, 512, turn=1),
    )
    photos = [tc.render(model, camera, lighting="none", background="black").color[..., :3] for camera in cameras]
    contenders = {
        "texelcast": lambda _: tc.bake(tc.Node(mesh), photos, cameras, (512, 512)).texture,
        "Open3D": lambda _: _open3d(mesh, photos, cameras, 512),
    }
    times, scores = medians(contenders, 5, 1), {}
    truth = np.array([tc.render(model, camera, lighting="none").color for camera in others])
    for name, run in contenders.items():
        baked = tc.Node(mesh, tc.Material(run(0)))
        seen = np.array([tc.render(baked, camera, lighting="none").color for camera in others])
        scores[name] = float(psnr(*(each[truth[..., 3] == 255, :3] for each in (seen, truth))))
    rows = [[name, scores[name], times[name]] for name in contenders]
    rows.append(
        ["Our lead", ratio(scores["texelcast"] - scores["Open3D"], 4), ratio(times["Open3D"] / times["texelcast"], 2)]
    )
    table("Twelve 512² views into a 512² texture", ["Baker", "dB from new viewpoints", "ms"], rows)


def large_bake():
    code = """
        import resource, time
        from tests.benchmarks.subjects import photo, torus, views_round
        picture, start = np.tile(photo(1000), (3, 4, 1)), time.perf_counter()
        cameras = [each.replace(size=(4000, 3000)) for each in views_round(200, 3000)]
        tc.bake(tc.Node(torus(1_000_000)), (picture.copy() for _ in cameras), cameras, (4096, 4096))
        print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
    """
    seconds, peak = map(float, python(code, timeout=3600).split())
    table("200 photographs of 12 megapixels", ["Seconds", "Peak GB (3 at most)"], [[seconds, f"{peak:.2f}"]])
