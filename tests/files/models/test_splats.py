"""One set of splats, encoded as each format's specification says, and read back."""

import gzip
import io
import json
import struct
import zipfile

import imagecodecs
import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logit

import texelcast as tc
from texelcast.cli import texelcast

from ...figures.test_splats import CAMERAS, thicket
from ...helpers import difference, meshes_of

COUNT = 300
_RANDOM = np.random.default_rng(7)
CENTRES = _RANDOM.uniform(-1, 1, (COUNT, 3))
LOG_SCALES = _RANDOM.uniform(-4, -2, (COUNT, 3))
TURNS = _RANDOM.normal(size=(COUNT, 4))
TURNS *= np.sign(TURNS[:, :1]) / np.linalg.norm(TURNS, axis=1, keepdims=True)
OPACITIES = _RANDOM.uniform(0.05, 0.95, COUNT)
TERMS = _RANDOM.uniform(-0.9, 0.9, (COUNT, 4, 3))
COLORS = 0.5 + 0.28209479 * TERMS[:, 0]
BY_CHANNEL = TERMS[:, 1:].mT.reshape(COUNT, 9)


def levels(fractions, most=255):
    return np.rint(np.multiply(fractions, most)).astype(np.int64)


def in_bytes(values):
    return np.asarray(values).astype(np.uint8).tobytes()


def smallest_three(turns):
    largest = np.abs(turns).argmax(axis=1)
    positive = turns * np.sign(turns[np.arange(COUNT), largest])[:, None]
    return positive[np.arange(4) != largest[:, None]].reshape(-1, 3) * 2**0.5, largest


def elements(comments=(), **tables):
    kinds = {"float": "<f4", "uint": "<u4", "uchar": "u1"}
    header, body = ["ply", "format binary_little_endian 1.0", *(f"comment {each}" for each in comments)], b""
    for element, (kind, names, rows) in tables.items():
        header += [f"element {element} {len(rows)}", *(f"property {kind} {name}" for name in names)]
        body += np.asarray(rows).astype(kinds[kind]).tobytes()
    return "\n".join([*header, "end_header\n"]).encode() + body


def numbered(prefix, count):
    return [f"{prefix}_{number}" for number in range(count)]


def plain_ply(comments=(), axes=3, centres=CENTRES):
    names = [
        *"xyz",
        *numbered("f_dc", 3),
        *numbered("f_rest", 9),
        "opacity",
        *numbered("scale", axes),
        *numbered("rot", 4),
    ]
    rows = np.column_stack([centres, TERMS[:, 0], BY_CHANNEL, logit(OPACITIES), LOG_SCALES[:, :axes], 3 * TURNS])
    return elements(comments, vertex=("float", names, rows))


