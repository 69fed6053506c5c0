"""Draws a model in its texture's space, by laying its faces out where their coordinates put them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import ArgumentError, name_unused, warn
from ..plan.geometry import geometry_of, normals_for
from ..plan.normals import face_normals
from ..plan.render.sight import warn_of_rounding
from ..render.frame import Frame
from ..render.renderer import Renderer, shared
from ..scene import transform
from ..scene.camera import Camera
from ..scene.foreign import as_node
from ..scene.mesh import Mesh, polygons_of, values_at
from ..scene.node import Node
from ..scene.placement import Placement, placed_now
from ..scene.splats.splats import Splats
from ..values.arguments import image_size, whole
from ..values.arrays import Array, Size, unit
from ..values.choices import Backend
from ..values.immutable import as_stored
from ..values.outputs import DEPTHS, Output, output_names
from .gutters import padding_for

_WORKED_OUT = ("position", "normal", "face_id")


def render_uv(
    node: Node,
    size: Size = (1024, 1024),
    outputs: Iterable[Output] | Output = ("color",),
    *,
    backend: Backend = "gpu",
    renderer: Renderer | None = None,
    padding: int = 0,
) -> Frame:
    """Draws a node in its texture's space, and returns a frame whose pixels are the texels of a texture of that size.

    The outputs are those of `render`, apart from `depth`, `distance`, `shading_normal` and `occlusion`. `color` is the
    surface's own, with no light, and `normal` is that of the front. Where faces share texels, one of them shows, with a
    warning.

    `padding` repeats the rim of each island outwards by so many texels, in every output. A texture needs that, or else
    its filter meets the empty texels around the islands.
    """
    rings = whole("padding", padding, 0)
    names, atlas = output_names(outputs), Atlas.of(uncut(placed_now(as_node(node))), image_size(size))
    if set(names) & set(DEPTHS):
        raise ArgumentError("a texture's space has no eye, and so no depth or distance; ask for position")
    if "shading_normal" in names:
        raise ArgumentError("a texture's space has no shading_normal; ask for normal")
    if "occlusion" in names:
        raise ArgumentError("a texture's space has no eye, and so no occlusion")
    if not any(len(mesh.triangles) for mesh in atlas.meshes):
        warn("the model has no faces, so its texture's space is empty")
    drawn = [name for name in names if name not in _WORKED_OUT]
    frame = atlas.draw([*drawn, "object_id", "triangle_id", "barycentrics"], backend, renderer)
    atlas.check(int(np.count_nonzero(frame.object_id >= 0)))
    arrays = frame.outputs | {name: _from_the_model(name, frame, atlas) for name in names if name in _WORKED_OUT}
    if rings:
        sources = np.divmod(padding_for(frame.object_id >= 0, rings), frame.size[0])
        arrays = {name: arrays[name][sources] for name in names}
    return Frame({name: arrays[name] for name in names}, atlas.placed.nodes, frame.camera, frame.size, atlas.meshes)


def require_faces(placed: Placement, needs: str) -> None:
    if any(len(mesh.triangles) for mesh in placed.meshes):
        return
    message = f"{needs} that has faces"
    if any(len(mesh.points) for mesh in placed.meshes):
        kind = "splats" if any(isinstance(mesh, Splats) for mesh in placed.meshes) else "points"
        message += f", and this one has {kind}; they can be the source of a transfer onto a mesh"
    raise ArgumentError(message)


def uncut(placed: Placement) -> Placement:
    """Also names the labels, which no texture and no model made from one will have."""
    if placed.labels:
        warn("the scene's labels are left out, since they are no part of a surface")
    if placed.is_cut:
        name_unused(["clip"], "a texture covers the whole surface")
    return replace(placed, own_cuts=None)


@dataclass(frozen=True)
class Atlas:
    placed: Placement
    meshes: list[Mesh]  # as they are posed
    texels: list[Array]  # for each mesh, (vertices, 2): where they lie in the texture, in texels
    size: Size

    @staticmethod
    def of(placed: Placement, size: Size) -> "Atlas":
        meshes, texels = list(map(placed.posed, range(len(placed.nodes)))), []
        for node, mesh in zip(placed.nodes, meshes, strict=True):
            if mesh.uv is None and len(mesh.triangles):
                raise ArgumentError(f"{node!r} has no texture coordinates; unwrap() makes some")
            uv = np.zeros((len(mesh.vertices), 2)) if mesh.uv is None else mesh.uv.astype(float)
            tile = np.floor((uv.min(axis=0) + uv.max(axis=0)) / 2) if len(uv) else 0  # some files use v from 1 to 2
            texels.append((uv - tile) * size)
        return Atlas(placed, meshes, texels, size)

    def draw(self, outputs: list[Output], backend: Backend, renderer: Renderer | None) -> Frame:
        flat, sources = [], []
        for node, mesh, texels in zip(self.placed.nodes, self.meshes, self.texels, strict=True):
            laid_out, source = _laid_out(mesh, texels, self.size)
            changes = {"double_sided": True, "wireframe": False, "alpha_mode": "opaque", "mapping": "projective"}
            changes["transmission"] = 0
            flat.append(Node(laid_out, node.material.replace(**changes)))
            sources.append(source)
        camera = Camera(1, projection="parallel", center=(0, 0), view=np.diag([1, -1, 1, 1]), near=-1)
        frame = (renderer or shared).render(Node(children=flat), camera, self.size, outputs, 1, "none", backend=backend)
        for number, (mesh, source) in enumerate(zip(self.meshes, sources, strict=True)):
            if len(source) > len(mesh.triangles) and "triangle_id" in outputs:
                own = frame.object_id == number if len(flat) > 1 else frame.triangle_id >= 0
                frame.triangle_id[own] = source[frame.triangle_id[own]]
                if "vertex_id" in outputs:
                    frame.vertex_id[own] %= len(mesh.vertices)
        return Frame(frame.outputs, self.placed.nodes, camera, self.size, self.meshes)

    def lacking(self, covered: int) -> float:
        """The share of the faces' area that has no texels of its own, if they got only the `covered` ones."""
        corners = [texels[mesh.triangles] for mesh, texels in zip(self.meshes, self.texels, strict=True)]
        sides = [each[:, 1:] - each[:, :1] for each in corners]
        area = sum(np.abs(ab[:, 0, 0] * ab[:, 1, 1] - ab[:, 0, 1] * ab[:, 1, 0]).sum() / 2 for ab in sides)
        return float(1 - covered / area) if area > 1.01 * covered + 2 * np.sqrt(area) else 0

    def check(self, covered: int) -> None:
        """Warns if the faces need more texels than they got."""
        if share := self.lacking(covered):
            corners = [texels[mesh.triangles] for mesh, texels in zip(self.meshes, self.texels, strict=True)]
            outside = any(((each < -1) | (each > np.add(self.size, 1))).any() for each in corners)
            fault = "overlap, or repeat the texture" if outside else "overlap"
            warn(
                f"the texture coordinates {fault}, so {share:.0%} of their area has no texels of its own; "
                "unwrap=True or --unwrap makes new ones"
            )


