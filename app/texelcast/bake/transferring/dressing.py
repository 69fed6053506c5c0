"""Turns a transfer's values into textures, and gives the target a material that wears them."""

from typing import Any

import numpy as np

from ...scene.material import CLAY, VALUE_ARGUMENTS, Material, samplers_of, shine_of
from ...scene.node import Node
from ...scene.texture import Slot, Texture
from ...values.arrays import Array, unit
from ...values.choices import Map
from ...values.immutable import arguments_of, as_stored
from ..gutters import fill_gutters
from ..looks import Look
from ..painting import at_texels, squeezed, stored, texture_of, wrap_for
from ..surface_samples import Page

SLOTS: dict[Map, Slot] = {
    "color": Slot.BASE,
    "normal": Slot.NORMAL,
    "occlusion": Slot.OCCLUSION,
    "metallic_roughness": Slot.METALLIC_ROUGHNESS,
    "emissive": Slot.EMISSIVE,
}
_BYTES = np.dtype(np.uint8)


def texture_for(name: Map, values: Array, page: Page) -> Array:
    if name == "color":
        texture = texture_of(values[:, : 3 if (values[:, 3] > 0.998).all() else 4], page.covered, _BYTES)
    elif name == "emissive":
        texture = texture_of(values / _strength(values), page.covered, _BYTES)
    else:
        texture = at_texels(stored((unit(values) + 1) / 2 if name == "normal" else values, _BYTES), page.covered)
    fill_gutters(texture, page.covered, blend=True)
    return squeezed(texture)


def _strength(emitted: Array) -> float:
    return float(emitted.max(initial=1))


def dressed(page: Page, values: dict[Map, Array], textures: dict[Map, Array], source: Look) -> list[Node]:
    """The page's nodes. What no map speaks of stays as the target had it."""
    placed = page.atlas.placed
    joins = page.joins
    nodes = []
    for index, node in enumerate(placed.nodes):
        mesh = placed.posed(index)
        changes: dict[str, Any] = {"mapping": "projective", "axes": None, "tile_size": None, "origin": (0, 0, 0)}
        unneeded = []
        for name, texture in textures.items():
            slot = SLOTS[name]
            changes |= _factors_for(name, values[name], source, node.material)
            changes |= dict.fromkeys((slot.own_wrap, slot.own_filter))
            changes[f"{slot.prefix}texture"] = Texture(texture, wrap=wrap_for(mesh, joins))
            unneeded += ["colors", "face_colors", "values"] if name == "color" else [f"{slot.prefix}uv"]
        if len(mesh.triangles):
            material = as_stored(Material, **arguments_of(node.material) | changes)
            mesh = mesh.replace(**dict.fromkeys(unneeded), lines=None, points=None, radius=None)
            nodes.append(Node(mesh, material, matrix=placed.matrices[index], name=node.name))
    return nodes


def _factors_for(name: Map, values: Array, source: Look, own: Material) -> dict[str, Any]:
    """Those that let the map count in full. The maps come in the order of `SLOTS`, so a later one has the last word."""
    match name:
        case "color":
            no_values = {name: getattr(CLAY, name) for name in VALUE_ARGUMENTS}
            return {"color": (1, 1, 1, 1)} | no_values | _manner_of([each.material for each in source.parts], own)
        case "normal":
            return {"normal_scale": 1, "unlit": False}
        case "occlusion":
            return {"occlusion_strength": 1, "unlit": False}
        case "metallic_roughness":
            return {"metallic": 1, "roughness": 1, "unlit": False}
    return {"emissive": (1, 1, 1), "emissive_strength": _strength(values), "unlit": False}


def _manner_of(sources: list[Material], own: Material) -> dict[str, Any]:
    """What goes with the source's colours: how their alpha counts, whether they are lit, and a shine that all share."""
    is_cut_out = any(each.alpha_mode == "cutout" for each in sources)
    manner: dict[str, Any] = {"alpha_mode": "cutout" if is_cut_out else "blend", "alpha_cutoff": 0.5}
    manner["unlit"] = all(each.unlit for each in sources)
    shines = {None if Slot.METALLIC_ROUGHNESS in samplers_of(each) else shine_of(each) for each in sources}
    if len(shines) == 1 and (shine := shines.pop()) and not shine_of(own):
        manner["metallic"], manner["roughness"] = shine
    return manner
