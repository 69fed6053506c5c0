"""The corners of glTF that real files reach."""

import struct
import zlib

import DracoPy
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.files.images.png import png_bytes
from texelcast.viewer.controller.document import Document

from ...helpers import meshes_of
from ..samples import SKIN, SQUARE, Gltf
from .test_gltf import FRONT, seen, world_vertices
from .test_gltf_motion import clip


@pytest.fixture
def gltf():
    return Gltf()


@pytest.fixture
def load(gltf, tmp_path):
    return lambda: tc.load(gltf.write(tmp_path / "model.glb"))


def attribute(gltf, value):
    return gltf.accessor(np.float32([value] * 4))


def ktx2(vulkan_format, texels, scheme=0):
    stored = zlib.compress(texels) if scheme else texels
    return (
        b"\xabKTX 20\xbb\r\n\x1a\n"
        + struct.pack("<9I32x3Q", vulkan_format, 1, 4, 4, 0, 0, 1, 1, scheme, 104, len(stored), len(texels))
        + stored
    )


@pytest.mark.parametrize("data", [ktx2(29, SKIN.tobytes()), ktx2(36, SKIN[..., ::-1].tobytes(), 3)], ids=["rgb", "zip"])
def test_a_plain_ktx2_is_a_texture(gltf, load, data):
    gltf["images"] = [{"bufferView": gltf.view(data)}]
    assert_array_equal(seen(load())[..., :3], SKIN)


@pytest.mark.parametrize("data", [ktx2(145, bytes(16)), png_bytes(SKIN)[:50]], ids=["bc7", "cut"])
def test_a_texture_that_cannot_be_decoded_is_a_warning(gltf, load, data):
    gltf["images"] = [{"bufferView": gltf.view(data)}]
    with pytest.warns(tc.TexelcastWarning, match=r"texture images\[0\] cannot be read"):
        assert (seen(load()) == 255).all()


def skinned(gltf, scale):
    gltf.primitive["attributes"] |= {
        "JOINTS_0": gltf.accessor(np.zeros((4, 4), np.uint8)),
        "WEIGHTS_0": attribute(gltf, (1, 0, 0, 0)),
        "NORMAL": attribute(gltf, (0.6, 0, 0.8)),
    }
    gltf.material["extensions"] = {}
    gltf.update(skins=[{"joints": [1]}], scenes=[{"nodes": [0, 1]}], nodes=[{"mesh": 0, "skin": 0}, {"scale": scale}])


@pytest.mark.parametrize("scale", [[3, 1, 0.5], [-1, 1, 1]])
def test_a_joint_does_what_a_node_with_its_matrix_does(gltf, load, backend, scale):
    skinned(gltf, scale)
    if min(scale) < 0:  # a mirror also turns over what a normal texture says
        gltf.material["normalTexture"] = {"index": 0}
    gltf.primitive["attributes"]["TANGENT"] = attribute(gltf, (0.8, 0, -0.6, 1))
    by_joint = load()
    gltf["nodes"][0] = {"mesh": 0, "scale": scale}
    ours, twin = (tc.render(each, FRONT, (8, 8), ("color", "normal"), backend=backend) for each in (by_joint, load()))
    assert twin.normal.any(axis=2).all()
    assert_allclose(ours.normal, twin.normal, atol=1e-5)
    assert_allclose(ours.color, twin.color, atol=1)


def test_draco_may_hold_joints_as_floats(gltf, load):
    skinned(gltf, [2, 2, 2])
    data = DracoPy.encode(
        SQUARE, np.array([[0, 1, 2], [0, 2, 3]]), generic_attributes={7: np.zeros((4, 4), np.float32)}
    )
    ids = {"POSITION": DracoPy.decode(data).get_attribute_by_type(0)["unique_id"], "JOINTS_0": 7}
    gltf.primitive["extensions"] = {"KHR_draco_mesh_compression": {"bufferView": gltf.view(data), "attributes": ids}}
    assert_allclose(np.abs(world_vertices(load())[0][:, :2]), 2, atol=1e-3)