Drawing = Callable[[Atlas, list[Output]], Frame]
"""`Atlas.draw`, with its backend and renderer given."""


def _laid_out(mesh: Mesh, texels: Array, size: Size) -> tuple[Mesh, Array]:
    """The flat mesh, and the source of each of its triangles. One that leaves a side comes in at the other."""
    corners, rows, shifts = texels[mesh.triangles], [np.arange(len(mesh.triangles))], [np.zeros(2, int)]
    if len(corners) and ((texels < -0.5) | (texels > np.add(size, 0.5))).any():
        low, high = corners.min(axis=1), corners.max(axis=1)
        for shift in (np.array(list(np.ndindex(3, 3))) - 1) * size:
            comes_in = np.flatnonzero(((high + shift > 0.5) & (low + shift < np.subtract(size, 0.5))).all(axis=1))
            if shift.any() and len(comes_in):
                rows.append(comes_in)
                shifts.append(shift)
    source, faces = np.concatenate(rows), geometry_of(mesh).topology.face_of_triangle
    names = ("uv", "emissive_uv", "colors")
    arrays: Any = {name: np.tile(each, (len(rows), 1)) for name in names if (each := getattr(mesh, name)) is not None}
    faces = source if faces is None else faces[source]
    if mesh.face_colors is not None:
        arrays["face_colors"] = mesh.face_colors[faces]
    arrays |= values_at(mesh, np.tile(np.arange(len(texels)), len(rows)), faces)
    triangles = np.concatenate([mesh.triangles[each] + number * len(texels) for number, each in enumerate(rows)])
    vertices = np.concatenate([texels + shift for shift in shifts])
    return as_stored(Mesh, vertices=vertices, faces=triangles, **arrays), source


def _from_the_model(name: Output, frame: Frame, atlas: Atlas) -> Array:
    pairs = list(zip(atlas.meshes, atlas.placed.matrices, strict=True))
    if name == "face_id":
        ids = [np.arange(len(polygons_of(mesh)[0]), dtype=np.int32) for mesh in atlas.meshes]
        return frame.interpolate(ids, per="face")[..., 0]
    if name == "position":
        places = [transform.apply(matrix, mesh.vertices) for mesh, matrix in pairs]
        points = frame.interpolate(places, per="vertex")
        if len(shown := points[frame.object_id >= 0]):
            texel = np.ptp(shown, axis=0).max() / np.sqrt(len(shown))
            warn_of_rounding(shown.astype(np.float32), texel or np.inf, "frame.interpolate(vertices)")
        return points.astype(np.float32)
    flat, smooth = [], []
    for node, (mesh, matrix) in zip(atlas.placed.nodes, pairs, strict=True):
        to_world, normals = np.linalg.pinv(matrix[:3, :3]), normals_for(geometry_of(mesh), node.material)
        flat.append(face_normals(mesh.vertices, mesh.triangles) @ to_world)
        smooth.append(np.zeros(mesh.vertices.shape) if normals is None else unit(normals) @ to_world)
    firsts = np.cumsum([0, *map(len, flat)])
    triangles = np.where(frame.object_id < 0, -1, firsts[frame.object_id] + frame.triangle_id)
    blended = np.nan_to_num(frame.interpolate(smooth, per="vertex"))
    normals = np.where(blended.any(axis=2, keepdims=True), blended, np.concatenate([*flat, [(0, 0, 0)]])[triangles])
    return unit(normals).astype(np.float32)
