import sys

import DracoPy
import imagecodecs
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import texelcast as tc
from texelcast.files.images.png import png_bytes
from texelcast.files.models.gltf import schema
from texelcast.files.models.gltf.meshopt import decompressed
from texelcast.scene.placement import place

from ...helpers import WhereInstalled, difference, meshes_of
from ..samples import SKIN, SQUARE, SQUARE_UV, Gltf

alktx2 = WhereInstalled("alktx2")
almeshopt = WhereInstalled("almeshopt")

FRONT = tc.Camera(height=2, projection="parallel", view=tc.Camera.look_at((0, 0, 5), (0, 0, 0)).view)


@pytest.fixture
def gltf():
    return Gltf()


@pytest.fixture
def load(gltf, tmp_path):
    return lambda: tc.load(gltf.write(tmp_path / "model.glb"))


def seen(scene, **options):
    return tc.render(scene, FRONT, (4, 4), backend="reference", **options).color


def world_vertices(scene):
    placed = place(scene, scene.time)
    return [
        tc.transform.apply(matrix, mesh.vertices) for matrix, mesh in zip(placed.matrices, placed.meshes, strict=True)
    ]


def test_every_container_shows_the_texture_upright(gltf, tmp_path):
    (tmp_path / "my dätä.bin").write_bytes(gltf.data)
    for name, uri in (("a.glb", None), ("b.gltf", None), ("c.gltf", "my%20d%C3%A4t%C3%A4.bin")):
        assert_array_equal(seen(tc.load(gltf.write(tmp_path / name, uri)))[..., :3], SKIN)


def test_hierarchy_and_instancing(gltf, load):
    moved = tc.transform.translation((0, 0, 7)).T.ravel().tolist()
    copies = {
        "EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": gltf.accessor(np.float32([(0, 0, 0), (9, 0, 0)]))}}
    }
    gltf["nodes"] = [
        {"children": [1, 2], "rotation": [0, 0, 0.5**0.5, 0.5**0.5], "scale": [2, 1, 1], "translation": [1, 0, 0]},
        {"mesh": 0, "matrix": moved, "name": "moved"},
        {"mesh": 0, "extensions": copies},
    ]
    scene = load()
    assert len(set(meshes_of(scene))) == 1 and scene.find("moved").mesh
    assert_allclose([vertices[3] for vertices in world_vertices(scene)], [(0, 2, 7), (0, 2, 0), (0, 20, 0)], atol=1e-12)


@pytest.mark.parametrize(
    ("mode", "kind", "expected"),
    [
        (0, "points", [0, 1, 2, 3]),
        (1, "lines", [[0, 1], [2, 3]]),
        (2, "lines", [[0, 1, 2, 3, 0]]),
        (3, "lines", [[0, 1, 2, 3]]),
        (5, "faces", [[0, 1, 2], [1, 3, 2]]),
        (6, "faces", [[0, 1, 2], [0, 2, 3]]),
    ],
)
def test_primitive_modes(gltf, load, mode, kind, expected):
    gltf.primitive["mode"] = mode
    del gltf.primitive["indices"]
    assert getattr(meshes_of(load())[0], kind).tolist() == expected


def test_sparse_normalised_and_strided_accessors(gltf, load):
    indices, values = (
        {"bufferView": gltf.view(b"\2"), "componentType": 5121},
        {"bufferView": gltf.view(np.float32([7, 8, 9]).tobytes())},
    )
    gltf["accessors"][0] |= {"sparse": {"count": 1, "indices": indices, "values": values}, "byteOffset": 4}
    gltf["accessors"][0]["bufferView"] = gltf.view(np.pad(SQUARE, ((0, 0), (1, 1))).tobytes(), byteStride=20)
    gltf.primitive["attributes"]["TEXCOORD_0"] = gltf.accessor(np.int16([(-32768, 32767)] * 4), normalized=True)
    gltf.primitive["attributes"]["COLOR_0"] = gltf.accessor(np.uint8([(255, 0, 55, 51)] * 4), normalized=True)
    (mesh,) = meshes_of(load())
    assert_array_equal(mesh.vertices, [*SQUARE[:2], (7, 8, 9), SQUARE[3]])
    assert_allclose([*mesh.uv[0], *mesh.colors[0]], (-1, 1, 1, 0, 128 / 255, 0.2), atol=1e-3)