def test_targets_move_colours_and_coordinates(gltf, load):
    gltf.primitive["attributes"]["COLOR_0"] = attribute(gltf, (1, 1, 1, 1))
    gltf.primitive["targets"] = [{"COLOR_0": attribute(gltf, (0, -2, 0)), "TEXCOORD_0": attribute(gltf, (0.5, 0))}]
    gltf["meshes"][0]["weights"] = [0.5]
    assert_array_equal(seen(load())[..., :3], np.roll(SKIN, -1, axis=1) * (1, 0, 1))
    gltf["animations"] = [clip(gltf, "Blush", 0, "weights", [0, 1])]
    with pytest.warns(tc.TexelcastWarning, match="COLOR_0, TEXCOORD_0 keep their weights"):
        load()


def test_targets_turn_tangents(gltf, load, backend):
    gltf.material.update(extensions={}, normalTexture={"index": 0})
    gltf.primitive["attributes"] |= {"NORMAL": attribute(gltf, (0, 0, 1)), "TANGENT": attribute(gltf, (0, 1, 0, 1))}
    turned = load()
    gltf.primitive["attributes"]["TANGENT"] = attribute(gltf, (1, 0, 0, 1))
    gltf.primitive["targets"] = [{"TANGENT": attribute(gltf, (-1, 1, 0))}]
    gltf["animations"] = [clip(gltf, "Turn", 0, "weights", [0, 2])]
    before, after, wanted = (
        tc.render(each, FRONT, (4, 4), backend=backend).color for each in (load().at(0), load().at(1), turned)
    )
    assert np.abs(before.astype(int) - wanted).max() > 10
    assert_allclose(after, wanted, atol=1)


@pytest.mark.parametrize(
    "lens",
    [
        {"orthographic": {"xmag": 4, "ymag": 1, "znear": 0, "zfar": 9}},
        {"perspective": {"yfov": np.pi / 2, "aspectRatio": 4, "znear": 0.1}},
    ],
)
def test_a_cameras_view_is_never_cropped(gltf, load, lens):
    gltf.update(cameras=[lens], nodes=[{"mesh": 0}, {"camera": 0, "translation": [0, 0, 1]}], scenes=[])
    camera = load().camera
    assert_allclose(camera.project([(4, 1, 0)], (80, 60))[0, :2], (80, 20))
    assert_allclose(camera.project([(4, 1, 0)], (100, 10))[0, :2], (70, 0), atol=1e-9)


def test_each_texture_has_its_own_sampler(gltf, load, tmp_path):
    gltf.material.update(extensions={}, emissiveFactor=[1, 1, 1], emissiveTexture={"index": 1})
    gltf.material["pbrMetallicRoughness"]["baseColorFactor"] = [0, 0, 0, 1]
    gltf["samplers"] = [{"magFilter": 9729, "minFilter": 9987}, {"magFilter": 9728, "minFilter": 9986}]
    gltf["textures"].append({"source": 0, "sampler": 1})
    tc.save(tmp_path / "again.glb", load())
    for scene in (load(), tc.load(tmp_path / "again.glb")):
        picture = tc.render(scene, FRONT, (12, 12), lighting=[tc.AmbientLight(intensity=0)]).color
        assert_array_equal(picture[..., :3], SKIN.repeat(3, 0).repeat(3, 1))


def test_a_cutoff_of_zero_shows_the_colour_under_clear_texels(gltf, load):
    gltf["images"] = [{"bufferView": gltf.view(png_bytes(np.dstack([SKIN, 0 * SKIN[..., 0]])))}]
    gltf.material.update(alphaMode="MASK", alphaCutoff=0)
    assert_array_equal(seen(load())[..., :3], SKIN)


def test_a_texture_whose_coordinates_are_missing_is_named(gltf, load):
    gltf.material["occlusionTexture"] = {"index": 0, "texCoord": 1}
    with pytest.warns(tc.TexelcastWarning, match="no TEXCOORD_1, so it is drawn without its occlusion_texture"):
        assert_array_equal(seen(load())[..., :3], SKIN)


