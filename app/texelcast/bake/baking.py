"""Puts photographs onto a model."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import ArgumentError, import_extra, warn
from ..plan.bake import Sites, View
from ..plan.render.draw_list import DrawList, objects_of
from ..plan.render.draws import Style
from ..plan.render.passes import Poses, RenderPass
from ..render import Renderer, engine_of
from ..scene import transform
from ..scene.camera import Camera
from ..scene.lens.projecting import optics_of, to_ray_space
from ..scene.material import Material
from ..scene.mesh import Mesh
from ..scene.node import Node
from ..scene.placement import Placement, placed_now
from ..scene.scene import Scene
from ..scene.trimesh_objects import as_node
from ..values.arguments import image_size, instance
from ..values.arrays import Array, Size
from ..values.choices import Backend
from ..values.color import to_srgb
from ..values.image import rescaled, size_of, white
from .filling import fill_texels, fill_vertices, sharpen
from .photos import Photos
from .sites import share_seen, surface_of, texel_sites, vertex_sites
from .unfolding import Atlas

LARGEST_MAP = 2048
"""What a camera sees is worked out at the size of its photograph, or with this many pixels along the longer side."""


@dataclass(frozen=True)
class Baked:
    """What `bake` returns.

    Attributes:
        texture: (height, width, 3) for photographs, in their dtype; or the features or labels, with their own
            channels. None if the model has no texture coordinates.
        colors: in that case the same for its vertices, (n, channels); otherwise None.
        seen: bool, for each of those texels or vertices: whether any photograph gave it its value.
        share: how much of the surface's area was seen, from 0 to 1.
        node: the model as it was posed. After photographs, it has their colours, and is unlit.
    """

    texture: Array | None
    colors: Array | None
    seen: Array
    share: float
    node: Node


def bake(
    node: Node,
    photos: Iterable[Any],
    cameras: Iterable[Camera],
    size: Size = (1024, 1024),
    *,
    unwrap: bool = False,
    labels: bool | None = None,
    alpha: bool | None = None,
    backend: Backend = "gpu",
    renderer: Renderer | None = None,
) -> Baked:
    """Gives each texel of a model the colour of the photographs that see it.

    Texels that none sees keep the model's own texture, or if it has none, take their neighbours' colours.

    Args:
        node: a scene, a node or a trimesh object. If it has no texture coordinates, its vertices get the colours.
        photos: images or paths, one for each camera, which are read one at a time. uint8 and uint16 are sRGB, and are
            blended in linear light. Floats are features of any number of channels, and are averaged as they are.
        cameras: where each was taken from, through any lens.
        size: (width, height) of the texture.
        unwrap: make new texture coordinates first, with the `unwrap` extra.
        labels: whether the values are voted on, and never averaged. By default booleans and other integers are.
        alpha: whether the last channel is a mask. By default it is in uint8 and uint16 with 2 or 4 channels.
        backend, renderer: as for `WarpMap.apply`.
    """
    root, size, cameras = as_node(node), image_size(size), list(cameras)
    for camera in cameras:
        instance("each of cameras", camera, Camera)
    source, placed = Photos(photos, cameras, labels, alpha), placed_now(root)
    if not (cameras and any(len(mesh.triangles) for mesh in placed.meshes)):
        raise ArgumentError("baking needs a model that has faces, and at least one camera")
    target = placed_now(_unwrapped(placed, size)) if unwrap else placed
    atlas = Atlas.of(target, size) if any(mesh.uv is not None for mesh in target.meshes) else None
    if atlas:
        ids: Any = ["triangle_id", "barycentrics", *["object_id"][: len(atlas.meshes) - 1]]
        sites, covered = texel_sites(atlas, atlas.draw(ids, backend, renderer))
        atlas.check(len(sites.places))
    else:
        sites = vertex_sites(target)
    if not len(sites.places):
        raise ArgumentError("the texture coordinates cover no texel; bake(..., unwrap=True) or --unwrap makes new ones")

    with engine_of(renderer, backend) as engine:
        sums, saw = engine.gather(sites, _views(source, placed, sites))
    if blind := [
        repr(camera.name) if camera.name else f"cameras[{number}]"
        for number, camera in enumerate(cameras)
        if not saw[number]
    ]:
        warn(
            f"{len(blind)} of {len(cameras)} cameras see nothing of the model, such as {blind[0]}; "
            "are they in its space, and facing it?"
        )
    values, seen = _resolved(sums, source)
    share, is_color = share_seen(sites, seen), source.content == "color"
    del sums, sites

    if atlas is None:
        values = _encoded(values, source.first.dtype) if is_color else values
        fill_vertices(values, seen, *surface_of(target)[:2])
        return Baked(None, _plain(values), seen, share, _painted(root, target, colors=values if is_color else None))
    known = np.zeros(covered.shape, bool)
    known[covered] = seen
    texture = np.empty((*covered.shape, values.shape[1]), source.first.dtype if is_color else values.dtype)
    for channel, column in enumerate(values.T):
        plane = np.zeros(covered.shape, values.dtype)
        plane[covered] = column
        if is_color:
            sharpen(plane, known)
        texture[..., channel] = _encoded(plane, texture.dtype) if is_color else plane
    keeps_own = is_color and any(each.material.texture is not None for each in target.nodes)
    if keeps_own:
        own = rescaled(atlas.draw(["color"], backend, renderer).color[..., :3], texture.dtype)
        np.copyto(texture, own, where=~known[..., None])
    fill_texels(texture, covered if keeps_own else known, blend=source.content != "labels")
    return Baked(_plain(texture), None, known, share, _painted(root, target, texture if is_color else None))


def _views(photos: Photos, placed: Placement, sites: Sites) -> Iterator[View]:
    draws = DrawList(objects_of(placed), Style(False, for_shadows=True))
    for camera, values, mask in photos:
        own = size_of(values)
        width, height = (max(round(side * min(LARGEST_MAP / max(own), 1)), 1) for side in own)
        sized, size = camera.replace(size=camera.size or own), (width, height)
        to_rays = to_ray_space(sized, size)[:3]
        to_rays[:, 3] += to_rays[:, :3] @ sites.origin
        render_pass = RenderPass(draws, Poses.of(draws, placed, sized, size), size, (), 1)
        yield View(render_pass, to_rays, min(optics_of(sized, size).focal), values, mask, photos.content)


def _resolved(sums: list[Array], photos: Photos) -> tuple[Array, Array]:
    """Each site's value (n, channels), and whether it has one."""
    if photos.content == "labels":
        labels, votes = np.hsplit(sums[0], 2)
        return photos.labels(np.take_along_axis(labels, votes.argmax(axis=1)[:, None], 1)[:, 0]), votes.max(axis=1) > 0
    seen = sums[0][:, 3] > 0
    for each in sums:
        each[:, :3] /= np.where(seen, each[:, 3], 1)[:, None]
    means = sums[0][:, :3] if len(sums) == 1 else np.hstack([each[:, :3] for each in sums])
    return means[:, : 3 if photos.content == "color" else photos.first.shape[2]].astype(np.float32, copy=False), seen


