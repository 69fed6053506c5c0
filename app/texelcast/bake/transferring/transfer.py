"""The steps of a transfer, in their order."""

from collections.abc import Iterable
from contextlib import ExitStack

import numpy as np

from ...errors import ArgumentError, each_warning_once, name_unused, warn
from ...progress import showing_progress
from ...render.backends import Engine
from ...render.renderer import Renderer, engine_of
from ...scene.foreign import as_node
from ...scene.node import Node
from ...scene.placement import Placement, placed_now
from ...values.arguments import image_size, number, positive
from ...values.arrays import Array, Size
from ...values.choices import Backend, Content, Map, choose
from ..baking import Baked
from ..canvas import Canvas
from ..looks import Look, Part
from ..painting import at_texels, in_place_of
from ..surface_samples import share_seen
from ..unfolding import require_faces, uncut
from ..unwrapping.model import lines_and_points, unwrapped, warn_of_lost_textures
from .dressing import SLOTS, dressed, texture_for
from .frames import with_frames
from .maps import Mapper
from .matching import SURVEYED, Matcher, Searchable

USUAL_OCCLUSION_REACH = 0.15
"""Of the target's diagonal. That is 0.3 of its radius, as in a render."""


def transfer(
    source: Node,
    target: Node | None = None,
    size: Size = (1024, 1024),
    *,
    maps: Iterable[Map] | Map = ("color",),
    unwrap: bool = False,
    reach: float | None = None,
    occlusion_reach: float | None = None,
    backend: Backend = "gpu",
    renderer: Renderer | None = None,
    progress: bool = False,
) -> Baked:
    """Puts the look of one model into the textures of another, which lies in the same place.

    Each texel takes the outermost face of the source along its normal. Where there is none within reach, it takes the
    nearest point. The result's `maps` holds the textures, its `node` wears them, and `seen` says what was within reach.

    Args:
        source: a mesh with any colours and textures, or a point cloud, in any form that `render` takes.
        target: the model that gets the textures. By default it is the source, whose colours then become a texture.
        size: (width, height) of the textures.
        maps: any of "color", "normal" (in tangent space, as glTF has it), "occlusion", "metallic_roughness" and
            "emissive".
        unwrap: make new texture coordinates first. A target that has none always gets them.
        reach: how far to look to either side of the target, in the world's units. By default it is a little more than
            the widest gap between the two models, and at most a twentieth of the target's diagonal.
        occlusion_reach: from how far away something still shuts out the sky. By default, 0.15 of that diagonal.
        backend, renderer: as for `WarpMap.apply`.
        progress: report on standard error on each step that takes long.
    """
    names = _map_names(maps)
    size = image_size(size)
    reach = None if reach is None else number("reach", reach, 0)
    occlusion_reach = None if occlusion_reach is None else positive("occlusion_reach", occlusion_reach)
    root = as_node(source if target is None else target)
    with showing_progress(progress), each_warning_once(), ExitStack() as stack:
        if target is None and reach is not None:
            name_unused(["reach"], "there is no target")
        if "occlusion" not in names and occlusion_reach is not None:
            name_unused(["occlusion_reach"], 'maps has no "occlusion"')
        given = uncut(placed_now(root))
        original = given if target is None else uncut(placed_now(as_node(source)))
        canvas = Canvas(root, _prepared(given, size, names, unwrap), size, True, backend, renderer)

        engine = stack.enter_context(engine_of(renderer, backend))
        look = Look(original, engine)
        if not look.parts:
            raise ArgumentError("the source has nothing to transfer")
        if "normal" in names and not look.has_faces and all(each.mesh.normals is None for each in look.parts):
            warn("the source has neither faces nor normals, so the normal map is flat")
        is_own = target is None and len(canvas.pages) == 1  # several pages number the faces anew
        mapper = _mapper(names, look, canvas, is_own, reach, occlusion_reach, engine, stack)
        return _baked(canvas, mapper, engine, lines_and_points(given))


def _map_names(maps: Iterable[Map] | Map) -> list[Map]:
    listed = list(maps) if isinstance(maps, Iterable) and not isinstance(maps, str) else [maps]
    if not (wanted := {choose("each of maps", each, Map) for each in listed}):
        raise ArgumentError("maps must name at least one map")
    return [name for name in SLOTS if name in wanted]


def _prepared(placed: Placement, size: Size, names: list[Map], unwrap: bool) -> Placement:
    """The target, with all that its maps are read by."""
    require_faces(placed, "a transfer needs a target")
    meshes = [mesh for mesh in placed.meshes if len(mesh.triangles)]
    if unwrap or any(mesh.uv is None for mesh in meshes):
        warn_of_lost_textures(placed, [SLOTS[name] for name in names])
        placed = placed_now(unwrapped(placed, size))
    return with_frames(placed) if "normal" in names else placed


def _mapper(
    names: list[Map],
    source: Look,
    canvas: Canvas,
    is_own: bool,
    reach: float | None,
    occlusion_reach: float | None,
    engine: Engine,
    stack: ExitStack,
) -> Mapper:
    """The trees that it needs stay on the device until the stack closes."""

    def searchable(look: Look) -> Searchable:
        return stack.enter_context(Searchable.of(look, canvas.samples.origin, engine))

    matcher = occluder = None
    if not is_own:
        source_tree = searchable(source)
        target_tree = searchable(Look(canvas.placed, engine))
        matcher = Matcher(source_tree, target_tree, *_some_texels(canvas, engine), reach)
        occluder = source_tree if source.has_faces else target_tree
    elif "occlusion" in names:
        occluder = searchable(source)
    usual = USUAL_OCCLUSION_REACH * float(np.linalg.norm(np.ptp(canvas.samples.places, axis=0)))
    return Mapper(names, source, matcher, occluder if "occlusion" in names else None, occlusion_reach or usual)


def _some_texels(canvas: Canvas, engine: Engine) -> tuple[Array, Array]:
    """Their places and their normals."""
    some = slice(None, None, len(canvas.samples.places) // SURVEYED + 1)
    pages = [page for page in canvas.pages.values() if len(page.faces)]
    normals = [Look(page.atlas.placed, engine).at(page.spots(some), Part.smooth_normal) for page in pages]
    return np.concatenate([page.samples.places[some] for page in pages]), np.concatenate(normals)


def _baked(canvas: Canvas, mapper: Mapper, engine: Engine, others: list[Node]) -> Baked:
    nodes = []
    maps: dict[str, Array] = {}
    textures = {}
    seen_in = {}
    all_seen = []
    for page_name, page in canvas.pages.items():
        if not len(page.faces):
            continue
        values, seen = mapper.maps_of(page, Look(page.atlas.placed, engine))
        made = {name: texture_for(name, each, page) for name, each in values.items()}
        nodes += dressed(page, values, made, mapper.source)
        for name, texture in made.items():
            maps.setdefault(name, texture)
            if page_name:
                maps[f"{name}.{page_name}"] = texture
        textures[page_name] = next(iter(made.values()))
        seen_in[page_name] = at_texels(seen, page.covered) & page.inside
        all_seen.append(seen)
    first = next(iter(textures))
    share = share_seen(canvas.samples, np.concatenate(all_seen))
    node = in_place_of(canvas.root, nodes, others)
    content: Content = "color" if "color" in maps else "data"
    return Baked(textures[first], None, seen_in[first], share, node, content, textures, seen_in, maps=maps)