def test_uv_sets_transforms_and_samplers(gltf, load):
    gltf.primitive["attributes"] |= {"TEXCOORD_0": gltf.accessor(0 * SQUARE_UV), "TEXCOORD_1": 1}
    gltf.texture_info |= {
        "texCoord": 1,
        "extensions": {"KHR_texture_transform": {"rotation": np.pi / 2, "offset": [0, 1]}},
    }
    assert_array_equal(seen(load())[..., :3], np.rot90(SKIN, -1))
    gltf.texture_info["extensions"]["KHR_texture_transform"] = {"scale": [-1, 1], "offset": [0, 1]}
    gltf["samplers"][0] |= {"wrapS": 33648, "wrapT": 33071}
    assert_array_equal(seen(load())[..., :3], SKIN[[3, 3, 3, 3]])


def test_factors_are_linear_and_emission_has_its_own_coordinates(gltf, load):
    gltf.material["extensions"] = {"KHR_materials_pbrSpecularGlossiness": {"diffuseFactor": [0.5, 1, 0, 0.2]}}
    assert seen(load(), lighting="none")[0, 0].tolist() == [188, 255, 0, 255]
    gltf.primitive["attributes"]["TEXCOORD_1"] = gltf.accessor(np.ascontiguousarray(SQUARE_UV[:, ::-1]))
    gltf.material |= {"emissiveFactor": [1, 1, 1], "emissiveTexture": {"index": 0, "texCoord": 1}}
    for backend in ("gpu", "reference"):
        assert_array_equal(
            tc.render(load(), FRONT, (4, 4), lighting=[], backend=backend).color[..., :3], SKIN.swapaxes(0, 1)
        )


@pytest.mark.parametrize(
    ("mode", "cutoff", "alpha"), [("OPAQUE", 0.5, 255), ("BLEND", 0.5, 102), ("MASK", 0.5, 0), ("MASK", 0.3, 255)]
)
def test_alpha_modes(gltf, load, mode, cutoff, alpha):
    gltf.material["pbrMetallicRoughness"]["baseColorFactor"] = [1, 1, 1, 0.4]
    gltf.material |= {"alphaMode": mode, "alphaCutoff": cutoff}
    assert (seen(load())[..., 3] == alpha).all()


def test_back_faces_show_only_if_double_sided(gltf, load):
    gltf["nodes"][0]["rotation"] = [0, 1, 0, 0]
    assert not seen(load()).any()
    gltf.material["doubleSided"] = True
    assert_array_equal(seen(load())[..., :3], SKIN[:, ::-1])


def test_cameras(gltf, load):
    gltf["cameras"] = [
        {"perspective": {"yfov": np.pi / 2, "znear": 0.1}},
        {"orthographic": {"ymag": 1, "znear": 0, "zfar": 9}},
    ]
    gltf["nodes"] += [{"camera": number, "translation": [0, 0, 1], "scale": [3, 3, 3]} for number in (0, 1)]
    gltf["scenes"][0]["nodes"] += [1, 2]
    scene = load()
    assert [camera.projection for camera in scene.cameras] == ["perspective", "parallel"]
    for camera in (None, scene.cameras[1]):
        frame = tc.render(scene, camera, (4, 4), ("color", "depth"))
        assert_array_equal(frame.color[..., :3], SKIN)
        assert_allclose(frame.depth, 1)
    animate(gltf, "translation", [(0, 0, 1), (0, 0, 5)], node=1)
    assert_allclose(tc.render(load().at(2), size=(5, 5), outputs="depth").depth[2, 2], 3)


def test_morphs_and_skins_show_their_default_pose(gltf, load):
    gltf.primitive["targets"] = [{"POSITION": gltf.accessor(SQUARE)}]
    gltf["meshes"][0]["weights"] = [0.5]
    gltf.primitive["attributes"]["JOINTS_0"] = gltf.accessor(np.uint8([(0, 1, 0, 0)] * 4))
    gltf.primitive["attributes"]["WEIGHTS_0"] = gltf.accessor(np.float32([(0.75, 0.25, 0, 0)] * 4))
    binds = np.float32([np.eye(4), tc.transform.translation((0, -4, 0)).T])
    gltf["skins"] = [{"joints": [1, 2], "inverseBindMatrices": gltf.accessor(binds)}]
    gltf["nodes"] = [{"mesh": 0, "skin": 0, "translation": [99, 0, 0]}, {"children": [2]}, {"translation": [8, 4, 0]}]
    gltf["scenes"][0]["nodes"] = [0, 1]
    assert_allclose(world_vertices(load())[0], 1.5 * SQUARE + (2, 0, 0))


