"""What a frame costs the host, when the driver draws nothing. On a GPU, that bounds a small frame's speed."""

import os
import subprocess
import sys
from unittest import mock

import texelcast as tc
from texelcast.gpu.drivers import opengl

from .measure import medians, ratio, table
from .subjects import orbit, photo, torus

SIZE = (256, 256)
VIEWS = 64


def reading_nothing(driver, downloads, read=opengl.OpenGl.read):
    """But for the report, and the token that shows the device to be alive."""
    read(driver, downloads[-2:])


def host():
    """Mesa's own idle driver has no compute shaders, so here only the dispatches and copies are left out."""
    node = tc.Node(torus(6_000), tc.Material(photo(1024)))
    cameras = list(map(orbit, range(VIEWS)))
    options = {"size": SIZE, "outputs": ("color", "depth")}
    with (
        tc.Renderer(driver="opengl") as renderer,
        mock.patch.multiple(opengl.OpenGl, dispatch=lambda *_: None, read=reading_nothing),
        mock.patch.object(opengl.GlBuffer, "copy_from", lambda *_: None),
        mock.patch.object(opengl.GlImage, "copy_from", lambda *_: None),
    ):
        jobs = {
            "A frame": lambda _: [renderer.render(node, camera, **options) for camera in cameras],
            f"Each of {VIEWS} views": lambda _: list(renderer.render_views(node, cameras, **options)),
        }
        times = {name: time / VIEWS for name, time in medians(jobs).items()}
    idle = os.environ | {"GALLIUM_NOOP": "1", "PYOPENGL_PLATFORM": "egl"}
    peer = float(subprocess.run([sys.executable, "-m", __name__], env=idle, capture_output=True, check=True).stdout)
    rows = [[name, f"{time:.2f}", f"{peer:.2f}", ratio(peer / time)] for name, time in times.items()]
    table("The host's share of a small frame", ["Work", "texelcast, ms", "pyrender, ms", "Speed"], rows)


if __name__ == "__main__":
    from .peers.drawing import UsualPyrender

    theirs = UsualPyrender(torus(6_000), photo(1024), SIZE)
    print(medians({"": lambda _: [theirs.render(orbit(step)) for step in range(VIEWS)]})[""] / VIEWS)
