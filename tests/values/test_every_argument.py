"""Each argument, set to something unusual, changes the picture, warns or is refused.

The arguments come from the signatures, and most unusual values from their types, so a new one is covered by itself.
"""

import inspect
import warnings
from typing import Literal, get_args, get_origin, get_type_hints

import numpy as np
import pytest

import texelcast as tc
from texelcast.plan.render.options import RenderOptions, described
from texelcast.scene.texture import Slot

from ..helpers import noise

RING, EYE = tc.shapes.torus(0.7, 0.3, 10, 6), tc.Camera.look_at((1, 2, 3), (0, 0, 0))
MESH = tc.Mesh(RING.vertices, RING.faces, 7 * RING.uv - 3, RING.normals, lines=[[0, 30]], points=[3, 40])
MATERIAL = {f"{slot.prefix}texture": noise(8, 8, 4, seed=slot.number) for slot in Slot} | {"emissive": "#444"}
MATERIAL |= {"transmission": 0.6, "thickness": 1, "attenuation_color": "#8cf", "ior": 4, "sheen_color": "white"}
MATERIAL |= {"clearcoat": 1, "clearcoat_roughness": 0.6}
"""With a texture in each slot, so that all that describes one has something to work on."""

UNUSUAL = {
    "wireframe": "hidden",
    **dict.fromkeys(("position", "direction", "origin"), (0.4, -1, 0.5)),
    **dict.fromkeys(("line_width", "point_size", "skew", "rotation", "outer", "inner", "focal", "fov"), 17),
    **dict.fromkeys(("near", "far", "range"), 3.6),
    "axes": np.eye(2, 3),
    "view": np.eye(4),
    "center": (3, 4),
    "distortion": (0.5, 0, 0, 0),
    "size": (9, 7),
    "aspect": 3,
    "ior": 2,
    "colormap": "magma",
    "value_range": (0, 2),
    "bands": 3,
    "value_name": "heat",
    "span": ((-90, 90), (-30, 30)),
    "children": [],
    "camera": EYE,
    "options": {"exposure": 1},
    "background": "red",
    "shadow_size": 16,
    "crease_angle": 5,
    "clip": ((0, 0, 0), (1, 0, 0)),
}
METADATA = {"name": "a label, for people and for `find`", "mask_path": "for baking, whose tests cover it"}


def unusual(name, kind, usual):
    named = [each for each in (kind, *get_args(kind)) if get_origin(each) is Literal]
    if name in UNUSUAL:
        return UNUSUAL[name]
    if name.endswith(("texture", "image")):
        return noise(4, 8, seed=99)
    if name.endswith(("color", "emissive")):
        return "#c03"
    if named:
        return next(each for each in get_args(named[0])[::-1] if each != usual)
    return not usual if bool in (kind, *get_args(kind)) else 0.3


def cases(kind):
    hints, parameters = get_type_hints(kind.__init__), inspect.signature(kind).parameters
    return [
        (kind, name, unusual(name, hints[name], each.default))
        for name, each in parameters.items()
        if name not in METADATA and each.kind is not each.VAR_KEYWORD
    ]


def picture(kind=None, **given):
    def own(wanted, **usual):
        return wanted(**(usual | given if kind is wanted else usual))

    material = own(tc.Material, **MATERIAL, wireframe="overlay", alpha_mode="blend")
    scene = own(tc.Scene, children=[tc.Node(MESH, material, spin=(0, 90, 0))], size=(48, 36))
    lights = [
        own(tc.AmbientLight),
        own(tc.DirectionalLight, direction=(-1, -1, 0), intensity=0.2),
        own(tc.PointLight, position=(0, 3, 2), intensity=2),
        own(tc.SpotLight, position=(0, 2, 2), direction=(0, -1, -1), intensity=2, outer=30),
        own(tc.EnvironmentLight, image=noise(4, 8), intensity=0.2),
    ]
    camera = own(tc.Camera, view=EYE.view) if kind is tc.Camera else None
    options = {"lighting": lights, "samples": 1} | (given if kind is RenderOptions else {})
    return tc.render(scene, camera, outputs=("color", "depth"), backend="reference", **options).outputs


KINDS = tc.Material, tc.Camera, tc.Scene, *(getattr(tc, name) for name in tc.__all__ if name.endswith("Light"))
CASES = [case for kind in KINDS for case in cases(kind)] + [
    (RenderOptions, name, unusual(name, kind, option.default))
    for name, (kind, option) in described(RenderOptions).items()
]


@pytest.fixture(scope="module")
def usual():
    return {kind: picture(kind) for kind in (None, tc.Camera)}


@pytest.mark.parametrize(("kind", "name", "value"), CASES, ids=[f"{kind.__name__}.{name}" for kind, name, _ in CASES])
@pytest.mark.heavy
def test_it_changes_the_picture_warns_or_is_refused(usual, kind, name, value):
    with warnings.catch_warnings(action="error", category=tc.TexelcastWarning):
        try:
            outputs = picture(kind, **{name: value})
        except (tc.TexelcastWarning, tc.TexelcastError) as complaint:
            assert name in str(complaint) or str(value) in str(complaint) or name == "lighting"
            return
    assert not all(np.array_equal(outputs[each], values) for each, values in usual.get(kind, usual[None]).items())
