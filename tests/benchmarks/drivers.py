"""The same work on each driver, and on one that draws nothing. That is the host's cost, which bounds a GPU's frames."""

import functools
import os
import subprocess
import sys
from contextlib import ExitStack
from unittest import mock

import texelcast as tc
from texelcast.gpu.drivers import opengl

from .measure import medians, ratio, require_alike, table
from .subjects import orbit, photo, torus

SIZE = (256, 256)
VIEWS = 64
TARGETS = {"opengl": None, "webgpu": 0.5, "software": None}


def drivers():
    image = photo(1024)
    rings = {count: tc.Node(torus(count), tc.Material(image)) for count in (6_000, 1_000_000)}
    quad = [(100, 50), (900, 150), (1000, 950), (30, 800)]
    jobs = {
        "6,000 triangles, 800×600": lambda on, step: on.render(rings[6_000], orbit(step), (800, 600)).color,
        "A million, 1920×1080": lambda on, step: on.render(rings[1_000_000], orbit(step), (1920, 1080)).color,
        "An area warp, 1024×1024": lambda on, _: tc.warp(image, quad, (1024, 1024), renderer=on),
    }
    rows = {name: [f"`{name}`"] for name in TARGETS}
    with ExitStack() as stack:
        renderers = {name: stack.enter_context(tc.Renderer(driver=name)) for name in TARGETS}
        for what, job in jobs.items():
            times = medians({name: functools.partial(job, renderer) for name, renderer in renderers.items()})
            for name, renderer in renderers.items():
                require_alike(what, job(renderer, 0), job(renderers["opengl"], 0), 50)
                rows[name].append(f"{times[name]:.1f} ms, {ratio(times['opengl'] / times[name], TARGETS[name])}")
    table("Drivers, with their speed as a multiple of OpenGL's", ["Driver", *jobs], rows.values())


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