def _encoded(light: Array, dtype: np.dtype[Any]) -> Array:
    return np.rint(to_srgb(light.clip(0, 1)) * white(dtype)).astype(dtype)


def _plain(values: Array) -> Array:
    return values[..., 0] if values.shape[-1] == 1 else values


def _painted(root: Node, placed: Placement, texture: Array | None = None, colors: Array | None = None) -> Node:
    nodes, start = [], 0
    for index, node in enumerate(placed.nodes):
        mesh, material = placed.posed(index), node.material
        if texture is not None or colors is not None:
            own, start = (
                None if colors is None else colors[start : start + len(mesh.vertices)],
                start + len(mesh.vertices),
            )
            inside = mesh.uv is not None and bool(((mesh.uv > -1e-3) & (mesh.uv < 1.001)).all())
            mesh = mesh.replace(colors=own, face_colors=None)
            material = Material(texture, wrap="clamp" if inside else "repeat", unlit=True, shading=material.shading)
        nodes.append(Node(mesh, material, matrix=placed.matrices[index], name=node.name))
    return nodes[0] if root.mesh and len(nodes) == 1 else Scene(nodes, name=root.name, up=getattr(root, "up", "y"))


def _unwrapped(placed: Placement, size: Size) -> Node:
    """The meshes that have faces, with islands that lie side by side in one texture."""
    xatlas = import_extra("xatlas", "unwrap", "Making texture coordinates")
    packer, options = xatlas.Atlas(), xatlas.PackOptions()
    options.resolution, options.padding, options.bilinear = min(size), 3, True
    kept = [index for index, mesh in enumerate(placed.meshes) if len(mesh.triangles)]
    hull = placed.hull()
    for index in kept:  # it takes tiny faces for degenerate ones, so all are brought to one scale
        vertices = transform.apply(placed.matrices[index], placed.posed(index).vertices) - hull.mean(axis=0)
        packer.add_mesh(
            np.nan_to_num(vertices * 100 / (np.ptp(hull, axis=0).max() or 1)).astype(np.float32),
            placed.meshes[index].triangles.astype(np.uint32),
        )
    packer.generate(pack_options=options)
    nodes = []
    for number, index in enumerate(kept):
        mesh, (rows, triangles, uv) = placed.posed(index), packer[number]
        fresh = Mesh(mesh.vertices[rows], triangles, uv, None if mesh.normals is None else mesh.normals[rows])
        material = Material(shading=placed.nodes[index].material.shading)
        nodes.append(Node(fresh, material, matrix=placed.matrices[index], name=placed.nodes[index].name))
    return Node(children=nodes)
