"""Tells whether a hierarchy and some arguments are still as they were."""

import operator
from collections.abc import Iterator
from numbers import Number
from typing import Any

from ..scene.node import Node
from ..values.arguments import instance
from ..values.immutable import Immutable


class Snapshot:
    """Asking it takes one comparison of two lists, and no walk through the hierarchy."""

    def __init__(self, root: Node, *arguments: Any) -> None:
        self._root = root
        self._arguments = arguments
        self._leaves = self._leaves_now()
        self._live = []
        for node in root.walk():
            instance("a scene or child", node, Node)
            node.local_matrix()  # it keeps the result, which must not pass for a change
            self._live.append(vars(node))
        self._copies = [state | {"children": list(state["children"])} for state in self._live]

    def still_holds(self) -> bool:
        leaves = self._leaves_now()
        try:
            nodes_are_alike = self._live == self._copies
        except ValueError:  # an array has taken another's place
            return False
        return nodes_are_alike and len(leaves) == len(self._leaves) and all(map(operator.is_, leaves, self._leaves))

    def _leaves_now(self) -> list[object]:
        own = (getattr(self._root, name, None) for name in ("background", "options"))
        return list(_leaves([*self._arguments, *own]))


def _leaves(value: Any) -> Iterator[object]:
    if isinstance(value, list | tuple | dict):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _leaves(part)
    else:  # an image can be changed in place, so it never counts as the same
        yield value if value is None or isinstance(value, str | Immutable | Number) else object()
