"""Puts photographs onto a model."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ..errors import ArgumentError, each_warning_once, name_unused, warn
from ..plan.bake import Sight
from ..progress import showing_progress, steps
from ..render.renderer import Renderer, engine_of, preview
from ..scene.camera import Camera
from ..scene.foreign import as_node
from ..scene.node import Node
from ..scene.placement import Placement, placed_now
from ..values.arguments import image_size
from ..values.arrays import Array, Size
from ..values.choices import Backend, Blend, Content, Unseen, choose
from ..values.color import ColorLike
from ..values.pictures import picture_of_values
from ..values.showing import brief
from .canvas import Canvas
from .filling.unseen import plain_value
from .finishing import Finisher
from .painting import resolved
from .photos import Photos, Prepared
from .robust.baking import RobustBake
from .sizing import advise_on, fitting_size, side_for
from .spool import Spool
from .surface_samples import surface_of
from .turns import remedy
from .unfolding import require_faces, uncut
from .unwrapping import unwrapped
from .views import Viewing

USUAL_SIZE = (1024, 1024)
_BLACK = "a mask is black where the photo is to be ignored"


@dataclass(frozen=True)
class Baked:
    """What `bake` returns.

    Attributes:
        texture: (height, width, 3) for photographs, in their dtype; or the features or labels, with their own
            channels. None if the model has no texture coordinates.
        colors: (n, channels), the values of the vertices, for a model with no texture coordinates; otherwise None.
        seen: bool, for each of those texels or vertices: whether any photograph gave it its value.
        share: how much of the surface's area was seen, from 0 to 1.
        node: the model as it was posed. If pictures were baked, the model wears their colours, and is unlit.
        content: what the values were taken for: "color", "data" or "labels".
        textures, seen_in: `texture` and `seen` of every texture by its name, for a model that needs several: one for
            each material or UDIM tile. The first is `texture` itself.
        cameras: the cameras that were used, which a robust bake may have refined.
        gains: (photographs, 3): the factors by which a robust bake scaled each photograph's light; otherwise 1.
        misfits: (photographs,): the share of each photograph that a robust bake rejected; otherwise 0.
        maps: the textures that the model wears, by what they hold, such as "color" or "normal".
    """

    texture: Array | None
    colors: Array | None
    seen: Array
    share: float
    node: Node
    content: Content = "color"
    textures: dict[str, Array] = field(default_factory=dict)
    seen_in: dict[str, Array] = field(default_factory=dict)
    cameras: tuple[Camera, ...] = ()
    gains: Array = field(default_factory=lambda: np.ones((0, 3)))
    misfits: Array = field(default_factory=lambda: np.zeros(0))
    maps: dict[str, Array] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An older pickle lacks the later fields."""
        if state["texture"] is not None:
            state = {"textures": {"": state["texture"]}, "seen_in": {"": state["seen"]}} | state
            if state.get("content", "color") == "color":
                state = {"maps": {"color": state["texture"]}} | state
        vars(self).update(vars(Baked(**state)))

    def __repr__(self) -> str:
        values = f"colors {brief(self.colors)}" if self.texture is None else f"texture {brief(self.texture)}"
        return f"<Baked {values}, with {self.share:.1%} of the surface seen>"

    def _repr_png_(self) -> bytes | None:
        """Lets a notebook show the texture, or else the model."""
        from ..files.images.png import png_bytes

        return preview(self.node) if self.texture is None else png_bytes(picture_of_values(self.texture))


