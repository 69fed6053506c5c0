"""Post-processes. An option of a render that `is_effect` names one, and gives it its numbers."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...values.arguments import numbers
from .options import RenderOptions, described

NAMES = tuple(name for name, (_, option) in described(RenderOptions).items() if option.is_effect)
"""In the order in which they are applied. Each has a file of its name in shaders/render/post, and a twin."""


class Effect(NamedTuple):
    name: str
    settings: tuple[float, ...]  # four, of which those that were not given are 0


def effects_in(options: Mapping[str, Any]) -> tuple[Effect, ...]:
    """Those whose option is neither None, False nor 0."""
    given = {name: options[name] for name in NAMES if np.any(options[name])}
    return tuple(Effect(name, _settings(name, value)) for name, value in given.items())


def _settings(name: str, value: Any) -> tuple[float, ...]:
    given = numbers(name, 1 if value is True else value, (), (1,), (2,), (3,), (4,)).astype(float).ravel().tolist()
    return (*given, 0.0, 0.0, 0.0)[:4]
