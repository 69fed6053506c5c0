"""Turns a survey into a weight map for each photograph: factors for its colours, and how far to trust each part."""

import numpy as np

from ...plan.consensus import (
    AT_A_TIME,
    BRIGHTEST,
    NOISE,
    ceiling_for,
    residual_of,
    robust_weight,
    unburnt,
    weighted_median,
)
from ...values.arrays import Array, Size, chunks
from ...values.image import blurred, enlarged
from .disputes import Disputes
from .survey import Survey

REJECTED = 4.0
"""The residual from which a part of a photograph counts for less than a hundredth."""
WORST = 50.0
"""A larger residual would spread too far into its surroundings."""
RESOLVED = 1.0
"""A vote is about the pixels across a probe. With fewer, a photograph differs from closer ones through no fault."""
WEIGHT_MAP_SIDE = 256  # texels
TONE_CELLS = 24
"""Along the longer side of the grid on which a photograph's shading is brought to that of the others."""


class Weigher:
    """Compares all readings at once, a part of the probes at a time.

    Attributes:
        misfits: for each photograph that has been weighed, the share of its view that the others contradict.
        ceiling: the light, after the gains, that is to become white.
    """

    def __init__(self, survey: Survey, gains: Array) -> None:
        self._survey = survey
        self._gains = gains.astype(np.float32)
        count = len(survey.points)
        self.misfits = np.zeros(len(gains))
        self._sharpness = _sharpness(survey.sample()[1], self._gains)
        self._residual = [survey.spool.keep(np.zeros(count, np.float32)) for _ in gains]
        self._agreed = np.zeros((count, 3), np.float32)
        brightest = 0.0
        disputes = Disputes(survey.points, survey.width)
        for part in chunks(count, max(AT_A_TIME // len(gains), 64)):
            readings = survey.at(part)
            light = readings["light"] * self._gains[:, None]
            votes = unburnt(readings["light"], self._gains, readings["vote"])
            residual = residual_of(light, votes).astype(np.float32)
            weights = votes**2 * robust_weight(residual)
            brightest = max(brightest, _brightest(readings, self._gains, (votes > 0) & (residual < REJECTED)))
            disputes.add(part, light, votes)
            self._agreed[part] = (light * weights[..., None]).sum(axis=0) / weights.sum(axis=0).clip(1e-30)[:, None]
            for ticket, row in zip(
                self._residual, np.where(readings["vote"] > 0, residual, np.float32(np.nan)), strict=True
            ):
                survey.spool.write(ticket, part.start, row)
        self.ceiling = ceiling_for(brightest, gains)
        self._losers = disputes.losers()

    def weight_map(self, number: int) -> Array:
        """As `View` takes it."""
        survey, gain = self._survey, self._gains[number]
        readings, camera = survey.spool.read(survey.readings[number]), survey.cameras[number]
        residual, places = survey.spool.read(self._residual[number]), np.full((len(readings), 2), np.nan)
        residual[self._losers == number] = WORST
        places[residual >= 0] = camera.project(survey.points[residual >= 0], (1, 1))[:, :2]  # it is NaN with no vote
        seen = np.flatnonzero(np.isfinite(places[:, 0]))
        if not len(seen):
            return np.array([[[*gain, 1]]], np.float32)
        places, readings, residual = places[seen], readings[seen], residual[seen]
        votes, size = readings["vote"].astype(float), _grid_for(places, survey.copies[number].size)
        pooled = _pooled(places, residual.clip(None, WORST)[:, None], votes, size)
        cells = (places * size).astype(int).clip(0, np.subtract(size, 1))
        around = pooled[cells[:, 1], cells[:, 0], 0]
        self.misfits[number] = np.average((around > REJECTED) & (votes > RESOLVED), weights=votes**2)

        both = np.hstack([self._agreed[seen], readings["light"] * gain])
        is_sound = np.where((readings["light"].max(axis=1) > BRIGHTEST) | (self._losers[seen] >= 0), 1e-20, 1)
        coarse = _scaled(size, min(TONE_CELLS / max(size), 1))
        agreed, own = np.dsplit(
            blurred(_pooled(places, both, votes**2 * robust_weight(around) * is_sound, coarse)) + 2e-3, 2
        )
        tone = enlarged((agreed / own).clip(0.5, 2), size)
        return np.dstack([gain * tone, robust_weight(pooled) * self._sharpness[number]]).astype(np.float32)


def _brightest(readings: Array, gains: Array, are_sound: Array) -> float:
    """A probe's middle is small enough to show a highlight that the whole probe averages away."""
    middles = np.square(np.sqrt(readings["light"].clip(0)) + readings["detail"][..., None].clip(0)).clip(0, 1)
    return float((middles * gains[:, None])[are_sound].max(initial=0))


def _sharpness(readings: Array, gains: Array) -> Array:
    """A factor for each photograph's weight: 1, unless it shows less detail than others do at the same probes."""
    energy = np.square(readings["detail"]) * gains.mean(axis=1, keepdims=True) + (NOISE / 4) ** 2
    weights = readings["vote"].astype(float) ** 4
    others = weights.sum(axis=0) - weights
    theirs = (((weights * energy).sum(axis=0) - weights * energy) / others.clip(1e-300)).clip((NOISE / 4) ** 2)
    counts = np.minimum(weights, others) / weights.sum(axis=0).clip(1e-300)
    counts *= theirs.clip(None, np.quantile(theirs, 0.9))  # a few strong edges, as of an intruder, must not decide
    ratios = np.where(counts.any(axis=1), weighted_median(energy / theirs, counts), 1)
    return np.clip(ratios / 0.8, 0.2, 1) ** 8


def _scaled(size: Size, factor: float) -> Size:
    width, height = (min(max(round(side * factor), 1), WEIGHT_MAP_SIDE) for side in size)
    return width, height


def _grid_for(places: Array, size: Size) -> Size:
    """One in which a cell that shows the model holds about one probe."""
    rough = 16
    filled = len(np.unique((places * rough).astype(int) @ (1, rough + 1))) / rough**2
    return _scaled(size, min(np.sqrt(len(places) / filled / np.prod(size)), 1))


def _pooled(places: Array, values: Array, weights: Array, size: Size) -> Array:
    """(height, width, channels): the weighted mean around each cell. Where there are few, it reaches further."""
    x, y = (places * size).astype(int).clip(0, np.subtract(size, 1)).T
    columns = (*(values.T * weights), weights)
    sums = np.dstack([np.bincount(y * size[0] + x, each, size[0] * size[1]).reshape(size[::-1]) for each in columns])
    sums = _spread(sums)
    return sums[..., :-1] / sums[..., -1:].clip(1e-300)


def _spread(sums: Array) -> Array:
    height, width = sums.shape[:2]
    if max(height, width) <= 8:
        return blurred(sums) + 1e-3 * sums.mean(axis=(0, 1))
    padded = np.pad(sums, ((0, height % 2), (0, width % 2), (0, 0)))
    halved = padded[::2, ::2] + padded[1::2, ::2] + padded[::2, 1::2] + padded[1::2, 1::2]
    return blurred(sums) + 1e-3 * _spread(halved).repeat(2, axis=0).repeat(2, axis=1)[:height, :width]