def animate(gltf, path, values, interpolation="LINEAR", node=0):
    sampler = {
        "input": gltf.accessor(np.float32([1, 3])),
        "output": gltf.accessor(np.float32(values)),
        "interpolation": interpolation,
    }
    gltf["animations"] = [{"samplers": [sampler], "channels": [{"sampler": 0, "target": {"node": node, "path": path}}]}]


@pytest.mark.parametrize(
    ("path", "interpolation", "values", "corner"),
    [
        ("translation", "STEP", [(2, 0, 0), (6, 0, 0)], (3, 1, 0)),
        ("translation", "LINEAR", [(2, 0, 0), (6, 0, 0)], (4, 1, 0)),
        # x = s³ for s from 0 to 2, which is 1/8 at s = 1/2
        (
            "translation",
            "CUBICSPLINE",
            [(0, 0, 0), (0, 0, 0), (0, 0, 0), (12, 0, 0), (8, 0, 0), (0, 0, 0)],
            (1.125, 1, 0),
        ),
        ("scale", "LINEAR", [(1, 1, 1), (5, 1, 1)], (2, 1, 0)),
        # a quarter of 120°, by the short way although the second quaternion is negated
        ("rotation", "LINEAR", [(0, 0, 0, 1), (0, 0, -(0.75**0.5), -0.5)], (0.75**0.5 - 0.5, 0.75**0.5 + 0.5, 0)),
    ],
)
def test_animation(gltf, load, path, interpolation, values, corner):
    animate(gltf, path, values, interpolation)
    scene = load()
    assert scene.duration == 3
    assert_array_equal(world_vertices(scene)[0], SQUARE)
    assert_allclose(world_vertices(scene.at(1.5))[0][3], corner, atol=1e-6)
    assert_array_equal(world_vertices(scene.at(99)), world_vertices(scene.at(3)))


def test_draco_and_the_line_that_installs_it(gltf, load, monkeypatch):
    data = DracoPy.encode(SQUARE, np.array([[0, 1, 2], [0, 2, 3]]), tex_coord=SQUARE_UV.astype(float))
    ids = {
        {0: "POSITION", 3: "TEXCOORD_0"}[each["attribute_type"]]: each["unique_id"]
        for each in DracoPy.decode(data).attributes
    }
    gltf.primitive["extensions"] = {"KHR_draco_mesh_compression": {"bufferView": gltf.view(data), "attributes": ids}}
    gltf["extensionsRequired"] = ["KHR_draco_mesh_compression"]
    for accessor in gltf["accessors"]:
        del accessor["bufferView"]
    assert difference(seen(load())[..., :3], SKIN).max() == 0
    monkeypatch.setitem(sys.modules, "DracoPy", None)
    with pytest.raises(tc.TexelcastError, match=r'pip install "DracoPy>=1.7"$'):
        load()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda gltf: gltf["images"][0].update(bufferView=None, uri="gone.png"), "gone.png"),
        (lambda gltf: gltf.update(extensionsUsed=["KHR_materials_anisotropy"]), "KHR_materials_anisotropy"),
    ],
)
def test_nothing_is_dropped_silently(gltf, load, change, message):
    change(gltf)
    with pytest.warns(tc.TexelcastWarning, match=message):
        assert seen(load())[..., 3].all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda gltf: gltf.update(extensionsRequired=["EXT_new_compression"]), "requires.*EXT_new_compression"),
        (lambda gltf: gltf["asset"].update(version="2.1", minVersion="2.1"), "at least glTF 2.1"),
        (lambda gltf: gltf["nodes"][0].update(children=[0]), "cycle"),
        (lambda gltf: gltf["nodes"][0].update(mesh=3), r"no meshes\[3\]"),
        (lambda gltf: gltf["nodes"][0].update(scale=[1, float("nan"), 1]), r"nodes\[0\].scale\[1\].*finite"),
        (lambda gltf: gltf["accessors"][0].update(count=5), r"accessors\[0\] does not fit"),
        (lambda gltf: gltf["accessors"][0].update(count=10**12, bufferView=None), "over the limit"),
        (lambda gltf: gltf.primitive.update(indices=gltf.accessor(np.uint8([0, 1, 9]))), r"primitives\[0\].*index 9"),
        (lambda gltf: gltf.primitive["attributes"].update(POSITION=gltf.accessor(SQUARE * np.nan)), "not finite"),
        (lambda gltf: gltf["asset"].update(version="1.0"), "only 2.0"),
    ],
)
def test_mistakes_name_the_file_and_the_place(gltf, load, change, message):
    change(gltf)
    with pytest.raises(tc.TexelcastError, match=rf"model\.glb: .*{message}"):
        load()


