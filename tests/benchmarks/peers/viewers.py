"""The usual scenes in pygfx, PyVista and Open3D, each with its defaults. These peers are optional.

They bring graphics contexts that do not get on with each other, so each runs in a process of its own.
"""

import importlib.util
import multiprocessing
import os

import numpy as np

from .drawing import FAR, FOV, NEAR, pose_of


def pygfx(mesh, texture, size):
    import pygfx as gfx
    from rendercanvas.offscreen import RenderCanvas

    canvas, scene = RenderCanvas(size=size, pixel_ratio=1), gfx.Scene()
    renderer, eye = gfx.WgpuRenderer(canvas), gfx.PerspectiveCamera(FOV, size[0] / size[1], depth_range=(NEAR, FAR))
    # pygfx's angle is that of the mean of the two sides.
    eye.fov = np.degrees(2 * np.arctan(np.tan(np.radians(FOV) / 2) * (size[0] / size[1] + 1) / 2))
    positions = mesh.vertices.astype(np.float32)
    if len(mesh.points):
        geometry = gfx.Geometry(positions=positions, colors=np.array(mesh.colors))
        scene.add(gfx.Points(geometry, gfx.PointsMaterial(size=2, color_mode="vertex")))
    else:
        arrays = {"indices": mesh.triangles, "normals": mesh.normals, "texcoords": mesh.uv}
        geometry = gfx.Geometry(positions=positions, **{name: np.array(array) for name, array in arrays.items()})
        scene.add(gfx.Mesh(geometry, gfx.MeshPhongMaterial(map=gfx.Texture(texture, dim=2))))
    scene.add(gfx.AmbientLight(), eye.add(gfx.DirectionalLight()))
    canvas.request_draw(lambda: renderer.render(scene, eye))

    def render(camera):
        eye.local.matrix = pose_of(camera)
        color = np.asarray(canvas.draw())
        return lambda: color[..., 3] > 127

    return render


def pyvista(mesh, texture, size):
    import pyvista as pv

    plotter, vertices = pv.Plotter(off_screen=True, window_size=size), np.array(mesh.vertices)
    if len(mesh.points):
        plotter.add_points(vertices, scalars=np.array(mesh.colors[:, :3]), rgb=True, point_size=2)
    else:
        shape = pv.PolyData.from_regular_faces(vertices, np.array(mesh.triangles))
        shape.active_texture_coordinates = mesh.uv * (1, -1) + (0, 1)
        plotter.add_mesh(shape, texture=pv.Texture(texture), smooth_shading=True)
    plotter.show(auto_close=False)

    def render(camera):
        pose = pose_of(camera)
        plotter.camera.position, plotter.camera.focal_point = pose[:3, 3], pose[:3, 3] - pose[:3, 2]
        plotter.camera.up, plotter.camera.view_angle, plotter.camera.clipping_range = pose[:3, 1], FOV, (NEAR, FAR)
        depth, _ = plotter.get_image_depth(reset_camera_clipping_range=False), plotter.image  # the first draws
        return lambda: depth > -0.9 * FAR

    return render


def open3d(mesh, texture, size):
    import open3d as o3d

    o3d.utility.set_verbosity_level(o3d.utility.VerbosityLevel.Error)
    rendering, vectors = o3d.visualization.rendering, o3d.utility.Vector3dVector
    renderer, material = rendering.OffscreenRenderer(*size), rendering.MaterialRecord()
    if len(mesh.points):
        shape = o3d.geometry.PointCloud(vectors(mesh.vertices.astype(float)))
        shape.colors, material.point_size = vectors(mesh.colors[:, :3].astype(float)), 2
    else:
        triangles = o3d.utility.Vector3iVector(np.array(mesh.triangles))
        shape = o3d.geometry.TriangleMesh(vectors(mesh.vertices.astype(float)), triangles)
        shape.vertex_normals = vectors(mesh.normals.astype(float))
        shape.triangle_uvs = o3d.utility.Vector2dVector(mesh.uv[mesh.triangles.ravel()].astype(float))
        material.shader, material.albedo_img = "defaultLit", o3d.geometry.Image(texture)
    renderer.scene.add_geometry("subject", shape, material)

    def render(camera):
        pose = pose_of(camera)
        renderer.setup_camera(FOV, pose[:3, 3] - pose[:3, 2], pose[:3, 3], pose[:3, 1], NEAR, FAR)
        _, depth = np.asarray(renderer.render_to_image()), np.asarray(renderer.render_to_depth_image())
        return lambda: depth < 1

    return render


def open3d_splats(path, size):
    """In place of a mask, it gives its picture."""
    import open3d as o3d

    o3d.utility.set_verbosity_level(o3d.utility.VerbosityLevel.Error)
    rendering = o3d.visualization.rendering
    renderer, material = rendering.OffscreenRenderer(*size), rendering.MaterialRecord()
    material.shader = "gaussianSplat"
    renderer.scene.set_background([0, 0, 0, 1])
    renderer.scene.view.set_post_processing(False)
    renderer.scene.add_geometry("subject", o3d.t.io.read_point_cloud(str(path)), material)

    def render(camera):
        pose = pose_of(camera)
        renderer.setup_camera(camera.fov, pose[:3, 3] - pose[:3, 2], pose[:3, 3], pose[:3, 1], NEAR, FAR)
        color = np.asarray(renderer.render_to_image())
        return lambda: color[..., :3]

    return render


VIEWERS = {"pygfx": pygfx, "PyVista": pyvista, "Open3D": open3d}


def _serve(pipe, viewer, arguments):
    os.dup2(2, 1)  # what they print is kept out of the tables
    render = viewer(*arguments)
    while request := pipe.recv():
        camera, wants_mask = request
        covered = render(camera)
        pipe.send(covered() if wants_mask else None)


class Viewer:
    """One of the functions above in its process. A frame's arrays stay there, so sending them is not timed."""

    def __init__(self, viewer, *arguments):
        self._pipe, theirs = multiprocessing.Pipe()
        self._process = multiprocessing.get_context("spawn").Process(
            target=_serve, args=(theirs, viewer, arguments), daemon=True
        )
        self._process.start()
        theirs.close()

    @staticmethod
    def of_all_that_work(camera, *arguments):
        """By name, each with the mask of what it covers from that camera."""
        found = {}
        for name, viewer in VIEWERS.items():
            if importlib.util.find_spec(viewer.__name__):
                try:
                    found[name] = (peer := Viewer(viewer, *arguments)), peer.render(camera, wants_mask=True)
                except (EOFError, ConnectionError):
                    print(f"{name} does not run here")
        return found

    def render(self, camera, wants_mask=False):
        self._pipe.send((camera, wants_mask))
        return self._pipe.recv()

    def close(self):
        self._pipe.send(None)
        self._process.join()
