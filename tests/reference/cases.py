"""Seeded inputs for the mappings, made with the forward mapping, which is the independent check."""

import numpy as np

FOCAL = 500.0
QUAD_KINDS = ("general", "mirrored", "parallelogram", "nearly a parallelogram", "trapezoid", "upright trapezoid")


def triangles(random, count=2000):
    """Corners A, B and C of both windings, clear of edge on; (u, v) inside each; and those points."""
    A, B, C = random.uniform(-2, 2, (3, count, 3)) + np.array([0, 0, 6])
    uv = random.dirichlet((1, 1, 1), count)[:, :2]
    P = A + uv[:, :1] * (B - A) + uv[:, 1:] * (C - A)
    N = np.cross(B - A, C - A)
    size = np.linalg.norm(N, axis=1)
    keep = (np.abs((N * P).sum(axis=1)) > 0.1 * size * np.linalg.norm(P, axis=1)) & (np.abs(N[:, 2]) > 0.5)
    return A[keep], B[keep], C[keep], uv[keep], P[keep]


def rays_to(points):
    return FOCAL * points / points[:, 2:]


def quads(random, kind, count=2000):
    """Corners (n, 4, 2) about 1000 pixels across, (u, v) inside each, and those points."""
    corners = 1000 * np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) + random.uniform(-220, 220, (count, 4, 2))
    if kind == "mirrored":
        corners[..., 0] *= -1
    if "parallelogram" in kind:
        corners = corners.round()
        corners[:, 2] = (
            corners[:, 1] + corners[:, 3] - corners[:, 0] + ("nearly" in kind) * random.normal(0, 0.01, (count, 2))
        )
    if kind == "trapezoid":
        corners[:, 1, 1], corners[:, 2, 1] = corners[:, 0, 1], corners[:, 3, 1]
    if kind == "upright trapezoid":
        corners[:, 3, 0], corners[:, 2, 0] = corners[:, 0, 0], corners[:, 1, 0]
    uv = random.random((count, 2))
    u, v = uv.T
    weights = np.column_stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v])
    return corners, uv, np.einsum("nc,nck->nk", weights, corners)