def compressed_ply():
    """The second chunk has wider ranges."""
    margins = (np.arange(COUNT) // 256)[:, None]

    def packed(values, low, high):
        x, y, z = levels((values - low + margins) / (high - low + 2 * margins), (2047, 1023, 2047)).T
        return x << 21 | y << 11 | z

    three, largest = smallest_three(TURNS)
    rotation = levels(three / 2 + 0.5, 1023) @ (1 << 20, 1 << 10, 1) | largest << 30
    color = levels(np.column_stack([(COLORS - 0.2) / 0.6, OPACITIES])) @ (1 << 24, 1 << 16, 1 << 8, 1)
    words = np.column_stack([packed(CENTRES, -1, 1), rotation, packed(LOG_SCALES, -4, -2), color])
    groups = "xyz", ("scale_x", "scale_y", "scale_z"), "rgb"
    return elements(
        chunk=(
            "float",
            [f"{end}_{name}" for group in groups for end in ("min", "max") for name in group],
            np.repeat([(-1, 1, -4, -2, 0.2, 0.8), (-2, 2, -5, -1, 0.2, 0.8)], 3, axis=1),
        ),
        vertex=("uint", [f"packed_{name}" for name in ("position", "rotation", "scale", "color")], words),
        sh=("uchar", numbered("f_rest", 9), (BY_CHANNEL / 8 + 0.5) * 256),
    )


def spz(version=4, flags=0, extensions=b""):
    fixed = levels(CENTRES, 4096).astype("<i4").view(np.uint8).reshape(-1, 4)[:, :3]
    three, largest = smallest_three(np.roll(TURNS, -1, axis=1))
    word = (levels(np.abs(three), 511) | (three < 0) << 9) @ (1 << 20, 1 << 10, 1) | largest << 30
    streams = [
        (CENTRES.astype("<f2") if version == 1 else fixed).tobytes(),
        in_bytes(levels(OPACITIES)),
        in_bytes(levels(0.15 * TERMS[:, 0] + 0.5)),
        in_bytes(levels(LOG_SCALES + 10, 16)),
        word.astype("<u4").tobytes() if version > 2 else in_bytes(levels(TURNS[:, 1:] / 2 + 0.5)),
        in_bytes(levels(TERMS[:, 1:] + 1, 128)),
    ]
    header = b"NGSP" + struct.pack("<IIBBBB", version, COUNT, 1, 12, flags, 6 * (version == 4))
    if version < 4:
        return gzip.compress(header + b"".join(streams) + extensions)
    packed = list(map(imagecodecs.zstd_encode, streams))
    contents = b"".join(
        struct.pack("<QQ", len(small), len(whole)) for small, whole in zip(packed, streams, strict=True)
    )
    return header + struct.pack("<I12x", 32 + len(extensions)) + extensions + contents + b"".join(packed)


def sog_files(version=2, **more):
    def image(pixels, width=20):
        rgba = np.full((-(-len(pixels) // width) * width, 4), 255, np.uint8)
        rgba[: len(pixels), : pixels.shape[1]] = pixels
        return imagecodecs.png_encode(rgba.reshape(-1, width, 4))

    def part(low, high, *files):
        ends = {"mins": low, "maxs": high} if version == 1 else {"codebook": np.linspace(low, high, 256).tolist()}
        return ends | {"files": files}

    means = levels(np.sign(CENTRES) * np.log1p(np.abs(CENTRES)) / 2 + 0.5, 65535)
    three, largest = smallest_three(TURNS)
    quats = np.column_stack([levels(three / 2 + 0.5), 252 + largest])
    if version == 3:
        axes = TURNS[:, 1:] / np.linalg.norm(TURNS[:, 1:], axis=1, keepdims=True)
        quats = 128 + levels(axes * np.arccos(TURNS[:, :1]) * 2 / np.pi, 127)
    alpha = [logit(OPACITIES) / 6 + 0.5, OPACITIES, 0.8 * OPACITIES**0.5][version - 1]
    labels = np.arange(COUNT)[::-1]
    index = {
        "means": {"mins": [-1] * 3, "maxs": [1] * 3, "files": ["low.png", "high.png"], "shape": [COUNT, 3]},
        "scales": part(-4, -2, "scales.png"),
        "quats": {"files": ["quats.png"]},
        "sh0": part(-3, 3, "sh0.png"),
        "shN": part(-1, 1, "palette.png", "labels.png"),
    }
    return {
        "meta.json": json.dumps(index | ({"version": version, "count": COUNT} if version > 1 else {}) | more).encode(),
        "low.png": image(means & 255),
        "high.png": image(means >> 8),
        "scales.png": image(levels(LOG_SCALES / 2 + 2)),
        "quats.png": image(quats),
        "sh0.png": image(levels(np.column_stack([TERMS[:, 0] / 6 + 0.5, alpha]))),
        "palette.png": image(levels(TERMS[::-1, 1:].reshape(-1, 3) / 2 + 0.5), 192),
        "labels.png": image(np.column_stack([labels & 255, labels >> 8, 0 * labels])),
    }


def sog(version=2, **more):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, data in sog_files(version, **more).items():
            archive.writestr(name, data)
    return stream.getvalue()


def dot_splat():
    floats = np.hstack([CENTRES, np.exp(LOG_SCALES)]).astype("<f4").view(np.uint8)
    return in_bytes(np.column_stack([floats, levels(COLORS), levels(OPACITIES), levels(TURNS + 1, 128).clip(0, 255)]))


def glb(leave_out=None, **extension):
    own = {"SCALE": np.exp(LOG_SCALES), "ROTATION": np.roll(TURNS, -1, axis=1), "OPACITY": OPACITIES[:, None]}
    own |= {f"SH_DEGREE_{min(k, 1)}_COEF_{max(k - 1, 0)}": TERMS[:, k] for k in range(4)}
    arrays = {"POSITION": CENTRES} | {f"KHR_gaussian_splatting:{name}": own[name] for name in own if name != leave_out}
    starts = np.cumsum([0, *(4 * each.size for each in arrays.values())]).tolist()
    primitive = {"mode": 0, "attributes": dict(zip(arrays, range(9), strict=False))}
    primitive["extensions"] = {
        "KHR_gaussian_splatting": {"kernel": "ellipse", "colorSpace": "srgb_rec709_display"} | extension
    }
    kinds = {1: "SCALAR", 3: "VEC3", 4: "VEC4"}
    document = {
        "asset": {"version": "2.0"},
        "extensionsUsed": ["KHR_gaussian_splatting"],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [primitive]}],
        "buffers": [{"byteLength": starts[-1]}],
        "bufferViews": [{"buffer": 0, "byteLength": starts[-1]}],
        "accessors": [
            {"bufferView": 0, "byteOffset": start, "componentType": 5126, "count": COUNT, "type": kinds[each.shape[1]]}
            for start, each in zip(starts, arrays.values(), strict=False)
        ],
    }
    text = json.dumps(document).encode()
    chunks = {
        b"JSON": text + b" " * (-len(text) % 4),
        b"BIN\0": b"".join(each.astype("<f4").tobytes() for each in arrays.values()),
    }
    body = b"".join(struct.pack("<I", len(data)) + kind + data for kind, data in chunks.items())
    return b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body


FILES = {
    "splats.ply": (plain_ply, "-y"),
    "compressed.ply": (compressed_ply, "-y"),
    **{f"{version}.spz": (lambda version=version: spz(version), "y") for version in (1, 2, 3, 4)},
    **{f"{version}.sog": (lambda version=version: sog(version), "-y") for version in (1, 2, 3)},
    "a.splat": (dot_splat, "-y"),
    "splats.glb": (glb, "y"),
}


@pytest.fixture
def load(tmp_path):
    def loaded(name, data, **options):
        (tmp_path / name).write_bytes(data)
        return tc.load(tmp_path / name, **options)

    return loaded


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_splats(load, name):
    encode, up = FILES[name]
    scene = load(name, encode())
    (splats,) = meshes_of(scene)
    assert scene.up == up and not splats.antialiased
    assert_allclose(splats.vertices, CENTRES, atol=2e-3)
    assert_allclose(np.log(splats.scales), LOG_SCALES, atol=0.032)
    assert np.abs((splats.rotations * TURNS).sum(axis=1)).min() > 0.995
    assert_allclose(splats.opacities, OPACITIES, atol=5e-3)
    assert_allclose(splats.harmonics, TERMS[:, : 1 if name == "a.splat" else 4], atol=0.016)
    assert_allclose(splats.colors[:, :3], COLORS, atol=4e-3)
    (cloud,) = meshes_of(load(name, encode(), as_points=True))
    assert type(cloud) is tc.Mesh and len(cloud.points) == COUNT
    assert_array_equal(cloud.vertices, splats.vertices)


def test_what_files_say_of_their_splats(load):
    for name, data in [
        ("a.ply", plain_ply(["SplatRenderMode: mip"])),
        ("a.ply", plain_ply(["antialiased 1"])),
        ("a.spz", spz(flags=1)),
        ("a.sog", sog(model="antialiased")),
    ]:
        assert meshes_of(load(name, data))[0].antialiased
    for name, data in [("a.ply", plain_ply(axes=2)), ("a.sog", sog(model="2dgs"))]:
        assert (meshes_of(load(name, data))[0].scales > 0).all(axis=0).tolist() == [True, True, False]
    assert load("a.ply", plain_ply(["Vertical Axis: z"])).up == "z"
    for version, system, up, mirror in [(3, 6, "-y", 1), (4, 8, "y", -1), (4, 12, "z", 1)]:
        scene = load("a.spz", spz(version, 2, struct.pack("<III", 0xADBE0003, 4, system)))
        assert (scene.up, scene.children[0].scale[0]) == (up, mirror)


def test_a_sog_in_a_folder(tmp_path):
    for name, data in sog_files().items():
        (tmp_path / name).write_bytes(data)
    scene = tc.load(tmp_path / "meta.json")
    assert_allclose(meshes_of(scene)[0].vertices, CENTRES, atol=1e-4)
    assert len(scene.files) == 8


def test_blemishes_are_named(load):
    centres = np.where(np.arange(COUNT)[:, None] == 5, np.inf, CENTRES)
    for name, data, message, kind in [
        ("a.ply", plain_ply(centres=centres), "1 of 300 splats .splat 5", tc.Splats),
        ("a.ply", plain_ply().replace(b"f_rest", b"colour"), "the properties colour_0", tc.Splats),
        ("a.spz", spz(4, 2, struct.pack("<II", 7, 0)), "extension 0x00000007", tc.Splats),
        ("a.glb", glb(colorSpace="lin_rec709_display"), "converted to sRGB", tc.Splats),
        ("a.glb", glb(kernel="cube"), "drawn as a plain primitive", tc.Mesh),
        ("a.glb", glb("SCALE"), "have no KHR_gaussian_splatting:SCALE", tc.Mesh),
    ]:
        with pytest.warns(tc.TexelcastWarning, match=message):
            (mesh,) = meshes_of(load(name, data))
        assert type(mesh) is kind and len(mesh.vertices) == COUNT


def test_as_points_is_named_where_there_are_no_splats():
    with pytest.warns(tc.TexelcastWarning, match="as_points has no effect"):
        tc.load("cube", as_points=True)


def test_claims_and_faults_are_refused(load):
    for name, data, cause in [
        ("a.spz", spz()[:8] + b"\xff\xff\xff\x7f" + spz()[12:], "over the limit"),
        ("a.spz", spz()[:-9], "cut short"),
        ("a.spz", spz(3)[:-99], "cut short"),
        ("a.spz", gzip.compress(b"NGSP\x09" + bytes(20)), "version 9"),
        ("a.sog", sog(count=10**9), "over the limit"),
        ("a.sog", sog(count=301), "300 pixels, for 301 splats"),
        ("a.sog", sog(version=2)[:99], "ZIP"),
        ("a.splat", dot_splat()[:-1], "no whole number"),
        ("a.ply", plain_ply().replace(b"f_rest_8", b"other"), "8 properties f_rest"),
        ("a.glb", glb("SH_DEGREE_1_COEF_1"), "but not KHR_gaussian_splatting:SH_DEGREE_1_COEF_1"),
    ]:
        with pytest.raises(tc.TexelcastError, match=f"{name}: .*{cause}"):
            load(name, data)


def test_a_saved_ply_has_the_numbers_that_were_read(load, tmp_path):
    scene = load("a.ply", plain_ply(["SplatRenderMode: mip", "Vertical Axis: z"]))
    tc.save(tmp_path / "b.ply", scene)
    again = tc.load(tmp_path / "b.ply")
    assert again.up == "z"
    for name in ("vertices", "scales", "rotations", "opacities", "harmonics", "antialiased"):
        assert_allclose(getattr(meshes_of(again)[0], name), getattr(meshes_of(scene)[0], name), atol=1e-6)


def test_saving_works_the_nodes_into_the_splats(tmp_path):
    turned = tc.Node(thicket(harmonics=16), scale=(-0.8, 0.8, 0.8), rotation=(20, 50, 10), translation=(0, 0.1, 0))
    stretched = tc.Node(thicket(seed=1, harmonics=1), tc.Material(color=(1, 0.5, 0.5, 0.7)), scale=(1, 2, 0.5))
    both = tc.Node(children=[turned, stretched])
    tc.save(tmp_path / "a.ply", both)
    before, after = (
        tc.render(each, CAMERAS["panorama"], background="black", backend="reference").color
        for each in (both, tc.load(tmp_path / "a.ply"))
    )
    assert difference(before, after).max() <= 1


def test_saving_names_what_is_lost(load, tmp_path):
    scene = load("a.spz", spz())
    with pytest.warns(tc.TexelcastWarning, match="readers of splats will take -y"):
        tc.save(tmp_path / "a.ply", scene)
    tc.save(tmp_path / "a.ply", scene, upright=True)
    before, after = (
        tc.render(each, size=(40, 30), background="black", backend="reference").color
        for each in (scene, tc.load(tmp_path / "a.ply"))
    )
    assert difference(before, after).max() <= 1
    for name, node in [
        ("a.glb", scene),
        ("a.obj", scene),
        ("b.ply", tc.Scene([scene, tc.Node(tc.Mesh.from_points(CENTRES))])),
    ]:
        with pytest.warns(tc.TexelcastWarning, match="become plain points"):
            tc.save(tmp_path / name, node)
        assert type(meshes_of(tc.load(tmp_path / name))[0]) is tc.Mesh


def test_info_scene_files_and_batches(load, tmp_path):
    load("a.spz", spz())
    assert (
        "splats      300\nharmonics   up to degree 1"
        in CliRunner().invoke(texelcast, ["info", str(tmp_path / "a.spz")]).output
    )
    scene = load("a.toml", b'version = 1\n[[nodes]]\nmodel = "a.spz"\n[[nodes]]\nmodel = "a.spz"\nas_points = true')
    assert list(map(type, meshes_of(scene))) == [tc.Splats, tc.Mesh]
    assert meshes_of(load("a.ply", plain_ply(), values="opacity"))[0].values.shape == (COUNT,)
    (tmp_path / "a.ply").unlink()
    result = tc.batch(tmp_path, tmp_path / "views", views=1, size=(32, 32), outputs=("color", "depth"), progress=False)
    assert len(result.rendered) == 1 and not result.failed
    assert tc.read_image(next((tmp_path / "views").rglob("view_0000.png")))[..., 3].max() > 200