def test_a_buffer_is_not_taken_from_just_any_file(gltf, tmp_path):
    (tmp_path / "model").mkdir()
    (tmp_path / "private.key").write_bytes(gltf.data)
    for uri in ("../private.key", str(tmp_path / "private.key"), "http://localhost/data.bin"):
        with pytest.raises(tc.TexelcastError, match="not found"):
            tc.load(gltf.write(tmp_path / "model/a.gltf", uri))


def test_only_extensions_that_change_the_picture_get_a_warning(gltf, load):
    gltf["extensionsUsed"] = gltf["extensionsRequired"] = ["EXT_structural_metadata", "KHR_xmp_json_ld"]
    assert seen(load()).any()
    gltf["extensionsRequired"] = ["KHR_materials_iridescence", "EXT_lights_image_based"]
    with pytest.warns(tc.TexelcastWarning, match="EXT_lights_image_based, KHR_materials_iridescence") as caught:
        assert seen(load()).any()
    assert len(caught) == 1


def test_a_hierarchy_is_drawn_from_the_scenes_roots(gltf, load):
    gltf["nodes"] = [{"mesh": 0}, {"children": [0], "translation": [5, 0, 0]}, {"children": [0], "scale": [2, 2, 2]}]
    assert_array_equal(world_vertices(load()), [SQUARE])
    gltf["scenes"][0]["nodes"] = [1, 2]
    assert_array_equal(world_vertices(load()), [SQUARE + np.array([5, 0, 0]), 2 * SQUARE])


def with_image(gltf, data):
    gltf["images"][0]["bufferView"] = gltf.view(data)


def test_emissive_strength_lifts_a_dark_texture(gltf, load, backend):
    with_image(gltf, png_bytes(np.full((1, 1, 3), 64, np.uint8)))
    gltf.material |= {"emissiveFactor": [1, 1, 1], "emissiveTexture": {"index": 0}}
    gltf.material["extensions"] = {"KHR_materials_emissive_strength": {"emissiveStrength": 10}}
    assert difference(tc.render(load(), FRONT, (2, 2), lighting=[], backend=backend).color[..., :3], 189.6).max() < 1


def test_sharp_texels_are_still_averaged_when_shrunk(gltf, load, backend):
    checks = np.uint8(255 * (np.indices((32, 32)).sum(axis=0) % 2))
    with_image(gltf, png_bytes(checks[..., None]))
    gltf["samplers"][0]["minFilter"] = 9987
    assert (tc.render(load(), FRONT, (5, 5), backend=backend).color[..., :3] == 188).all()
    assert_array_equal(
        tc.render(load(), FRONT, (96, 96), backend=backend).color[..., 0], checks.repeat(3, 0).repeat(3, 1)
    )


def test_a_cutoff_above_1_hides_even_what_is_opaque(gltf, load):
    for cutoff, alpha in ((1, 255), (1.1, 0)):
        gltf.material |= {"alphaMode": "MASK", "alphaCutoff": cutoff}
        assert (seen(load())[..., 3] == alpha).all()


def test_an_images_orientation_and_profile_are_ignored(gltf, load, tmp_path):
    exif, profile = Image.Exif(), imagecodecs.cms_profile("adobergb")
    exif[274] = 6
    Image.fromarray(SKIN).save(tmp_path / " skin.png", exif=exif, icc_profile=profile)
    tc.write_image(tmp_path / "skin.png", 0 * SKIN)  # the leading space is part of the name
    with_image(gltf, (tmp_path / " skin.png").read_bytes())
    for image in (gltf["images"][0], {"uri": " skin.png"}, {"uri": "%20skin.png"}):
        gltf["images"] = [image]
        assert_array_equal(seen(load())[..., :3], SKIN)


def test_no_warning_is_given_twice(gltf, load):
    del gltf.primitive["attributes"]["TEXCOORD_0"]
    gltf["meshes"][0]["primitives"] *= 3
    with pytest.warns(tc.TexelcastWarning, match="no TEXCOORD_0") as caught:
        load()
    assert len(caught) == 1


def test_a_bad_vertex_takes_only_its_own_faces_along(gltf, load):
    gltf.primitive["attributes"]["POSITION"] = gltf.accessor(np.float32([*SQUARE[:1], (np.inf, 0, 0), *SQUARE[2:]]))
    with pytest.warns(tc.TexelcastWarning, match="1 of 4 vertices"):
        (mesh,) = meshes_of(load())
    assert_array_equal(mesh.vertices[mesh.faces], [SQUARE[[0, 2, 3]]])
    assert_array_equal(mesh.uv[mesh.faces], [SQUARE_UV[[0, 2, 3]]])


