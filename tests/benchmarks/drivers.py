"""The same work on each driver."""

import functools
from contextlib import ExitStack

import texelcast as tc

from .measure import medians, ratio, require_alike, table
from .subjects import orbit, photo, torus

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
