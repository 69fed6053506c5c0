"""Finds the twin of a mapping or filter by its name, as the shaders' `*` includes do."""

import importlib

from ..values.arrays import Array
from ..values.choices import Filter, Mapping
from .filter.texture import Texture
from .mapping.hit import Face, Hit


def map_with(name: Mapping, face: Face, inside: Hit) -> Hit:
    return getattr(importlib.import_module(f".mapping.{name}", __package__), f"{name}_on_face")(face, inside)


def filter_with(name: Filter, image: Texture, p: Array, jacobian: Array) -> Array:
    return getattr(importlib.import_module(f".filter.{name}", __package__), f"filter_{name}")(image, p, jacobian)
