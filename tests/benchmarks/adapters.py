"""One step of a fit, forwards and backwards, beside a plain frame of the same mesh."""

import numpy as np

import texelcast as tc

from .measure import medians, table
from .subjects import orbit, photo


def steps_of(mesh, side):
    import torch

    import texelcast.compat.nvdiffrast as dr

    vertices = torch.tensor(np.insert(mesh.vertices, 3, 1, axis=1), dtype=torch.float32, requires_grad=True)
    faces, uv, context = torch.tensor(mesh.triangles), torch.tensor(mesh.uv), dr.RasterizeCudaContext()
    colors, texture = torch.rand(len(vertices), 3, requires_grad=True), torch.tensor(photo(512) / np.float32(255))[None]
    focal, node = 1 / np.tan(np.pi / 8), tc.Node(mesh)
    lens = np.array([[focal, 0, 0, 0], [0, focal, 0, 0], [0, 0, 1.02, -0.2], [0, 0, 1, 0]])

    def step(number, images=1, textured=False):
        matrices = torch.tensor(np.array([lens @ orbit(number + 9 * each).view for each in range(images)])).float()
        pos = vertices @ matrices.mT
        rast, rast_db = dr.rasterize(context, pos, faces, (side, side))
        if textured:
            color = dr.texture(texture.requires_grad_(), *dr.interpolate(uv, rast, faces, rast_db, "all"))
        else:
            color, _ = dr.interpolate(colors, rast, faces)
        dr.antialias(color, rast, pos, faces).square().mean().backward()

    return {
        "frame": lambda number: tc.render(node, orbit(number), (side, side), ("color", "depth")),
        "colours": step,
        "texture": lambda number: step(number, textured=True),
        "batch": lambda number: step(number, images=8),
    }


def gradients():
    rows = []
    for quads, side in (((60, 50), 256), ((320, 160), 512)):
        mesh = tc.shapes.torus(1, 0.45, *quads)
        frame, *steps = medians(steps_of(mesh, side), 9).values()
        rows.append(
            [
                f"{len(mesh.triangles):,} triangles, {side}×{side}",
                frame,
                *(f"{ms:.0f} ({ms / frame:.1f}×)" for ms in steps),
            ]
        )
    table(
        "A step with gradients, in ms and as a multiple of a frame",
        ["Torus", "`tc.render`", "Colours", "A texture", "Colours, batch of 8"],
        rows,
    )
