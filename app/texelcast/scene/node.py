"""Nodes: meshes placed in a hierarchy."""

import copy
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self

from numpy.typing import ArrayLike

from .. import limits
from ..errors import ArgumentError
from ..values.arguments import instance, planes, positive, triple
from ..values.arrays import Array, Plane, Triple, frozen
from ..values.choices import RotationOrder, Up, choose
from ..values.showing import preview_of
from . import transform
from .keyframes import Keyframes
from .light import Light
from .material import Material
from .mesh import Mesh
from .placement import placed_now
from .rig import Rig

DEFAULT_MATERIAL = Material()


class Node:
    """A mesh with a material, and child nodes, under one transform. Every attribute can be set between frames.

    `matrix` acts first, then `scale`, `rotation` and `translation`, and then the parent's transform.

    Args:
        mesh: a `Mesh` or `Splats`, or None for a node that only groups. Nodes that share a mesh share its upload.
        material: how it looks; plain white by default.
        scale: one factor or (x, y, z). A negative factor mirrors.
        rotation: degrees about (x, y, z).
        translation: (x, y, z) in the parent's units.
        children: nodes that move with this one. A node may stand under several parents.
        order: the axes in the order in which they turn. "zyx" is the product Rx·Ry·Rz.
        pivot: the point that the rotation leaves in place, after scaling.
        matrix: an affine (4, 4) matrix for column vectors.
        spin: degrees per second about (x, y, z), added to the rotation as the scene's time runs.
        swing: degrees about (x, y, z) by which the rotation sways to either side.
        period: seconds for one whole swing.
        name: for `find`.
        light: a light that moves with the node, and shines under `lighting="scene"`.
        clip: planes that cut this node and those below it, each a pair of a point and a normal in the node's own space.
            The normal points to what is cut away.
    """

    scale: Triple
    rotation: Triple
    translation: Triple
    pivot: Triple
    spin: Triple
    swing: Triple
    matrix: Array | None
    material: Material
    children: list["Node"]
    light: Light | None
    clip: tuple[Plane, ...]
    _is_label = False
    _rig: Rig | None = None
    _bone: int | None = None  # the mark by which rigs know this node as a joint

    def __init__(
        self,
        mesh: Mesh | None = None,
        material: Material | None = None,
        scale: ArrayLike = 1,
        rotation: ArrayLike = (0, 0, 0),
        translation: ArrayLike = (0, 0, 0),
        children: Iterable["Node"] = (),
        *,
        order: RotationOrder = "zyx",
        pivot: ArrayLike = (0, 0, 0),
        matrix: ArrayLike | None = None,
        spin: ArrayLike = (0, 0, 0),
        swing: ArrayLike = (0, 0, 0),
        period: float = 4,
        name: str = "",
        light: Light | None = None,
        clip: ArrayLike = (),
    ) -> None:
        self.light = light
        self.mesh = mesh
        self.order = order
        self.period = period
        self.name = name
        self._keyframes: Keyframes | None = None
        self._rest: Array | None = None
        converted = {"material": material, "children": children, "scale": scale, "rotation": rotation, "clip": clip}
        converted |= {"translation": translation, "pivot": pivot, "matrix": matrix, "spin": spin, "swing": swing}
        for attribute, value in converted.items():
            setattr(self, attribute, value)

    def __setattr__(self, name: str, value: Any) -> None:
        # Vectors are kept as tuples, so that the only way to move a node also forgets its matrix.
        if name == "mesh" and self._rig and self.mesh and getattr(value, "vertices", None) is not self.mesh.vertices:
            self._rig = None  # it would put the old vertices back
        if name in _CHECKS:
            self.__dict__.update({name: _CHECKS[name](name, value), "_rest": None})
        else:
            super().__setattr__(name, value)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name!r} with {self.mesh or 'no mesh'} and {len(self.children)} children>"

    def _repr_png_(self) -> bytes | None:
        """Lets a notebook show the node."""
        return preview_of(self)

    def local_matrix(self, time: float | None = None) -> Array:
        """The (4, 4) transform into the parent's space: at rest, or at a time in seconds."""
        if time is not None and self._moves:
            sway = math.sin(2 * math.pi * time / self.period)
            x, y, z = (self.rotation[i] + self.spin[i] * time + self.swing[i] * sway for i in range(3))
            return self._compose((x, y, z), self._keyframes.matrix(time) if self._keyframes else self.matrix)
        if self._rest is None:
            self._rest = frozen(self._compose(self.rotation, self.matrix))
        return self._rest

    def _compose(self, degrees: Triple, first: Array | None) -> Array:
        matrix = transform.compose(self.scale, degrees, self.translation, self.order, self.pivot)
        return matrix if first is None else matrix @ first

    @property
    def _moves(self) -> bool:
        return any(self.spin) or any(self.swing) or self._keyframes is not None

    @property
    def _time(self) -> float | None:
        """The moment that this node and those below it show. Only a Scene has one."""
        return None

    @property
    def _up(self) -> Up:
        return "y"

    @classmethod
    def _defaults(cls) -> dict[str, Any]:
        """For the attributes that earlier releases' pickles do not have."""
        return {"light": None, "clip": ()}

    def walk(self) -> Iterator["Node"]:
        """This node and every node below it, each once, parents first."""
        return self._walk(lambda node: True)

    def _walk(self, enters: Callable[["Node"], bool]) -> Iterator["Node"]:
        waiting: list[Node] = [self]
        seen = set()
        while waiting:
            node = waiting.pop()
            if node not in seen and (node is self or enters(node)):
                seen.add(node)
                yield node
                waiting.extend(reversed(node.children))

    def bounds(self) -> Array:
        """(2, 3) float64: the least and the greatest corner of the box around all that this node draws.

        The node's own transform counts, and so does a scene's time, but not `clip`.
        The corners are NaN if the node draws nothing.
        """
        return placed_now(self).bounds()

    def find(self, name: str) -> "Node | None":
        """The first node of that name, at or below this one."""
        return next((node for node in self.walk() if node.name == name), None)

    def restyled(self, **changes: Any) -> Self:
        """A copy of the hierarchy with the given `Material` arguments changed in every material. Meshes are shared."""
        twins = {node: copy.copy(node) for node in self.walk()}
        materials = {old: old.replace(**changes) for old in {node.material for node in twins}}
        for twin in twins.values():
            twin.material = materials[twin.material]
            twin.children = [twins[child] for child in twin.children]
        return twins[self]  # type: ignore[return-value]

    def _check(self) -> None:
        check_hierarchy(self)

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, children=list(self.children))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle would recurse once per level, so the hierarchy travels as a flat list.
        index = {node: number for number, node in enumerate(self.walk())}
        states = [vars(node) | {"children": [index[child] for child in node.children]} for node in index]
        return _relink, ([type(node) for node in index], states)


