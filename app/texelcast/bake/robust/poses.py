"""Moves the cameras until their photographs agree: colour map optimisation (Zhou and Koltun, 2014).

The paper fits the colours and the poses in turn, which takes hundreds of rounds. Here each Gauss-Newton step knows
that a probe's colour is the mean of its photographs, so a few steps do, from blurred copies to sharp ones.
"""

from dataclasses import dataclass

import numpy as np

from ...plan.consensus import BRIGHTEST, residual_of, robust_weight, weighted_median
from ...progress import steps
from ...scene.camera import Camera
from ...values.arrays import Array
from ...values.image import blurred, size_of
from ..spool import Ticket
from .disputes import Disputes
from .survey import Survey, halved, shrunk

LEVELS, MOST_STEPS = 3, 6
FEWEST_SIGHTINGS, MOST_SIGHTINGS = 60, 100_000
"""The probes that a camera must see to be moved, and the most that are followed in all photographs together."""
SETTLED = 0.06
"""Pixels of a level. A step that is shorter than this ends it."""
SOUND = 0.15
"""Pixels. If a first step would move no camera further, they are all left as they are."""
WORTHWHILE, BEYOND_DOUBT = 0.85, 0.4
"""The cameras are moved only if that brings the disagreement down to such a share."""
ON_SILHOUETTE = 0.4
"""Of a photograph's usual vote. A probe with less lies at its edge, or is seen from afar or at a slant."""
ANCHOR = 2e-4
"""Holds the cameras to their given poses, so that they cannot all slide the texture over the surface together."""


@dataclass
class _Track:
    """The probes that one camera sees. Its motion has six numbers, in units that each move them by one pixel."""

    probes: Array
    weights: Array
    pixels: Array  # (n, 2)
    jacobians: Array  # (n, 2, 6): of those, by the motion
    to_twist: Array  # (6, 6): from the motion to a turn about the pivot, and a shift
    pivot: Array


