"""Each field of a material and a mesh, saved in each format and loaded again, draws the same or gave a warning."""

import io
import json
import struct
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

import texelcast as tc
from texelcast.files.save import SUFFIXES
from texelcast.scene.material import VALUE_ARGUMENTS
from texelcast.scene.texture import Slot

from ...helpers import difference, noise
from ...values.test_every_argument import cases

RING, EYE = tc.shapes.torus(0.7, 0.3, 8, 5), tc.Camera.look_at((1, 2, 2), (0, 0, 0), size=(48, 36))
COUNT, OPEN = len(RING.vertices), RING.replace(uv=3 * RING.uv - 1, faces=RING.faces[10:])
LIGHTS = [tc.AmbientLight(intensity=0.4), tc.DirectionalLight((-1, -1, -1), intensity=0.6)]
MESH_VALUES = {
    "values": OPEN.vertices[:, 0],
    "values_per": "face",
    "radius": 0.1,
    **{f"{slot.prefix}uv": RING.uv[:, ::-1] for slot in Slot},
    "vertices": 0.9 * RING.vertices,
    "faces": RING.triangles[::2],
    "normals": RING.vertices + 0.3,
    "colors": noise(COUNT, 1, 4)[:, 0],
    "face_colors": noise(len(OPEN.faces), 1, 4)[:, 0],
    "lines": [[0, 20, 33]],
    "points": [1, 25],
    "tangents": np.tile((0, 1, 0, -1), (COUNT, 1)),
    "source_vertex": np.arange(COUNT)[::-1],
    "source_count": 99,
}
FINISHES = {
    "transmission": {"transmission": 0.8},
    ("thickness", "attenuation"): {"transmission": 0.8, "thickness": 1, "attenuation_color": "teal"},
    "clearcoat": {"clearcoat": 1, "clearcoat_roughness": 0.5},
    "sheen": {"sheen_color": "white"},
}


def needs_of(name):
    """What else it takes for a field to show. It is no more, so that nothing else can be what is warned of."""
    slot = next(
        (slot for slot in list(Slot)[:0:-1] if name.startswith(slot.prefix)),
        Slot.NORMAL if name == "tangents" else Slot.BASE,
    )
    material = {f"{slot.prefix}texture": noise(4, 4, 4 if name.startswith("alpha") else 3)}
    material |= {"emissive": "#888"} if slot is Slot.EMISSIVE else {}
    material |= next((needs for starts, needs in FINISHES.items() if name.startswith(starts)), {})
    material |= {"mapping": "plane", "axes": np.eye(2, 3)} if name in ("origin", "axes", "tile_size") else {}
    material |= {"line_color": {"wireframe": "overlay"}, "alpha_cutoff": {"alpha_mode": "cutout"}}.get(name, {})
    mesh = {"line_width": {"lines": [[0, 20]]}, "point_size": {"points": [1, 25]}}.get(name, {})
    if name in VALUE_ARGUMENTS:
        return {}, {"values": [np.nan, *range(1, len(OPEN.faces))]}
    return material, mesh


def assert_kept_or_named(path, node):
    with warnings.catch_warnings(record=True, action="always") as caught:
        tc.save(path, node)
    pictures = [
        tc.render(each, EYE, samples=1, lighting=LIGHTS, backend="reference").color for each in (node, tc.load(path))
    ]
    assert np.mean(difference(*pictures).max(axis=2) > 3) < 0.003 or caught
    return [str(each.message) for each in caught]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    ("name", "value"), [case[1:] for case in cases(tc.Material)], ids=[case[1] for case in cases(tc.Material)]
)
@pytest.mark.heavy
def test_a_field_of_a_material(tmp_path, suffix, name, value):
    material, mesh = needs_of(name)
    assert_kept_or_named(
        tmp_path / f"a{suffix}", tc.Node(OPEN.replace(**mesh), tc.Material(**material | {name: value}))
    )


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", [case[1] for case in cases(tc.Mesh)])
def test_a_field_of_a_mesh(tmp_path, suffix, name):
    material = {} if name in ("colors", "face_colors", "values", "values_per", "radius") else needs_of(name)[0]
    given = {"values_per": {"values": range(len(OPEN.faces))}, "radius": {"points": [1, 25]}}.get(name, {})
    mesh = OPEN.replace(**given, **{name: MESH_VALUES[name]})
    assert_kept_or_named(tmp_path / f"a{suffix}", tc.Node(mesh, tc.Material(**material)))