def test_ktx2(gltf, load):
    colors = np.uint8([[(255, 0, 0), (0, 0, 255)], [(0, 255, 0), (255, 255, 255)]])
    data = alktx2.encode_bytes_to_ktx2(png_bytes(colors.repeat(8, 0).repeat(8, 1)), mime="image/png", codec="uastc")
    with_image(gltf, data)
    gltf["textures"][0] |= {"source": None, "extensions": {"KHR_texture_basisu": {"source": 0}}}
    gltf["extensionsRequired"] = ["KHR_texture_basisu"]
    assert difference(seen(load())[::3, ::3, :3], colors).max() < 8


def packed(gltf, accessor, data, **description):
    span = gltf["bufferViews"][gltf.view(bytes(data))]
    count = gltf["accessors"][accessor]["count"]
    view = {
        "buffer": 1,
        "byteLength": 0,
        "extensions": {"EXT_meshopt_compression": span | {"count": count} | description},
    }
    gltf["bufferViews"][gltf["accessors"][accessor]["bufferView"]] = view


@pytest.mark.parametrize("mode", ["TRIANGLES", "INDICES"])
def test_meshopt(gltf, load, mode):
    mantissas = np.int32(SQUARE * 1024) & 0xFFFFFF | -10 << 24
    packed(gltf, 0, almeshopt.encode_vertex_buffer(mantissas), byteStride=12, mode="ATTRIBUTES", filter="EXPONENTIAL")
    packed(gltf, 1, almeshopt.encode_vertex_buffer(SQUARE_UV), byteStride=8, mode="ATTRIBUTES")
    # 0, +1, +1 on the first baseline; 0 on the second; 2 again, spelled in two bytes; +1
    sequence = bytes([0xD1, 0, 4, 4, 1, 0x80, 0, 4, 0, 0, 0, 0])
    triangles = almeshopt.encode_index_buffer(np.uint32([0, 1, 2, 0, 2, 3]), 4)
    packed(gltf, 2, triangles if mode == "TRIANGLES" else sequence, byteStride=2, mode=mode)
    gltf["accessors"][2]["componentType"] = 5123
    gltf["extensionsRequired"] = ["EXT_meshopt_compression"]
    assert_array_equal(seen(load())[..., :3], SKIN)


@pytest.mark.parametrize(
    ("name", "stored", "expected"),
    [
        ("OCTAHEDRAL", (1023, 1023, 1023, 7), (0, 0, -32767, 7)),
        ("OCTAHEDRAL", (3, -4, 7, 0), (0.6 * 32767, -0.8 * 32767, 0, 0)),
        ("QUATERNION", (2047, 0, 0, 2046), (0, 0, 23170, 23170)),
    ],
)
def test_meshopts_filters(name, stored, expected):
    view = schema.Meshopt(buffer=0, byteLength=0, byteStride=8, count=1, mode="ATTRIBUTES", filter=name)
    data = decompressed(bytes(almeshopt.encode_vertex_buffer(np.int16([stored]))), view)
    assert_allclose(np.frombuffer(data, np.int16), expected, atol=1)


def test_shiny_materials_glass_and_glossiness(gltf, load):
    gltf.material.update(extensions={}, normalTexture={"index": 0, "scale": 2}, occlusionTexture={"index": 0})
    material = load().children[0].material
    assert (material.metallic, material.roughness, material.normal_scale) == (1, 1, 2)
    assert_array_equal(material.occlusion_texture, SKIN)
    gold = {"diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.5, 0.2], "glossinessFactor": 0.75}
    gltf.material["extensions"] = {"KHR_materials_pbrSpecularGlossiness": gold}
    material = load().children[0].material
    assert_allclose((material.metallic, material.roughness, *material.color), (1, 0.25, 1, 0.735, 0.485, 1), atol=1e-3)
    gold |= {"specularGlossinessTexture": {"index": 0}, "specularFactor": [1, 1, 1]}
    material, bright = load().children[0].material, SKIN.min(axis=2) > 80
    assert (material.metallic_roughness_texture[bright] == (255, 64, 255)).all()
    assert difference(material.texture[bright, :3], SKIN[bright]).max() <= 1
    gltf.material["pbrMetallicRoughness"]["metallicFactor"] = 0
    gltf.material["extensions"] = {"KHR_materials_transmission": {"transmissionFactor": 1}}
    assert difference(seen(load(), background="white", lighting="none")[..., :3], SKIN).max() <= 1
    assert not seen(load(), background="black", lighting="none")[..., :3].any()
