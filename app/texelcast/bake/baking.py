"""Puts photographs onto a model."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ..errors import ArgumentError, warn
from ..plan.bake import Sight
from ..render import Renderer, engine_of, preview
from ..scene.camera import Camera
from ..scene.node import Node
from ..scene.placement import placed_now
from ..scene.trimesh_objects import as_node
from ..values.arguments import image_size
from ..values.arrays import Array, Size
from ..values.choices import Backend, Content
from ..values.pictures import picture_of_values
from ..values.showing import brief
from .painting import fill_unseen, painted, resolved, squeezed, texture_of, vertex_colors
from .photos import Photos
from .sites import share_seen, texel_sites, vertex_sites
from .unfolding import Atlas
from .unwrapping import unwrapped
from .views import views_of

_BLACK = "a mask is black where the photo is to be ignored"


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
        content: what the values were taken for: "color", "data" or "labels".
    """

    texture: Array | None
    colors: Array | None
    seen: Array
    share: float
    node: Node
    content: Content = "color"

    def __repr__(self) -> str:
        values = f"colors {brief(self.colors)}" if self.texture is None else f"texture {brief(self.texture)}"
        return f"<Baked {values}, with {self.share:.1%} of the surface seen>"

    def _repr_png_(self) -> bytes | None:
        """Lets a notebook show the texture, or else the model."""
        from ..files.images.writer import png_bytes

        return preview(self.node) if self.texture is None else png_bytes(picture_of_values(self.texture))


def bake(
    node: Node,
    photos: Iterable[Any] | Any,
    cameras: Iterable[Camera] | Camera,
    size: Size = (1024, 1024),
    *,
    unwrap: bool = False,
    labels: bool | None = None,
    alpha: bool | None = None,
    backend: Backend = "gpu",
    renderer: Renderer | None = None,
    masks: Iterable[Any] | Any = None,
    content: Content | None = None,
) -> Baked:
    """Gives each texel of a model the colour of the photographs that see it.

    Texels that none sees keep the model's own texture, or if it has none, take their neighbours' colours.

    Args:
        node: a scene, a node or a trimesh object. If it has no texture coordinates, its vertices get the colours.
        photos: images or paths, one for each camera, which are read one at a time. What a masked array masks is
            not used.
        cameras: where each was taken from, through any lens. One photograph and its camera need no lists.
        size: (width, height) of the texture.
        unwrap: make new texture coordinates first, with the `unwrap` extra.
        labels: whether the values are voted on, and never averaged. By default booleans and other integers are.
        alpha: whether the last channel is a mask. By default it is in uint8 and uint16 with 2 or 4 channels.
        backend, renderer: as for `WarpMap.apply`.
        masks: for each photograph an image, a path or None. Pixels that are 0 or False in it are not used. By default,
            each camera's `mask_path`.
        content: "color" for sRGB pictures, and "light" for linear ones; "data" for any number of channels, which are
            averaged as they are; or "labels". By default, grey or colour uint8 and uint16 are pictures, and floats
            are data.
    """
    root, size, source = as_node(node), image_size(size), Photos(photos, cameras, masks, content, labels, alpha)
    placed = placed_now(root)
    if not (source.cameras and any(len(mesh.triangles) for mesh in placed.meshes)):
        raise ArgumentError("baking needs a model that has faces, and at least one camera")

    target = placed_now(unwrapped(placed, size)) if unwrap else placed
    draw = functools.partial(Atlas.draw, backend=backend, renderer=renderer)
    atlas = Atlas.of(target, size) if any(mesh.uv is not None for mesh in target.meshes) else None
    sites, covered = texel_sites(atlas, draw) if atlas else (vertex_sites(target), None)
    with engine_of(renderer, backend) as engine:
        sums, saw = engine.gather(sites, views_of(source, placed, sites))
    _warn_of_blind(source, saw)
    values, seen = resolved(sums, source)
    share, is_picture = share_seen(sites, seen), source.content == "color"
    del sums, sites  # they are the most of a large bake's memory

    if atlas is None or covered is None:
        colors = vertex_colors(values, seen, source, target)
        return Baked(
            None,
            squeezed(colors),
            seen,
            share,
            painted(root, target, colors=colors if is_picture else None),
            source.content,
        )
    texture, known = texture_of(values, seen, covered, source)
    fill_unseen(texture, known, covered, source, atlas, draw)
    return Baked(
        squeezed(texture), None, known, share, painted(root, target, texture if is_picture else None), source.content
    )


def _warn_of_blind(photos: Photos, sights: Sequence[Sight]) -> None:
    blind: dict[str, list[str]] = {}
    for number, (camera, sight) in enumerate(zip(photos.cameras, sights, strict=True)):
        if sight is Sight.NONE:
            complaint = "cameras see nothing of the model, such as {}; are they in its space, and facing it?"
        elif number in photos.masked:
            complaint = "photos are masked wherever they show the model, or show only a sliver, such as {}; " + _BLACK
        else:
            complaint = "photos show the model only a few pixels wide, such as {}; are the cameras of its scale?"
        if sight is not Sight.SEEN:
            blind.setdefault(complaint, []).append(repr(camera.name) if camera.name else f"cameras[{number}]")
    for complaint, names in blind.items():
        warn(f"{len(names)} of {len(sights)} {complaint.format(names[0])}")
