"""Round numbers along a scale."""

import math

_ROUND_STEPS = (1, 2, 2.5, 5, 10)
_SLACK = 1e-6  # of a step, so that rounding loses no tick at an end


def ticks_between(low: float, high: float, most_steps: int) -> list[float]:
    """The multiples of the smallest round step that goes into the range at most so many times."""
    power = 10.0 ** math.floor(math.log10((high - low) / most_steps))
    step = next(each * power for each in _ROUND_STEPS if (high - low) / (each * power) <= most_steps + _SLACK)
    first = math.ceil(low / step - _SLACK)
    last = math.floor(high / step + _SLACK)
    return [number * step for number in range(first, last + 1)]


def decimals_of(ticks: list[float]) -> int:
    """The fewest that show evenly spaced ticks truly. It is −3 for whole thousands."""
    step = ticks[1] - ticks[0] if len(ticks) > 1 else abs(ticks[0]) or 1
    fewest = -math.ceil(math.log10(step))
    enough = (n for n in range(fewest, fewest + 5) if all(abs(round(each, n) - each) < 1e-3 * step for each in ticks))
    return next(enough, fewest + 4)


def spelled(ticks: list[float]) -> list[str]:
    """All with the same number of decimals, or with exponents where they would have many zeros."""
    decimals = decimals_of(ticks)
    largest = max(map(abs, ticks))
    if largest and (largest < 1e-3 or decimals < -5):
        digits = max(math.floor(math.log10(largest)) + decimals, 0)
        words = [_with_exponent(each, digits) if each else "0" for each in ticks]
    else:
        words = [f"{each:z,.{max(decimals, 0)}f}" for each in ticks]
    return [word.replace("-", "−") for word in words]


def _with_exponent(number: float, digits: int) -> str:
    mantissa, exponent = f"{number:.{digits}e}".split("e")
    return f"{mantissa}e{int(exponent)}"