def refined(survey: Survey, gains: Array) -> dict[int, Camera]:
    """Better cameras, by their numbers. There are none unless they clearly help."""
    chosen, readings = survey.sample()
    light = readings["light"] * gains[:, None]
    disputes = Disputes(survey.points[chosen], survey.width)
    disputes.add(slice(None), light, readings["vote"])
    # No motion can make a clipped white or a passing car agree, short of pushing it out of the picture.
    is_clipped = ((readings["light"] > BRIGHTEST) & (np.abs(gains[:, None] - 1) > 0.05)).any(axis=2)
    votes = readings["vote"] * ~is_clipped * ~disputes.disputed()
    votes *= np.count_nonzero(votes, axis=0) > 1
    weights = np.square(votes / votes.max(axis=0).clip(1e-30))
    weights *= np.sqrt(robust_weight(residual_of(light, votes) / 4))
    tracks = {
        number: track
        for number, own in enumerate(weights)
        if (track := _track(survey, number, survey.points[chosen], own, MOST_SIGHTINGS // len(weights)))
    }
    if len(tracks) < 2:
        return {}
    fit, motions = _Fit(survey, tracks, gains), np.zeros((len(tracks), 6))
    if np.linalg.norm(fit.step(motions, 1), axis=1).max() < SOUND:
        return {}
    for level in steps(range(LEVELS)[::-1], LEVELS, "refining the cameras"):
        for _ in range(MOST_STEPS):
            motions += (step := fit.step(motions, level))
            if np.median(np.linalg.norm(step, axis=1)) < SETTLED * 2**level / 2 and np.abs(step).max() < 2**level / 4:
                break
    is_inner = votes > ON_SILHOUETTE * weighted_median(votes, votes > 0)[:, None]
    if not fit.helps(motions, is_inner):
        return {}
    return {
        number: survey.cameras[number].replace(view=survey.cameras[number].view @ _moved(track, motion))
        for (number, track), motion in zip(tracks.items(), motions, strict=True)
    }


def _track(survey: Survey, number: int, points: Array, weights: Array, most: int) -> _Track | None:
    camera, size, probes = survey.cameras[number], survey.copies[number].size, np.flatnonzero(weights > 0.05)
    probes = probes[np.argsort(probes * 0.618034 % 1)[: max(most, 4 * FEWEST_SIGHTINGS)]]  # all keep the same ones
    if len(probes) < FEWEST_SIGHTINGS:
        return None
    pivot = points[probes].mean(axis=0)
    arms = points[probes] - pivot
    reach = np.sqrt(np.square(arms).mean())
    ways = [*np.cross(np.eye(3)[:, None], arms), *np.broadcast_to(reach * np.eye(3)[:, None], (3, len(arms), 3))]
    pixels = camera.project(points[probes] + 1e-5 * np.array([0 * arms, *ways]), size)[..., :2]
    jacobians = np.moveaxis(pixels[1:] - pixels[0], 0, 2) / 1e-5
    sound = (np.abs(jacobians) < 1e3 * max(size)).all(axis=(1, 2))  # not across a panorama's edge
    rows = jacobians[sound].reshape(-1, 6)
    strengths, axes = np.linalg.eigh(rows.T @ rows / max(sound.sum(), 1))
    if sound.sum() < FEWEST_SIGHTINGS or strengths[-1] <= 0:
        return None
    to_twist = axes / np.sqrt(strengths + 1e-3 * strengths[-1])
    scaled = to_twist * np.repeat([1, reach], 3)[:, None]
    jacobians = (jacobians[sound] @ to_twist).astype(np.float32)
    return _Track(probes[sound], weights[probes[sound]], pixels[0, sound], jacobians, scaled, pivot)


def _moved(track: _Track, motion: Array) -> Array:
    """The rigid motion of the world, by Cayley's formula."""
    turn, shift = np.split(track.to_twist @ motion, 2)
    half, matrix = np.cross(np.eye(3), turn / 2), np.eye(4)
    matrix[:3, :3] = np.linalg.solve(np.eye(3) - half, np.eye(3) + half)
    matrix[:3, 3] = track.pivot + shift - matrix[:3, :3] @ track.pivot
    return matrix


class _Fit:
    """All sightings of probes, one camera after another."""

    def __init__(self, survey: Survey, tracks: dict[int, _Track], gains: Array) -> None:
        self._survey = survey
        self._tracks = list(tracks.values())
        self._numbers = list(tracks)
        self._gains = gains
        self._levels: dict[tuple[int, int], Ticket] = {}
        counts = [len(each.probes) for each in self._tracks]
        self._starts = np.cumsum([0, *counts[:-1]])
        self._cameras = np.repeat(np.arange(len(counts)), counts)
        self._probes = np.concatenate([each.probes for each in self._tracks])
        self._weights = np.concatenate([each.weights for each in self._tracks])

    def _grey(self, number: int, level: int) -> Array:
        """A level of a photograph's pyramid, which is made when it is first wanted."""
        spool = self._survey.spool
        if (number, level) not in self._levels:
            values = spool.read(self._survey.copies[number].values)
            values = shrunk(values, halved(size_of(values), level))
            factors = np.full(values.shape[2], self._gains[number].mean() ** (1 / 2.2) / values.shape[2], np.float32)
            self._levels[number, level] = spool.keep(np.pad(blurred(values @ factors), 1, mode="edge"))
        return spool.read(self._levels[number, level])

    def _sampled(self, motions: Array, level: int) -> tuple[Array, Array]:
        """Each sighting's grey, and its Jacobian by the camera's motion."""
        greys, jacobians = [], []
        for number, track, motion in zip(self._numbers, self._tracks, motions, strict=True):
            size = self._survey.copies[number].size
            scale = np.divide(halved(size, level), size, dtype=np.float32)
            grey, jacobian = _sample(self._grey(number, level), (track.pixels + track.jacobians @ motion) * scale)
            jacobian *= scale
            greys.append(grey)
            jacobians.append(jacobian[:, :1] * track.jacobians[:, 0] + jacobian[:, 1:] * track.jacobians[:, 1])
        return np.concatenate(greys), np.concatenate(jacobians)

    def _off_mean(self, values: Array, weights: Array) -> Array:
        means = np.bincount(self._probes, weights * values) / np.bincount(self._probes, weights).clip(1e-30)
        return values - means[self._probes]

    def step(self, motions: Array, level: int) -> Array:
        greys, jacobians = self._sampled(motions, level)
        errors = self._off_mean(greys, self._weights)
        weights = self._weights / (1 + np.square(errors / (4 * np.median(np.abs(errors)) + 0.5)))  # Cauchy's
        pulls = jacobians * weights[:, None]
        own = np.array(
            [a.T @ b for a, b in zip(*(np.split(x, self._starts[1:]) for x in (pulls, jacobians)), strict=True)]
        )
        anchor = ANCHOR * np.trace(own, axis1=1, axis2=2).mean() + 1e-9
        inverses = np.linalg.inv(own + anchor * np.eye(6))

        def force(changes: Array) -> Array:
            return np.add.reduceat(pulls * self._off_mean(changes, weights)[:, None], self._starts)

        # Conjugate gradients, with each camera's own equations as the preconditioner.
        step, rest = np.zeros_like(motions), -force(greys) - anchor * motions
        way = np.einsum("nij,nj->ni", inverses, rest)
        first = left = np.vdot(rest, way)
        for _ in range(30):
            if left <= 1e-3 * first:
                break
            answer = force(np.einsum("ni,ni->n", jacobians, way[self._cameras])) + anchor * way
            length = left / np.vdot(way, answer)
            step, rest = step + length * way, rest - length * answer
            eased = np.einsum("nij,nj->ni", inverses, rest)
            way, left = eased + np.vdot(rest, eased) / left * way, np.vdot(rest, eased)
        return step / np.maximum(np.linalg.norm(step, axis=1, keepdims=True) / 2 ** (level + 1), 1)

    def helps(self, motions: Array, is_inner: Array) -> bool:
        """Whether some camera then agrees clearly better with the others, and all do on the whole.

        Silhouettes have background mixed in, which all cameras can escape together by shrinking the model. So a modest
        gain counts only away from them. `is_inner` says that for each photograph and probe.
        """
        greys = [self._sampled(each, 0)[0] for each in (0 * motions, motions)]
        before, after = (self._disagreement(each, self._weights) for each in greys)
        if after.sum() < BEYOND_DOUBT * before.sum():
            return True
        weights = self._weights * is_inner[np.take(self._numbers, self._cameras), self._probes]
        before, after = (self._disagreement(each, weights) for each in greys)
        return bool(after.sum() < before.sum() and (after < WORTHWHILE * before).any())

    def _disagreement(self, greys: Array, weights: Array) -> Array:
        """For each camera."""
        return np.add.reduceat(weights * np.abs(self._off_mean(greys, weights)), self._starts)


def _sample(padded: Array, pixels: Array) -> tuple[Array, Array]:
    """The bilinear blend at each point, and its Jacobian (n, 2)."""
    corner, share = np.divmod((pixels + 0.5).clip(0, np.subtract(padded.shape[::-1], 1.001)), 1)
    at, flat, (s, t) = corner.astype(int) @ (1, padded.shape[1]), padded.ravel(), share.T
    a, b, c, d = (flat[at + offset] for offset in (0, 1, padded.shape[1], padded.shape[1] + 1))
    top, bottom = a + s * (b - a), c + s * (d - c)
    return top + t * (bottom - top), np.column_stack([b - a + t * (d - c - b + a), bottom - top])
