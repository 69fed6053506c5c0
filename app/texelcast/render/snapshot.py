"""Tells whether frames that were drawn ahead of time still show what the caller would ask for."""

import operator
from collections.abc import Iterator
from numbers import Number
from typing import Any

from ..scene.node import Node
from ..scene.scene import Scene
from ..values.arguments import instance
from ..values.immutable import Immutable


class Snapshot:
    """Every object that a hierarchy and some arguments consist of at one moment."""

    def __init__(self, root: Node, *arguments: Any) -> None:
        self._parts = list(_leaves([*arguments, *((root.background, root.options) if isinstance(root, Scene) else ())]))
        for node in root.walk():
            instance("a scene or child", node, Node)
            node.local_matrix()  # it keeps the result, which must not pass for a change
            self._parts += [*vars(node).values(), *node.children]

    def is_like(self, other: "Snapshot") -> bool:
        return len(self._parts) == len(other._parts) and all(map(operator.is_, self._parts, other._parts))


def _leaves(value: Any) -> Iterator[object]:
    if isinstance(value, list | tuple | dict):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _leaves(part)
    else:  # an image can be changed in place, so it never counts as the same
        yield value if value is None or isinstance(value, str | Number | Immutable) else object()
