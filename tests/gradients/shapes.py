import numpy as np
import torch

import texelcast as tc
import texelcast.compat.nvdiffrast as dr

CONTEXT = dr.RasterizeCudaContext()


def tensors(mesh):
    return torch.tensor(mesh.vertices).float(), torch.tensor(mesh.triangles)


def ball(triangles, radius=1):
    rings = round((triangles / 4) ** 0.5)
    vertices, faces = tensors(tc.shapes.sphere(radius, 2 * rings, rings))
    return vertices @ torch.tensor(tc.Camera.look_at((1, 2, 3), (0, 0, 0)).view[:3, :3]).float(), faces


def parallel(vertices):
    return torch.nn.functional.pad(vertices, (0, 1), value=1)[None]


def perspective(vertices, near=0.5, far=6):
    """From the origin along +z, with a field of 90°."""
    x, y, z = vertices.unbind(-1)
    return torch.stack([x, y, (z * (far + near) - 2 * far * near) / (far - near), z], -1)[None]


def drawn(pos, faces, colors, side):
    rast, _ = dr.rasterize(CONTEXT, pos, faces, (side, side))
    return dr.antialias(dr.interpolate(colors, rast, faces)[0], rast, pos, faces)


def brute_force(pos, faces, height, width):
    """(t, height, width, 3) of u, v and z/w for every triangle, with an infinite z/w where it is not drawn."""
    y, x = (2 * np.indices((height, width)) + 1) / np.reshape((height, width), (2, 1, 1)) - 1
    corners = pos.double().numpy()[faces]
    weights = np.einsum("hwi,tij->thwj", np.dstack([x, y, np.ones_like(x)]), np.linalg.inv(corners[..., [0, 1, 3]]))
    depth = np.einsum("thwj,tj->thw", weights, corners[..., 2])
    depth[(weights < 0).any(axis=-1) | (np.abs(depth) > 1)] = np.inf
    return np.concatenate([weights[..., :2] / weights.sum(-1, keepdims=True), depth[..., None]], -1)
