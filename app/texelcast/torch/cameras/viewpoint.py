"""One camera as a render takes it: its present values for the shaders, and the tensors that get its gradients."""

from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor

from ...scene.camera import Camera
from ...scene.lens.conventions import FLIP_Y
from ...scene.lens.optics import COEFFICIENTS
from ...scene.lens.projecting import is_nonlinear, optics_of, to_ray_space
from ...values.arrays import Array, Size
from ..tensors import valued
from .lenses import Calibration


class Numbers(NamedTuple):
    K: Tensor | None
    extrinsics: Tensor | None  # (3, 4)
    distortion: Tensor | None


class Viewpoint(NamedTuple):
    """In each method, `like` gives the result's dtype and device."""

    fixed: Camera
    numbers: Numbers = Numbers(None, None, None)
    lens_identity: Any = None  # equal for those that share their K and their distortion

    @property
    def is_bent(self) -> bool:
        """A distortion that is being fitted counts even while it is zero."""
        return is_nonlinear(self.fixed) or _is_fitted(self.numbers.distortion)

    @property
    def has_fitted_rays(self) -> bool:
        """Whether gradients must reach the pixels' rays. A plain pinhole's K is part of its matrix."""
        has_own_lens = self.is_bent and not optics_of(self.fixed, (1, 1)).model.is_panoramic
        return has_own_lens and (_is_fitted(self.numbers.K) or _is_fitted(self.numbers.distortion))

    def extrinsics(self, like: Tensor) -> Tensor:
        """(3, 4), from the world to OpenCV's view space."""
        given = self.numbers.extrinsics
        return like.new_tensor((FLIP_Y @ self.fixed.view)[:3]) if given is None else given.to(like)

    def calibration(self, size: Size | None, like: Tensor) -> Calibration:
        optics = optics_of(self.fixed, size)
        K, _, k = self.numbers
        if K is None or optics.model.is_panoramic:
            return Calibration(optics.lens, *map(like.new_tensor, (optics.k, optics.to_pixels, optics.center)))
        scale = like.new_tensor(np.divide(optics.size, self.fixed.size or optics.size))
        k = like.new_zeros(0) if k is None else k.to(like)[:COEFFICIENTS]
        k = torch.nn.functional.pad(k, (0, COEFFICIENTS - len(k)))
        K = K.to(like)
        return Calibration(optics.lens, k, K[:2, :2].triu() * scale[:, None], (K[:2, 2] + 0.5) * scale)

    @property
    def is_fitted(self) -> bool:
        return any(map(_is_fitted, self.numbers))

    def with_gradients(self, rows: Tensor, size: Size) -> Tensor:
        """Its `factors`, as a function of its tensors."""
        if not self.is_fitted:
            return rows
        turn, shift = self.extrinsics(rows).split(3, dim=1)
        x, y, z = torch.cat([turn, shift + (turn * rows[4, :3]).sum(1, keepdim=True)], dim=1)
        if not self.is_bent:
            _, _, ((fx, skew), (_, fy)), (cx, cy) = self.calibration(size, rows)
            x, y = (fx * x + skew * y + cx * z) * 2 / size[0] - z, (fy * y + cy * z) * 2 / size[1] - z
        return torch.cat([valued(torch.stack([x, y, 0 * z, z], dim=1), rows[:4]), rows[4:]])

    def factors(self, size: Size, dtype: type) -> Array:
        """(5, 4): the rows of a matrix for vertices that are counted from the eye, and then the eye.

        It gives positions whose (x, y, w) lies along the vertex's ray, and whose z/w grows with depth.
        """
        camera = self.fixed
        x, y, z, one = FLIP_Y @ camera.view if self.is_bent else to_ray_space(camera, size)
        w, depth = (one, z) if camera.projection == "parallel" else (z, -one)
        if not self.is_bent:
            x, y = x * 2 / size[0] - w, y * 2 / size[1] - w
        # Far from the origin, float32 keeps its digits only if the eye is taken off first.
        eye: Array = camera.position.astype(dtype)
        matrix = np.array([x, y, depth, w])
        matrix[:, 3] += matrix[:, :3] @ eye
        return np.vstack([matrix.T, [*eye, 0]])


def _is_fitted(tensor: Tensor | None) -> bool:
    return tensor is not None and tensor.requires_grad and torch.is_grad_enabled()
