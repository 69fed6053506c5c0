"""Scene files: TOML that places meshes and models. They hold data only, and run nothing."""

import inspect
import tomllib
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any, get_args

from ...errors import ArgumentError, suggestion
from ...scene import shapes
from ...scene.label import Label
from ...scene.light import AmbientLight, DirectionalLight, EnvironmentLight, Light, PointLight, SpotLight
from ...scene.material import Material
from ...scene.mesh import Mesh
from ...scene.node import Node
from ...scene.scene import Scene
from ...scene.styling import with_radius
from ...scene.texture import Slot
from ...values.arguments import positive
from ...values.choices import Up
from ..cameras.photos import with_mask_found
from ..cameras.table import camera_from
from ..images.decoders import IMAGE_SUFFIXES
from ..models.tables.names import checked_columns
from ..reading import about, text_of
from ..sources import MODEL_SUFFIXES, Selection, Sources, find
from ..validation import validated
from .schema import VERSION, LightTable, MaterialTable, MeshTable, NodeTable, SceneTable, Shape

BUNDLED = "bundled:"
_LIGHTS = {
    "ambient": AmbientLight,
    "directional": DirectionalLight,
    "point": PointLight,
    "spot": SpotLight,
    "environment": EnvironmentLight,
}

Loading = Callable[[Path, Selection, Up | None], Scene]


def read_scene_file(data: bytes, path: Path, sources: Sources, load_model: Loading) -> Scene:
    try:
        content = tomllib.loads(text_of(data))
    except ValueError as error:
        raise ArgumentError(f"the file is not valid TOML: {error}") from None
    if "version" not in content:
        raise ArgumentError(f"the file has no version; its first line should be: version = {VERSION}")
    if isinstance(content["version"], int) and content["version"] != VERSION:
        raise ArgumentError(f"the file is of version {content['version']}, and this texelcast reads version {VERSION}")
    return _Builder(validated(SceneTable, content), path, sources, load_model).scene()


class _Builder:
    def __init__(self, table: SceneTable, path: Path, sources: Sources, load_model: Loading) -> None:
        self.table = table
        self.path = path
        self.sources = sources
        self.load_model = load_model
        self.meshes = {name: self.mesh(mesh, f"meshes.{name}") for name, mesh in table.meshes.items()}
        self.materials = {name: self.material(item, f"materials.{name}") for name, item in table.materials.items()}
        self.named: dict[str, Node] = {}

    def scene(self) -> Scene:
        up = self.table.up or "y"
        with about(self.path, "camera"):
            camera = (
                with_mask_found(camera_from(self.table.camera, up), self.path.parent) if self.table.camera else None
            )
        scene = Scene(
            camera=camera,
            background=self.table.background,
            size=self.table.size,
            up=up,
            options=self.table.options.given(),
        )
        for index, table in enumerate(self.table.nodes):
            self.add(table, scene, f"nodes[{index}]")
        return scene

    def add(self, table: NodeTable, parent: Node, place: str) -> None:
        mesh = self.mesh(table.mesh, f"{place}.mesh") if table.mesh is not None else None
        material = self.material(table.material, f"{place}.material") if table.material is not None else None
        light = self.light(table.light, f"{place}.light") if table.light else None
        with about(self.path, place):
            node = Node(
                mesh,
                material,
                light=light,
                **table.given(
                    "mesh", "material", "light", "label", "model", *Selection._fields, "radius", "parent", "children"
                ),
            )
            chosen = Selection(
                table.animation, table.variant, checked_columns(table.columns), table.values, table.as_points
            )
            if table.model is None and (
                given := [key for key in (*Selection._fields, "radius") if key in table.given()]
            ):
                raise ArgumentError(f"{given[0]} needs a model")
        if table.parent is not None:
            with about(self.path, f"{place}.parent"):
                parent = _look_up(table.parent, self.named, "earlier node")
        if table.model is not None:
            with about(self.path, f"{place}.model"):
                model = self.load_model(self.find(table.model, MODEL_SUFFIXES + IMAGE_SUFFIXES), chosen, self.table.up)
            with about(self.path, place):
                model = model if table.radius is None else with_radius(model, positive("radius", table.radius))
            # On a model, a material changes only the keys that it gives.
            own = self.table.materials[table.material] if isinstance(table.material, str) else table.material
            node.children.append(
                model.restyled(**{key: getattr(material, key) for key in own.given()}) if own else model
            )
        if table.label is not None:
            with about(self.path, f"{place}.label"):
                node.children.append(
                    Label(table.label) if isinstance(table.label, str) else Label(**table.label.given())
                )
        parent.children.append(node)
        self.named[node.name] = node
        for index, child in enumerate(table.children):
            self.add(child, node, f"{place}.children[{index}]")

    def mesh(self, table: MeshTable | str, place: str) -> Mesh:
        with about(self.path, place):
            if isinstance(table, str):
                if table in get_args(Shape) and table not in self.meshes:
                    self.meshes[table] = getattr(shapes, table)()
                return _look_up(table, dict.fromkeys(get_args(Shape)) | self.meshes, "mesh or shape")
            if table.shape is None and table.vertices is None:
                raise ArgumentError("expected a shape, or vertices")
            make: Any = getattr(shapes, table.shape) if table.shape else Mesh
            return _made(make, table.shape or "mesh", table.given("shape"))

    def light(self, table: LightTable, place: str) -> Light:
        with about(self.path, place):
            arguments = ({"position": (0, 0, 0)} if table.type in ("point", "spot") else {}) | table.given("type")
            if table.image is not None:
                arguments["image"] = self.sources.light(self.image_path(table.image))
            return _made(_LIGHTS[table.type], f"{table.type} light", arguments)

    def material(self, table: MaterialTable | str, place: str) -> Material:
        with about(self.path, place):
            if isinstance(table, str):
                return _look_up(table, self.materials, "material")
            arguments = table.given()
            for key in (f"{slot.prefix}texture" for slot in Slot):
                if key in arguments:
                    arguments[key] = self.sources.image(self.image_path(arguments[key]))
            return Material(**arguments)

    def image_path(self, name: str) -> Path:
        if not name.startswith(BUNDLED):
            return self.find(name, IMAGE_SUFFIXES)
        paths = Path(str(files("texelcast.textures"))).rglob("*.png")
        return _look_up(name, {BUNDLED + path.stem: path for path in sorted(paths)}, "texture")

    def find(self, name: str, suffixes: tuple[str, ...]) -> Path:
        if path := find(name, self.path, suffixes):
            return path
        raise ArgumentError(f"the file {name!r} was not found; paths are relative to the scene file")


def _made(make: Any, what: str, arguments: dict[str, Any]) -> Any:
    allowed = inspect.signature(make).parameters
    for key in sorted(arguments.keys() - allowed.keys()):
        raise ArgumentError(f"a {what} has no {key!r}; it takes {', '.join(allowed)}")
    for key in (name for name, each in allowed.items() if each.default is each.empty and name not in arguments):
        raise ArgumentError(f"a {what} needs {key!r}")
    return make(**arguments)


def _look_up(name: str, known: dict[str, Any], what: str) -> Any:
    if name not in known:
        raise ArgumentError(f"there is no {what} named {name!r}{suggestion(name, known)}")
    return known[name]
