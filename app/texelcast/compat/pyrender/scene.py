"""A graph of nodes, with a background and an ambient light."""

import itertools
from collections.abc import Iterator
from typing import Any

from ...scene import transform
from ...values.arrays import Array
from .camera import Camera
from .fields import NAME, Field, assign
from .light import DirectionalLight, Light, PointLight, SpotLight
from .mesh import Mesh
from .node import Node
from .primitive import Bounded, box_of
from .utils import format_color_vector

_KINDS = {"mesh": Mesh, "light": Light, "camera": Camera}


def _holding(attribute: str, kind: type) -> tuple[Any, Any]:
    """Properties for the set of such things, and for the set of their nodes."""

    def nodes(scene: "Scene") -> set[Node]:
        return {node for node in scene.nodes if isinstance(getattr(node, attribute), kind)}

    return property(lambda scene: {getattr(node, attribute) for node in nodes(scene)}), property(nodes)


class Scene(Bounded):
    name, bg_color = Field(NAME), Field(lambda value: format_color_vector(value, 4), 1.0)
    ambient_light = Field(lambda value: format_color_vector(value, 3), 0.0)
    meshes, mesh_nodes = _holding("mesh", Mesh)
    cameras, camera_nodes = _holding("camera", Camera)
    lights, light_nodes = _holding("light", Light)
    point_lights, point_light_nodes = _holding("light", PointLight)
    spot_lights, spot_light_nodes = _holding("light", SpotLight)
    directional_lights, directional_light_nodes = _holding("light", DirectionalLight)

    def __init__(
        self, nodes: list[Node] | None = None, bg_color: Any = None, ambient_light: Any = None, name: str | None = None
    ) -> None:
        assign(self, bg_color=bg_color, ambient_light=ambient_light, name=name)
        self.clear()
        children = [child for node in nodes or () for child in node.children]
        if len(set(children)) < len(children):
            raise ValueError("a node has more than one parent")
        for node in dict.fromkeys(nodes or ()):
            if node not in children:
                self.add_node(node)

    def clear(self) -> None:
        self._parents: dict[Node, Node | None] = {}  # a parent comes before its children
        self._main: Node | None = None

    @property
    def nodes(self) -> set[Node]:
        return set(self._parents)

    @property
    def main_camera_node(self) -> Node | None:
        return self._main

    @main_camera_node.setter
    def main_camera_node(self, node: Node) -> None:
        self._main = self._own(node)

    @property
    def bounds(self) -> Array:
        placed = ((node.mesh.bounds.T, pose) for node, pose in self._poses() if node.mesh)
        return box_of([transform.apply(pose, list(itertools.product(*box))) for box, pose in placed])

    def add(
        self,
        obj: Any,
        name: str | None = None,
        pose: Any = None,
        parent_node: Node | None = None,
        parent_name: str | None = None,
    ) -> Node:
        """Puts a mesh, a light or a camera into a new node."""
        held: dict[str, Any] = {attribute: obj for attribute, kind in _KINDS.items() if isinstance(obj, kind)}
        if not held:
            raise TypeError(f"a scene takes a Mesh, a Light or a Camera, not {type(obj).__name__}")
        if parent_node is None and parent_name is not None:
            if len(named := self.get_nodes(name=parent_name)) != 1:
                raise ValueError(f"{len(named)} nodes have the name {parent_name!r}")
            parent_node = named.pop()
        self.add_node(node := Node(name, matrix=pose, **held), parent_node)
        return node

    def get_nodes(
        self, node: Node | None = None, name: str | None = None, obj: Any = None, obj_name: str | None = None
    ) -> set[Node]:
        """Those that fit all that is given."""

        def fits(each: Node) -> bool:
            held = [thing for thing in (each.mesh, each.light, each.camera) if thing]
            return (
                name in (None, each.name)
                and obj in (None, *held)
                and obj_name in (None, *(thing.name for thing in held))
            )

        return set(filter(fits, self._parents)) if node is None else {node} & self.nodes

    def add_node(self, node: Node, parent_node: Node | None = None) -> None:
        if node in self._parents:
            raise ValueError("the node is in the scene already")
        if parent_node is not None and node not in self._own(parent_node).children:
            parent_node.children.append(node)
        self._parents[node] = parent_node
        self._main = self._main or (node if node.camera else None)
        for child in node.children:
            self.add_node(child, node)

    def has_node(self, node: Node) -> bool:
        return node in self._parents

    def remove_node(self, node: Node) -> None:
        """With all that lies below it."""
        if parent := self._parents[self._own(node)]:
            parent.children.remove(node)
        gone = {node}
        for each, above in self._parents.items():
            if above in gone:
                gone.add(each)
        for each in gone:
            del self._parents[each]
        if self._main in gone:
            self._main = next((each for each in self._parents if each.camera), None)

    def get_pose(self, node: Node) -> Array:
        """In the world."""
        parent = self._parents[self._own(node)]
        return self.get_pose(parent) @ node.matrix if parent else node.matrix

    def set_pose(self, node: Node, pose: Any) -> None:
        """Within its parent."""
        self._own(node).matrix = pose

    @staticmethod
    def from_trimesh_scene(trimesh_scene: Any, bg_color: Any = None, ambient_light: Any = None) -> "Scene":
        scene = Scene(bg_color=bg_color, ambient_light=ambient_light)
        meshes = {name: Mesh.from_trimesh(each) for name, each in trimesh_scene.geometry.items()}
        for pose, name in map(trimesh_scene.graph.get, trimesh_scene.graph.nodes_geometry):
            scene.add(meshes[name], pose=pose)
        return scene

    def _own(self, node: Node) -> Node:
        if node not in self._parents:
            raise ValueError("the node is not in the scene")
        return node

    def _poses(self) -> Iterator[tuple[Node, Array]]:
        poses: dict[Node, Array] = {}
        for node, parent in self._parents.items():
            poses[node] = poses[parent] @ node.matrix if parent else node.matrix
            yield node, poses[node]