def test_a_hidden_node_hides_what_is_below_it(gltf, load):
    hidden = {"children": [1], "extensions": {"KHR_node_visibility": {"visible": False}}}
    gltf.update(nodes=[hidden, {"mesh": 0}, {"mesh": 0}], scenes=[], extensionsRequired=["KHR_node_visibility"])
    assert len(meshes_of(load())) == 1


def with_variants(gltf):
    plain = ({"pbrMetallicRoughness": {"baseColorFactor": color}} for color in ([0, 0, 1, 1], [1, 0, 0, 1]))
    gltf["materials"] += list(plain)
    gltf["extensions"] = {"KHR_materials_variants": {"variants": [{"name": name} for name in ("Navy", "Red", "Own")]}}
    mappings = [{"material": 2, "variants": [1]}, {"material": 1, "variants": [0]}]
    gltf.primitive["extensions"] = {"KHR_materials_variants": {"mappings": mappings}}
    return gltf


def test_variants_in_python_scene_files_batches_and_the_viewer(gltf, tmp_path):
    def shown(scene):
        return seen(scene, lighting="none")[0, 0, :3].tolist()

    path, own = with_variants(gltf).write(tmp_path / "a.glb"), SKIN[0, 0].tolist()
    assert tc.load(path).variants == ("Navy", "Red", "Own")
    assert [shown(tc.load(path, variant=each)) for each in ("Navy", 1, "Own")] == [[0, 0, 255], [255, 0, 0], own]
    with pytest.raises(tc.TexelcastError, match="no variant 'Teal'; it has 'Navy', 'Red', 'Own'"):
        tc.load(path, variant="Teal")

    (tmp_path / "a.toml").write_text('version = 1\nnodes = [{model = "a.glb", variant = "Red"}]')
    assert shown(tc.load(tmp_path / "a.toml")) == [255, 0, 0]

    options = {"size": (8, 8), "lighting": "none", "material": {"double_sided": True}, "progress": False}
    tc.batch([path], tmp_path / "views", 1, variant="Navy", outputs="radiance", radiance_format="exr", **options)
    light = tc.read_image(next((tmp_path / "views").rglob("view_0000.radiance.exr")))
    assert_allclose(light[4, 4], (0, 0, 1, 1), atol=1e-6)

    document = Document(path, variant="Red")
    assert shown(document.scene) == [255, 0, 0]
    for name, color in ((None, own), ("Navy", [0, 0, 255])):
        document.variant = name
        assert shown(document.scene) == color


def test_the_extensions_of_a_finish_become_arguments(gltf, load):
    gltf.material["extensions"] = {
        "KHR_materials_transmission": {"transmissionFactor": 0.5, "transmissionTexture": {"index": 0}},
        "KHR_materials_volume": {"thicknessFactor": 2, "attenuationDistance": 3, "attenuationColor": [1, 0, 0.2159]},
        "KHR_materials_ior": {"ior": 1.33},
        "KHR_materials_specular": {"specularFactor": 0.4, "specularTexture": {"index": 0}},
        "KHR_materials_clearcoat": {"clearcoatFactor": 1, "clearcoatNormalTexture": {"index": 0, "scale": 2}},
        "KHR_materials_sheen": {"sheenColorFactor": [0, 1, 0]},
    }
    gltf["extensionsUsed"] = list(gltf.material["extensions"])
    material = load().children[0].material
    expected = {"transmission": 0.5, "thickness": 2, "attenuation_distance": 3, "ior": 1.33, "specular": 0.4}
    expected |= {"clearcoat_normal_scale": 2, "sheen_color": (0, 1, 0), "sheen_roughness": 0, "alpha_mode": "opaque"}
    assert {name: getattr(material, name) for name in expected} == expected
    assert_allclose(material.attenuation_color, (1, 0, 128 / 255), atol=1e-3)
    assert_array_equal(material.transmission_texture, SKIN)
    assert material.specular_texture is None  # the image has no alpha, which is what glTF reads
