"""The lesson's quad, and where each mapping takes one of its pixels. The shaders' own twins work that out."""

from typing import NamedTuple

import numpy as np

from ...reference.mapping.affine import affine
from ...reference.mapping.bilinear import bilinear, patch_of
from ...reference.mapping.frame import frame_through
from ...reference.mapping.hit import Hit, cross2
from ...reference.mapping.plane import plane
from ...reference.mapping.projective import projective, projective_face
from ...scene import transform
from ...scene.camera import Camera
from ...scene.lens.projecting import to_ray_space
from ...scene.material import Material
from ...scene.mesh import Mesh
from ...scene.node import Node
from ...values.arrays import Array
from ...values.choices import Mapping

MAPPINGS: tuple[Mapping, ...] = ("affine", "bilinear", "projective", "plane")
CAMERA = Camera.look_at((0, 0, 3), (0, 0, 0), fov=56)
CORNER_UV = np.array([(0, 0), (1, 0), (1, 1), (0, 1.0)])
SQUARE = np.array([(-1, 1), (1, 1), (1, -1), (-1, -1.0)])
"""Where the texture lies on the quad's plane, for the mapping of that name."""
STEEPEST = 75
FARTHEST = 1.6


class Landing(NamedTuple):
    uv: Array
    jacobian: Array  # columns: how uv changes for one pixel along x, and along y
    working: tuple[str, ...]  # the formula, line by line, with its numbers


class Quad:
    """It is flat and convex. Its picture is `side` pixels wide and high."""

    def __init__(self, side: int) -> None:
        self.side = side
        self.reset()

    def reset(self) -> None:
        self.corners = SQUARE * [(1, 1), (0.75, 1), (1, 1), (1, 1)]
        self.tilt = np.array([-55.0, 0])

    def turn(self, across: float, down: float) -> None:
        self.tilt = (self.tilt + np.array([down, across]) * 180 / self.side).clip(-STEEPEST, STEEPEST)

    def move_corner(self, number: int, pixel: Array) -> None:
        """To the point of its plane that shows there, unless that would fold the quad."""
        x, y, w = np.linalg.solve(self._to_rays, (*pixel, 1))
        moved = self.corners.copy()
        moved[number] = np.clip([x / w, y / w], -FARTHEST, FARTHEST) if w > 0 else moved[number]
        sides = np.roll(moved, -1, axis=0) - moved
        if (cross2(sides, np.roll(sides, -1, axis=0)) < -0.05).all():
            self.corners = moved

    @property
    def on_screen(self) -> Array:
        rays = self._in_ray_space(self.corners)
        return rays[:, :2] / rays[:, 2:]

    def node(self, material: Material, mapping: Mapping) -> Node:
        vertices = np.pad(self.corners, ((0, 0), (0, 1)))
        mesh = Mesh(vertices, [[0, 1, 2, 3]], None if mapping == "plane" else CORNER_UV)
        frame = {"origin": (-1, 1, 0), "axes": [(0.5, 0, 0), (0, -0.5, 0)]} if mapping == "plane" else {}
        return Node(mesh, material.replace(mapping=mapping, **frame), matrix=self._matrix)

    def triangle_at(self, pixel: Array) -> Array | None:
        """Its three corners' numbers; None outside the quad."""
        for corners in Mesh(np.pad(self.corners, ((0, 0), (0, 1))), [[0, 1, 2, 3]]).triangles:
            if _weights(self._flat_hit(corners, pixel)).min() >= 0:
                return np.asarray(corners)
        return None

    def landings(self, pixel: Array) -> dict[Mapping, Landing]:
        """Empty outside the quad."""
        if (corners := self.triangle_at(pixel)) is None:
            return {}
        flat = self._flat_hit(corners, pixel)
        return {
            "affine": _affine(flat, CORNER_UV[corners]),
            "bilinear": _bilinear(self.on_screen, pixel),
            "projective": _projective(flat, self._in_ray_space(self.corners[corners]), CORNER_UV[corners], pixel),
            "plane": _plane(self._in_ray_space(SQUARE[:3]), pixel),
        }

    def _flat_hit(self, corners: Array, pixel: Array) -> Hit:
        A, B, C = self.on_screen[corners]
        return affine(A, B, C, pixel)

    @property
    def _matrix(self) -> Array:
        return transform.rotation((*self.tilt, 0))

    @property
    def _to_rays(self) -> Array:
        """(3, 3): from (x, y, 1) on the quad's plane."""
        return (to_ray_space(CAMERA, (self.side, self.side)) @ self._matrix)[:3, [0, 1, 3]]

    def _in_ray_space(self, points: Array) -> Array:
        return np.column_stack([points, np.ones(len(points))]) @ self._to_rays.T


def _weights(hit: Hit) -> Array:
    return np.array([1 - hit.uv.sum(), *hit.uv])


def _listed(values: Array, digits: int = 2) -> str:
    return ", ".join(f"{value:.{digits}f}" for value in np.round(values, digits) + 0).replace("-", "−")


def _blended(hit: Hit, uv: Array, *working: str) -> Landing:
    return Landing(_weights(hit) @ uv, (uv[1:] - uv[0]).T @ hit.jacobian, working)


def _affine(flat: Hit, uv: Array) -> Landing:
    return _blended(
        flat,
        uv,
        "The pixel's weights in its triangle, on the screen:",
        f"a, b, c = {_listed(_weights(flat))}",
        "Depth is ignored, which is the mistake.",
        f"uv = a·({_listed(uv[0], 0)}) + b·({_listed(uv[1], 0)}) + c·({_listed(uv[2], 0)})",
    )


def _projective(flat: Hit, rays: Array, uv: Array, pixel: Array) -> Landing:
    hit = projective(projective_face(*rays), np.append(pixel, 1))
    return _blended(
        hit,
        uv,
        "The same weights, over the corners' depths:",
        f"({_listed(_weights(flat))}) / ({_listed(rays[:, 2])})",
        f"Scaled to a sum of 1: a, b, c = {_listed(_weights(hit))}",
        f"uv = a·({_listed(uv[0], 0)}) + b·({_listed(uv[1], 0)}) + c·({_listed(uv[2], 0)})",
    )


def _bilinear(corners: Array, pixel: Array) -> Landing:
    patch = patch_of(corners)
    hit = bilinear(patch, pixel)
    working = (
        "All four corners, on the screen:",
        f"a = ({_listed(patch.a, 0)}), c = ({_listed(patch.c, 0)}), b = ({_listed(patch.b, 0)})",
        f"From the first to the pixel: d = ({_listed(pixel - patch.P00, 0)})",
        "uv solves d = u·a + v·c + u·v·b",
    )
    return Landing(hit.uv, hit.jacobian, working)


def _plane(rays: Array, pixel: Array) -> Landing:
    hit = plane(frame_through(*rays, *CORNER_UV[:3]), np.append(pixel, 1))
    working = (
        "The texture lies on the plane, whatever its outline.",
        f"The ray r meets it at the depth N·C / N·r = {hit.z:.2f}",
        f"There, x, y = {_listed(hit.uv * (2, -2) + (-1, 1))}",
        "uv = ((x + 1) / 2, (1 − y) / 2)",
    )
    return Landing(hit.uv, hit.jacobian, working)
