"""Compares pictures of the same places: their exposures, and where one of them contradicts the rest."""

import numpy as np

from ..values.arrays import Array, chunks

LEAST_OVERLAP = 8  # places
PARTNERS = 12
"""Each picture is levelled against this many others, so that the work grows only in step with their number."""
DARKEST, BRIGHTEST = 0.004, 0.98
"""Of linear light. Below the first it is mostly noise, and from the second up to 1 it may have been clipped."""
AT_A_TIME = 1 << 16
"""Readings, of all pictures together."""
NOISE = 0.008
"""How far the square root of the light may differ between sound pictures, even where all the others agree."""


def gains_of(light: Array, weights: Array) -> Array:
    """(n, channels), from (n, ..., channels) and (n, ...). Those of pictures that are linked by overlaps multiply to 1.

    Each overlap gives the median ratio of its two pictures, which a passer-by or a highlight does not move.
    """
    count, channels = len(light), light.shape[-1]
    light, sees = light.reshape(count, -1, channels), weights.reshape(count, -1, 1) > 0
    sound = sees & (light > DARKEST) & ((light < BRIGHTEST) | (light > 1.001))
    logs = np.log(np.where(sound, light, np.nan), dtype=np.float32).transpose(0, 2, 1).copy()
    links, pulls = np.zeros((channels, count, count)), np.zeros((channels, count))
    for one, other in _pairs(sees[..., 0]):
        ratios = np.sort(logs[other] - logs[one])  # NaN comes last
        shared = np.count_nonzero(np.isfinite(ratios), axis=1)
        step = np.nan_to_num(ratios[range(channels), (shared - 1) // 2] + ratios[range(channels), shared // 2]) / 2
        shared *= shared >= LEAST_OVERLAP
        links[:, [one, other, one, other], [one, other, other, one]] += np.outer(shared, (1, 1, -1, -1))
        pulls[:, [one, other]] += np.outer(shared * step, (1, -1))
    # Of all solutions the shortest has the mean 0.
    return np.exp([np.linalg.lstsq(*pair, rcond=1e-10)[0] for pair in zip(links, pulls, strict=True)]).T


def kept_bright(gains: Array, light: Array, votes: Array) -> Array:
    """The gains, scaled so that the pictures of the brighter places change less.

    A camera shortens its exposure for a bright view. If all counted alike, the bright places, which the eye judges
    by, would come out brighter than in any picture. `light` is (n, places, channels), before its gains.
    """
    weights = np.square(votes, dtype=float)
    own = np.einsum("np,np->n", light.mean(axis=2), weights) / weights.sum(axis=1).clip(1e-300)
    brightness = (own * gains.mean(axis=1) * (gains != 1).any(axis=1)).clip(0)
    return gains / np.exp(brightness @ np.log(gains) / brightness.sum()) if brightness.any() else gains


def ceiling_for(brightest: float, gains: Array) -> float:
    """The light that is to become white, given the brightest that the pictures hold after their gains.

    It lies a little above that, if there is room, so that the brightest detail does not sink into white.
    """
    return float(max(min(brightest**1.25, gains.max()), 1))


def _pairs(sees: Array) -> list[tuple[int, int]]:
    """For each picture, partners from all through its overlaps. The largest alone would leave the set in clusters."""
    places, pairs = sees.astype(np.float32), set()
    for one, overlaps in enumerate(places @ places.T):
        others = [each for each in np.argsort(-overlaps) if each != one and overlaps[each] >= LEAST_OVERLAP]
        pairs |= {(min(one, other), max(one, other)) for other in others[:: len(others) // PARTNERS + 1]}
    return sorted(pairs)


def unburnt(light: Array, gains: Array, votes: Array) -> Array:
    """The votes (n, places), less those of a picture that is clipped where a darker one is not.

    `light` is (n, places, channels), before its gains. A clipped value says only that the place is at least so bright.
    """
    is_clipped = (light > BRIGHTEST) & (light < 1.001)
    recorded = np.where((votes[..., None] > 0) & ~is_clipped, light * gains[:, None], 0).max(axis=0)
    return np.where((is_clipped & (gains[:, None] < 0.9 * recorded)).any(axis=2), 0, votes)


def weighted_median(values: Array, weights: Array) -> Array:
    """Along the last axis."""
    order = np.argsort(values, axis=-1)
    passed = np.take_along_axis(np.broadcast_to(weights, values.shape), order, -1).cumsum(axis=-1)
    middle = (passed >= passed[..., -1:] / 2).argmax(axis=-1, keepdims=True)
    return np.take_along_axis(values, np.take_along_axis(order, middle, -1), -1)[..., 0]


def residual_of(light: Array, votes: Array) -> Array:
    """(n, places), from (n, places, channels) and (n, places): how far each picture is from the median of all.

    It is a squared distance, in units of what is usual at that place. It is 0 where there are too few to outvote one.
    """
    if len(votes) < 3:
        return np.zeros(votes.shape)
    parts = chunks(votes.shape[1], max(AT_A_TIME // len(votes), 64))
    return np.hstack([_residual_of(light[:, part], votes[:, part]) for part in parts])


def _residual_of(light: Array, votes: Array) -> Array:
    third = np.partition(votes, -3, axis=0)[-3]
    tones, weights = np.sqrt(light.clip(0)).transpose(2, 1, 0), np.minimum(votes, third).T  # so none decides alone
    distances = np.square(tones - weighted_median(tones, weights)[..., None]).mean(axis=0)
    usual = NOISE**2 + 4 * weighted_median(distances, weights)
    return (distances * (weights > 0) / usual[:, None]).T


def robust_weight(residual: Array) -> Array:
    """A factor for a picture's weight. It falls steeply, since the best view may outweigh the next a thousand times."""
    return (1 + np.square(residual / 2)) ** -3.0
