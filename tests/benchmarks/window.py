"""The viewer's frame rate in a real window, beside polyscope's."""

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


def polyscope():
    import polyscope

    mesh = torus(100_000)
    shapes = waves(mesh)
    polyscope.set_verbosity(0)
    polyscope.set_use_prefs_file(False)
    polyscope.set_window_size(*SIZE)
    polyscope.set_max_fps(-1)
    polyscope.set_enable_vsync(False)
    polyscope.set_ground_plane_mode("none")
    polyscope.init()
    shown = polyscope.register_surface_mesh("ring", mesh.vertices, mesh.triangles)
    polyscope.look_at(orbit(0).position, (0, -0.2, 0))

    def frame(number):
        shown.update_vertex_positions(shapes[number % len(shapes)])
        polyscope.frame_tick()

    return medians({"": frame}, 60)[""], medians({"": lambda _: polyscope.frame_tick()}, 30)[""]


def viewer():
    """Each has a process of its own, since polyscope brings its own glfw."""
    with nullcontext(os.environ["DISPLAY"]) if "DISPLAY" in os.environ else virtual_display() as display:
        command = [sys.executable, "-m", __name__]
        printed = [
            subprocess.check_output([*command, name], env=os.environ | {"DISPLAY": display}) for name in PROGRAMS
        ]
    times = zip(*(map(float, each.split()[-2:]) for each in printed), strict=True)
    works = "A deforming mesh of 100,000 triangles", "Nothing changes"
    rows = [
        [work, f"{own:.2f}", f"{peer:.2f}", ratio(peer / own)] for work, (own, peer) in zip(works, times, strict=True)
    ]
    table("A turn of the viewer at 1280×720", ["Scene", "texelcast, ms", "polyscope, ms", "Speed"], rows)


PROGRAMS = {"ours": ours, "polyscope": polyscope}

if __name__ == "__main__":
    print(*PROGRAMS[sys.argv[1]]())
