"""Bundle adjustment: turns the cameras and changes their lenses until the rays of matching points coincide."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...values.arrays import Array, unit
from .matching import Pair

MOST_STEPS = 30
FINEST = 3e-4
"""Of half the diagonal. No point is taken to be found more exactly."""
BENDS = np.array([0.03, 0.005])
"""How large the two terms of distortion usually are."""


@dataclass(frozen=True)
class Rig:
    """For each camera, its rotation from the world and its lens.

    A lens is the logarithm of the focal length, and a and b, which straighten a radius r to r(1 + ar² + br⁴). Lengths
    are in units of half the image's diagonal.
    """

    turns: Array  # (n, 3, 3)
    lenses: Array  # (n, 3)

    def moved(self, steps: Array) -> "Rig":
        """The turns are made by Cayley's formula."""
        halves = np.cross(np.eye(3), steps[:, None, :3] / 2)
        return Rig(np.linalg.solve(np.eye(3) - halves, np.eye(3) + halves) @ self.turns, self.lenses + steps[:, 3:])


def rays_of(points: Array, lenses: Array) -> tuple[Array, Array]:
    """Unit directions in the cameras, and how far each point moves for a radian."""
    focal, a, b = np.exp(lenses[..., 0]), lenses[..., 1], lenses[..., 2]
    r2 = np.square(points).sum(axis=-1)
    stretch = 1 + r2 * (a + b * r2)
    rays = unit(np.concatenate([points * (stretch / focal)[..., None], np.ones((*r2.shape, 1))], axis=-1))
    return rays, focal * rays[..., 2] ** -1.5 / np.sqrt((stretch * (1 + r2 * (3 * a + 5 * b * r2))).clip(0.01))


class Bundle:
    """`expected` has each camera's focal length, as a logarithm, and `doubts` how far off that may be."""

    def __init__(self, pairs: Sequence[Pair], expected: Array, doubts: Array) -> None:
        self._ends = np.array([each[:2] for each in pairs])
        self._counts = np.array([each.points.shape[1] for each in pairs])
        self._cameras = self._ends.repeat(self._counts, axis=0).T
        self._points = np.concatenate([each.points for each in pairs], axis=1)
        self._prior = np.column_stack([np.zeros((len(expected), 3)), expected, np.zeros((len(expected), 2))])
        self._firmness = np.column_stack(
            [np.zeros((len(expected), 3)), 1 / doubts, np.tile(1 / BENDS, (len(expected), 1))]
        )

    def _errors(self, turns: Array, lenses: Array) -> Array:
        """(matches, 3), as lengths in the images, from the cameras at both ends of each match."""
        rays, scales = rays_of(self._points, lenses)
        one, other = np.einsum("smk,smkj->smj", rays, turns)
        return np.asarray((one - other) * np.sqrt(scales.prod(axis=0))[:, None])

    def distances(self, rig: Rig) -> Array:
        return np.asarray(np.linalg.norm(self._errors(rig.turns[self._cameras], rig.lenses[self._cameras]), axis=1))

    def medians(self, rig: Rig) -> Array:
        """For each pair."""
        return np.array(list(map(np.median, np.split(self.distances(rig), np.cumsum(self._counts)[:-1]))))

    def _jacobians(self, rig: Rig) -> tuple[Array, Array]:
        """The errors, and (matches, 3, 12): by the six numbers of each end's camera."""
        turns, lenses = rig.turns[self._cameras], rig.lenses[self._cameras]
        errors = self._errors(turns, lenses)
        jacobians = np.empty((len(errors), 3, 12))
        for number, step in enumerate(1e-6 * np.eye(6)):
            nudged = rig.moved(np.tile(step, (len(rig.turns), 1)))
            for end in (0, 1):
                own_turns, own_lenses = turns.copy(), lenses.copy()
                own_turns[end] = nudged.turns[self._cameras[end]]
                own_lenses[end] = nudged.lenses[self._cameras[end]]
                jacobians[..., 6 * end + number] = (self._errors(own_turns, own_lenses) - errors) / 1e-6
        return errors, jacobians

    def adjusted(self, rig: Rig, sharing: Array, widest: float = 0) -> Rig:
        """By Levenberg and Marquardt's steps on Cauchy's loss, whose width shrinks from `widest` to the usual error.

        `sharing` (n, 6) numbers the unknowns, so that cameras may have some in common. −1 is held as it is.
        """
        spread = (sharing.reshape(-1, 1) == np.unique(sharing[sharing >= 0])).astype(float)
        damping = 1e-4
        for count in range(MOST_STEPS):
            errors, jacobians = self._jacobians(rig)
            distances = np.linalg.norm(errors, axis=1)
            noise = max(float(np.median(distances)), FINEST)
            width = max(2 * noise, widest / 2**count)
            normal, slope = self._equations(rig, errors, jacobians, 1 / (1 + np.square(distances / width)), noise)
            normal, slope = spread.T @ normal @ spread, spread.T @ slope
            before = self._loss(rig, width, noise)
            while damping < 1e6:
                step = np.linalg.solve(normal + np.diag(damping * np.diag(normal) + 1e-14), -slope)
                tried = rig.moved((spread @ step).reshape(-1, 6))
                if (after := self._loss(tried, width, noise)) <= before:
                    break
                damping *= 10
            else:
                break
            rig, damping = tried, damping / 30
            if after > 0.999 * before and width == 2 * noise:
                break
        return rig

    def _off_prior(self, rig: Rig, noise: float) -> Array:
        return noise * self._firmness * (np.pad(rig.lenses, ((0, 0), (3, 0))) - self._prior)

    def _loss(self, rig: Rig, width: float, noise: float) -> float:
        with np.errstate(all="ignore"):
            misfit = width**2 * np.log1p(np.square(self.distances(rig) / width)).sum()
        return float(misfit + np.square(self._off_prior(rig, noise)).sum())

    def _equations(
        self, rig: Rig, errors: Array, jacobians: Array, weights: Array, noise: float
    ) -> tuple[Array, Array]:
        firmness = noise * self._firmness.ravel()
        normal, slope = np.diag(firmness**2), firmness * self._off_prior(rig, noise).ravel()
        for ends, last, count in zip(self._ends, np.cumsum(self._counts), self._counts, strict=True):
            own = slice(last - count, last)
            unknowns = (6 * ends[:, None] + np.arange(6)).ravel()
            weighted = (jacobians[own] * weights[own, None, None]).reshape(-1, 12).T
            normal[np.ix_(unknowns, unknowns)] += weighted @ jacobians[own].reshape(-1, 12)
            slope[unknowns] += weighted @ errors[own].ravel()
        return normal, slope
