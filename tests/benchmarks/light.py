"""How close an environment's light comes to the true integral, and what the parts of a figure cost."""

import os
from contextlib import ExitStack

import numpy as np

import texelcast as tc
from texelcast.values.arrays import unit
from texelcast.values.color import to_linear

from ..gpu.test_materials import CAMERA, ball, gltf_brdf, levels
from ..helpers import difference, sky
from .measure import medians, ratio, table
from .subjects import orbit, torus


def environment():
    """PANORAMA may name an HDR file. By default it is a drawn sky."""
    drawn, directions, areas = sky(256)
    panorama = tc.read_image(os.environ["PANORAMA"]) if "PANORAMA" in os.environ else drawn
    small, rows = 0.3 * tc.warp(panorama, [(0, 0), (256, 0), (256, 128), (0, 128)]).reshape(-1, 3), []
    for metallic, roughness in ((None, None), (0, 0.2), (0, 0.5), (0, 0.9), (1, 0.3), (1, 0.5), (1, 0.9)):
        seen, truth = [], []
        for turn in (0, 90, 180, 270):
            light = tc.EnvironmentLight(panorama, 0.3, rotation=turn)
            color, N, P = (each[::19] for each in ball(light, metallic=metallic, roughness=roughness))
            N, V, L = (
                N[:, None],
                unit(CAMERA.position - P)[:, None],
                tc.transform.apply(tc.transform.rotation((0, turn, 0)), directions),
            )
            weights = gltf_brdf(1, metallic, roughness, N, V, L) if roughness else (N * L).sum(2, keepdims=True)
            seen.append(color)
            truth.append(((weights.clip(0) * areas / np.pi)[..., 0] @ small).clip(0, 1))
        share = difference(to_linear(np.array(seen) / 255), truth).mean() / np.mean(truth)
        name = "matte" if roughness is None else f"{'metal' if metallic else 'plastic'}, roughness {roughness}"
        rows.append([name, f"{share:.0%}", float(difference(seen, levels(truth)).mean())])
    table("A white ball in an environment", ["Material", "Mean error", "In 8-bit levels"], rows)


def figures():
    """A ring stands in a room, so that every pixel has work to do."""
    scene = tc.Scene([tc.Node(torus(100_000)), tc.Node(tc.shapes.cube(8), translation=(0, 3.6, 0))])
    parts = {
        "Nothing": lambda step: {},
        "Ambient occlusion": lambda step: {"ambient_occlusion": True},
        "Outlines": lambda step: {"outlines": True},
        "A moving section": lambda step: {"clip": ((0.01 * step, 0, 0), (1, 0, 0))},
    }

    def contender(options, size):
        renderer = stack.enter_context(tc.Renderer())
        return lambda step: renderer.render(scene, orbit(step), size, lighting="studio", **options(step))

    columns = []
    for size in ((800, 600), (1920, 1080)):
        with ExitStack() as stack:
            times = medians({name: contender(options, size) for name, options in parts.items()}, 7)
        columns.append([ratio(each / times["Nothing"]) for each in times.values()])
    table(
        "A frame's time, beside that of a plain one",
        ["With", "800×600", "1920×1080"],
        list(zip(parts, *columns, strict=True)),
    )