def bake(
    node: Node,
    photos: Iterable[Any] | Any,
    cameras: Iterable[Camera] | Camera,
    size: Size | Literal["auto"] = USUAL_SIZE,
    *,
    unwrap: bool = False,
    labels: bool | None = None,
    alpha: bool | None = None,
    backend: Backend = "gpu",
    renderer: Renderer | None = None,
    masks: Iterable[Any] | Any = None,
    content: Content | None = None,
    blend: Blend = "robust",
    refine: bool = True,
    progress: bool = False,
    unseen: Unseen | ColorLike | float = "fill",
) -> Baked:
    """Gives each texel of a model the colour of the photographs that see it.

    Args:
        node: the model, in any form that `render` takes. Without texture coordinates, its vertices get the colours.
        photos: images or paths, one for each camera, which are read one at a time. What a masked array masks is
            not used.
        cameras: where each photograph was taken from, through any lens. One photograph and its camera need no lists.
        size: (width, height) of the texture, or of each if there are several. "auto" makes it about as fine as the
            photographs are on the surface.
        unwrap: make new texture coordinates first, for all meshes in one texture.
        labels: whether the values are voted on, and never averaged. By default, that holds for booleans, and for
            signed or wide integers.
        alpha: whether the last channel is a mask. By default, that holds for uint8 and uint16 of 2 or 4 channels.
        backend, renderer: as for `WarpMap.apply`.
        masks: for each photograph an image, a path or None. Pixels that are 0 or False in it are not used. By default,
            each camera's `mask_path`.
        content: "color" for sRGB pictures, and "light" for linear ones; "data" for any number of channels, which are
            averaged as they are; or "labels". By default, grey or colour uint8 and uint16 are pictures, and floats
            are data.
        blend: for pictures. "robust" levels their exposures, rejects what the others contradict, and solves for the
            texture. "mean" is a plain weighted average, and is quicker. Data is always averaged.
        refine: let a robust bake move the cameras, if the photographs then agree clearly better.
        progress: report on standard error on each step that takes long.
        unseen: what the surface that no photograph sees gets. With "fill" it keeps the model's own texture or colours,
            and without those it is filled smoothly from around it. It may also be a colour, or "clear", which adds
            alpha. For data and labels, give numbers; there "clear" is NaN and 0.
    """
    root = as_node(node)
    given_size = None if isinstance(size, str) and size == "auto" else image_size(size)
    is_robust = choose("blend", blend, Blend) == "robust"
    with Spool() as spool, showing_progress(progress), each_warning_once():
        source = Photos(photos, cameras, masks, content, labels, alpha, spool if is_robust else None)
        placed = uncut(placed_now(root))
        require_faces(placed, "baking needs a model")
        if not source.cameras:
            raise ArgumentError("baking needs at least one camera")
        prepared = _opened_early(source)
        unseen_value = plain_value(unseen, source)
        is_robust &= source.content == "color"
        if not (is_robust or refine):
            name_unused(["refine=False"], "only a robust bake of pictures moves the cameras")

        texture_size = given_size or USUAL_SIZE
        if (unwrap or any(mesh.uv is not None for mesh in placed.meshes)) and (size is USUAL_SIZE or not given_size):
            side = side_for(placed, source.cameras, source.first_size, unwrap)
            if given_size:
                advise_on(given_size, side)
            else:
                texture_size = fitting_size(side)

        target = placed_now(unwrapped(placed, texture_size)) if unwrap else placed
        canvas = Canvas(root, target, texture_size, is_robust, backend, renderer)
        viewing, count = Viewing(placed, canvas.samples.origin), len(source.cameras)
        with engine_of(renderer, backend) as engine:
            finisher = Finisher(canvas, source, engine, unseen_value, placed if unwrap else None)
            if is_robust:
                fields, saw = RobustBake(engine, canvas, viewing, source, spool, finisher).run(prepared, refine)
            else:
                views = steps(map(viewing.view, prepared), count, f"blending {count:,} photos")
                sums, saw = engine.gather(canvas.samples, views)
                fields = {"cameras": tuple(source.cameras), "gains": np.ones((count, 3)), "misfits": np.zeros(count)}
                fields |= finisher.finished(*resolved(sums, source))
        _warn_of_blind(source, saw, placed)
        return Baked(**fields)


def _opened_early(photos: Photos) -> Iterator[Prepared]:
    """Opens the first, which tells what they all hold."""
    prepared = iter(photos)
    return itertools.chain([next(prepared)], prepared)


def _warn_of_blind(photos: Photos, sights: Sequence[Sight], placed: Placement) -> None:
    are_lost = 2 * sights.count(Sight.NONE) >= len(sights)
    advice = remedy(surface_of(placed)[0], photos.cameras) if are_lost else ""
    blind: dict[str, list[str]] = {}
    for number, (camera, sight) in enumerate(zip(photos.cameras, sights, strict=True)):
        if sight is Sight.NONE:
            complaint = "cameras see nothing of the model, such as {}; are they in its space, and facing it?" + advice
        elif number in photos.masked:
            complaint = "photos are masked wherever they show the model, or show only a sliver, such as {}; " + _BLACK
        else:
            complaint = "photos show the model only a few pixels wide, such as {}; are the cameras of its scale?"
        if sight is not Sight.SEEN:
            blind.setdefault(complaint, []).append(repr(camera.name) if camera.name else f"cameras[{number}]")
    for complaint, names in blind.items():
        warn(f"{len(names)} of {len(sights)} {complaint.format(names[0])}")
