"""Beside polyscope, which needs a window: the viewer's frame rate, and pictures of spheres."""

import os
import subprocess
import sys
from contextlib import nullcontext

import numpy as np

import texelcast as tc

from ..display import virtual_display
from .measure import medians, ratio, table
from .subjects import orbit, torus

SIZE = (1280, 720)
SPHERES = [(radius, samples) for radius in (0.005, 0.02) for samples in (1, 4)]


def waves(mesh):
    """Worked out beforehand, so that only the viewer is timed."""
    phases = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    return [(mesh.vertices + np.sin(9 * mesh.vertices[:, :1] + each) * (0, 0.05, 0)).astype("f4") for each in phases]


def ours():
    node = tc.Node(mesh := torus(100_000).replace(uv=None))
    shapes = waves(mesh)
    with tc.Viewer(node, orbit(0), SIZE) as viewer:

        def frame(number):
            node.mesh = mesh.replace(vertices=shapes[number % len(shapes)])
            viewer.update()

        return medians({"": frame}, 60)[""], medians({"": lambda _: viewer.update()}, 200, 10)[""]


def opened_polyscope():
    import polyscope

    polyscope.set_verbosity(0)
    polyscope.set_use_prefs_file(False)
    polyscope.set_window_size(*SIZE)
    polyscope.set_max_fps(-1)
    polyscope.set_enable_vsync(False)
    polyscope.set_ground_plane_mode("none")
    polyscope.init()
    return polyscope


def polyscope():
    polyscope = opened_polyscope()
    mesh = torus(100_000)
    shapes = waves(mesh)
    shown = polyscope.register_surface_mesh("ring", mesh.vertices, mesh.triangles)
    polyscope.look_at(orbit(0).position, (0, -0.2, 0))

    def frame(number):
        shown.update_vertex_positions(shapes[number % len(shapes)])
        polyscope.frame_tick()

    return medians({"": frame}, 60)[""], medians({"": lambda _: polyscope.frame_tick()}, 30)[""]


def cloud():
    return np.random.default_rng(0).normal(0, 0.45, (100_000, 3))


def our_spheres():
    def timed(radius, samples):
        node = tc.Node(tc.Mesh.from_points(cloud(), radius=radius))
        return medians({"": lambda step: tc.render(node, orbit(step), SIZE, samples=samples)}, 7)[""]

    return [timed(radius, samples) for radius, samples in SPHERES]


def polyscopes_spheres():
    """It smooths edges by drawing a larger picture, so 2 along each side stands for 4 samples."""
    polyscope = opened_polyscope()
    shown = polyscope.register_point_cloud("cloud", cloud())

    def picture(step):
        polyscope.look_at(orbit(step).position, (0, -0.2, 0))
        polyscope.set_vertical_fov_degrees(orbit(step).fov)
        polyscope.screenshot_to_buffer()

    def timed(radius, samples):
        shown.set_radius(radius, relative=False)
        polyscope.set_SSAA_factor(round(samples**0.5))
        return medians({"": picture}, 7)[""]

    return [timed(radius, samples) for radius, samples in SPHERES]


def times_of(*programs):
    """Each has a process of its own, since polyscope brings its own glfw."""
    with nullcontext(os.environ["DISPLAY"]) if "DISPLAY" in os.environ else virtual_display() as display:
        command = [sys.executable, "-m", __name__]
        printed = [
            subprocess.check_output([*command, each.__name__], env=os.environ | {"DISPLAY": display})
            for each in programs
        ]
    return zip(*(map(float, each.splitlines()[-1].split()) for each in printed), strict=True)


def spheres():
    rows = [
        [str(radius), samples, own, peer, ratio(peer / own)]
        for (radius, samples), (own, peer) in zip(SPHERES, times_of(our_spheres, polyscopes_spheres), strict=True)
    ]
    table("100,000 spheres at 1280×720", ["Radius", "Samples", "texelcast, ms", "polyscope, ms", "Speed"], rows)


def viewer():
    times = times_of(ours, polyscope)
    works = "A deforming mesh of 100,000 triangles", "Nothing changes"
    rows = [
        [work, f"{own:.2f}", f"{peer:.2f}", ratio(peer / own)] for work, (own, peer) in zip(works, times, strict=True)
    ]
    table("A turn of the viewer at 1280×720", ["Scene", "texelcast, ms", "polyscope, ms", "Speed"], rows)


if __name__ == "__main__":
    print(*globals()[sys.argv[1]]())