def animate(node: Node, keyframes: Keyframes) -> None:
    node._keyframes = keyframes


def bind(node: Node, rig: Rig | None) -> Node:
    node._rig = rig
    return node


def mark_as_joint(node: Node, mark: int) -> None:
    node._bone = mark


def duration_of(root: Node) -> float:
    """A scene below the root that is set to a time stands still."""
    lengths = [0.0]
    for node in root._walk(lambda node: node._time is None):
        lengths += [360 / abs(rate) for rate in node.spin if rate]
        lengths += [node.period] if any(node.swing) else []
        lengths += [node._keyframes.duration] if node._keyframes else []
        lengths += [float(node._rig.blends.times[-1])] if node._rig and node._rig.blends else []
    return max(lengths)


def _relink(kinds: list[type[Node]], states: list[dict[str, Any]]) -> Node:
    nodes = [object.__new__(kind) for kind in kinds]
    for node, state in zip(nodes, states, strict=True):
        vars(node).update(node._defaults() | state, children=[nodes[number] for number in state["children"]])
        node.matrix = state["matrix"]  # read-only again
    return nodes[0]


def _optional(kind: type, default: Any) -> Callable[[str, Any], Any]:
    def check(name: str, value: Any) -> Any:
        if value is None:
            return default
        instance(name, value, kind)
        return value

    return check


def _light(name: str, value: Any) -> Light | None:
    if not isinstance(value, Light | None):
        raise ArgumentError(f"{name} must be a light, such as a PointLight, not {type(value).__name__}")
    return value


def _children(name: str, value: Any) -> list[Node]:
    children = list(value) if isinstance(value, Iterable) else [value]
    for child in children:
        instance(f"each of {name}", child, Node)
    return children


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    "mesh": _optional(Mesh, None),
    "material": _optional(Material, DEFAULT_MATERIAL),
    "light": _light,
    "clip": planes,
    "children": _children,
    "scale": lambda _, value: transform.scale_factors(value),
    "order": lambda name, value: choose(name, value, RotationOrder),
    "matrix": lambda name, value: None if value is None else transform.affine(name, value),
    "period": positive,
    **dict.fromkeys(("rotation", "translation", "pivot", "spin", "swing"), triple),
}


def check_hierarchy(root: Node) -> None:
    """Refuses cycles, and hierarchies beyond the limits. Shared nodes are counted without being expanded."""
    totals: dict[Node, tuple[int, int, int, int]] = {}
    above: set[Node] = set()
    waiting = [(root, False)]
    while waiting:
        node, children_done = waiting.pop()
        instance("a scene or child", node, Node)
        if node in totals:
            continue
        if node.children and not children_done:
            if node in above:
                raise ArgumentError(f"the nodes form a cycle: {node!r} is below itself")
            above.add(node)
            waiting += [(node, True), *((child, False) for child in node.children)]
            continue
        count, depth = 1, 0
        triangles, points = (node.mesh._triangle_count, len(node.mesh.points)) if node.mesh else (0, 0)
        for more_nodes, more_triangles, more_points, levels in map(totals.__getitem__, node.children):
            count = count + more_nodes
            depth = max(depth, levels + 1)
            triangles, points = triangles + more_triangles, points + more_points
        limits.check("nodes", count, limits.NODES)
        totals[node] = count, triangles, points, depth
    _, triangles, points, depth = totals[root]
    limits.check("triangles, with every instance counted,", triangles, limits.TRIANGLES)
    limits.check("points, with every instance counted,", points, limits.POINTS)
    limits.check("levels of nesting", depth, limits.NESTING)