@pytest.mark.parametrize("suffix", SUFFIXES[1:])
@pytest.mark.parametrize(
    "given", [{"wrap": "mirror"}, {"filter": "nearest"}, {"alpha_mode": "cutout"}, {"double_sided": False}]
)
def test_the_warning_names_what_is_lost(tmp_path, suffix, given):
    node = tc.Node(OPEN, tc.Material(noise(4, 4, 4), **given))
    (message,) = assert_kept_or_named(tmp_path / f"a{suffix}", node)
    assert message.endswith(f"model's {next(iter(given))}; GLB would keep more")
    assert assert_kept_or_named(tmp_path / "a.glb", node) == []


def test_what_a_scene_has_beside_its_meshes(tmp_path):
    scene = tc.Scene([tc.Node(RING, spin=(0, 9, 0), light=tc.AmbientLight())], camera=EYE)
    with pytest.warns(tc.TexelcastWarning, match="cameras, lights, motion"):
        tc.save(tmp_path / "a.glb", scene)


def test_z_up_keeps_its_coordinates_unless_it_is_turned_upright(tmp_path):
    tower = tc.Scene([tc.Node(tc.shapes.cube(), scale=(1, 2, 3), translation=(0, 0, 1.5))], up="z")
    with pytest.warns(tc.TexelcastWarning, match="upright=True"):
        tc.save(tmp_path / "a.glb", tower)
    assert_allclose(tc.load(tmp_path / "a.glb").bounds(), tower.bounds())
    tc.save(tmp_path / "a.glb", tower, upright=True)
    assert_allclose(tc.load(tmp_path / "a.glb").bounds(), [(-0.5, 0, -1), (0.5, 3, 1)])


@pytest.mark.parametrize("scale", [(2, 1, 1), (-2, 1, 1), (1, 0, 1), (0, 0, 0)])
def test_each_matrix_of_a_glb_is_a_scaling_and_a_rotation(tmp_path, scale):
    node = tc.Node(
        scale=scale,
        translation=(0.1, 0, 0),
        children=[tc.Node(OPEN, tc.Material(double_sided=0 in scale, unlit=0 in scale), rotation=(0, 0, 45))],
    )
    assert assert_kept_or_named(tmp_path / "a.glb", node) == []
    data = (tmp_path / "a.glb").read_bytes()
    assert not any(
        "matrix" in each for each in json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])["nodes"]
    )
    assert_allclose(tc.load(tmp_path / "a.glb").bounds(), node.bounds(), atol=1e-6)


def test_a_texture_keeps_its_own_bytes(tmp_path):
    Image.fromarray(noise(64, 64)).save(stream := io.BytesIO(), "JPEG")
    (tmp_path / "a.jpg").write_bytes(stream.getvalue())
    tc.save(tmp_path / "a.glb", tc.load(tmp_path / "a.jpg"))
    tc.save(tmp_path / "b.glb", model := tc.load(tmp_path / "a.glb").restyled(color="#fee"))
    tc.save(tmp_path / "c.obj", model)
    assert stream.getvalue() in (tmp_path / "b.glb").read_bytes()
    assert next(tmp_path.glob("c-*.jpg")).read_bytes() == stream.getvalue()
    tc.save(tmp_path / "d.glb", model.restyled(texture=noise(8, 8)))
    assert stream.getvalue() not in (tmp_path / "d.glb").read_bytes()


@pytest.mark.parametrize(("name", "back"), [("C:\\parts\\", "C:\\parts/"), ("a\udc80\ud800", "a\ufffd\ufffd")])
@pytest.mark.linux
def test_names_stay_text(tmp_path, name, back):
    path = tmp_path / "odd\udc80 #\\.obj"
    assert assert_kept_or_named(path, tc.Node(RING, tc.Material(noise(2, 2), "red"), name=name))
    (node,) = tc.load(path).children
    assert (node.name, node.material.color, node.material.texture.shape) == (back, (1, 0, 0, 1), (2, 2, 3))
