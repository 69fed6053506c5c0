"""Seeded damage to our own files: each one loads and draws, or is refused by name."""

import copy
import os
import re
import struct
import warnings
import zlib

import imagecodecs
import numpy as np
import pytest

import texelcast as tc

from ..helpers import ROOT, noise, python
from .cameras.others import PROGRAMS, written
from .cameras.test_cameras import CAMERA_FILES, write_camera_files
from .images.test_more_formats import ENCODERS
from .models import test_3mf_off as printable
from .models import test_splats as splats
from .models.test_gltf import animate
from .models.test_scans import PCD, write_las, write_pcd
from .samples import Gltf, ply, stl, write_obj, write_scene

ROUNDS = int(os.environ.get("DAMAGE_ROUNDS", "120"))
WORDS = [b"-1", b"0", b"99999999999999999999999", b"4294967295", b"nan", b"1e999", b"1e30", b"", b"1.5", b"\xff", b"/"]
VALUES = [-1, 0, 1, 7, 2**31, 10**30, 1e38, 0.5, None, "", "x", [], [0], {}, True]
IMAGES = ("png", "jpg", "webp", "tif", "bmp", "tga", "gif", "exr")


def damaged(data, random):
    at = random.integers(len(data))
    numbers = list(re.finditer(rb"-?[\d.]+", data))
    match random.integers(5):
        case 0:
            return data[:at]
        case 1:
            return data[:at] + data[at + random.integers(1, 12) :]
        case 2 if numbers:
            found = numbers[random.integers(len(numbers))]
            return data[: found.start()] + WORDS[random.integers(len(WORDS))] + data[found.end() :]
        case 3:
            return data[:at] + random.choice([b"\xff\xff\xff\x7f", b"\0\0\xc0\x7f", b"\1\0\0\1"]) + data[at + 4 :]
    return data[:at] + random.bytes(1) + data[at + 1 :]


def loads_or_is_refused(path, name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            scene = tc.load(path)
        except tc.TexelcastError as error:
            assert name in str(error) or path.name in str(error)
            assert str(error).isprintable()
            return 0
        try:
            return tc.render(scene.at(1.5), size=(8, 6), samples=1, backend="reference").color.size
        except tc.TexelcastError:  # a value can be too large only in combination
            return 0


def sample(folder, name):
    """The file to open, once `name` is among the files."""
    path = folder / name
    if path.suffix[1:] in ENCODERS:
        path.write_bytes(ENCODERS[path.suffix[1:]](noise(9, 7)))
    elif name in splats.FILES:
        path.write_bytes(splats.FILES[name][0]())
    elif name == "meta.json":
        for own, data in splats.sog_files().items():
            (folder / own).write_bytes(data)
    elif name == "a.hdr":
        path.write_bytes(imagecodecs.rgbe_encode(noise(9, 9, 3, np.float32)))
    elif name in ("a.las", "a.laz", "a.pcd"):
        (write_pcd if name == "a.pcd" else write_las)(path)
    elif name in ("a.off", "text.pcd"):
        path.write_text(PCD if name == "text.pcd" else printable.off("COFF\n", "0 0 128 255", ("1 0 0", "")))
    elif name == "a.3mf":
        path.write_bytes(printable.archive(printable.model()))
    elif name == "a.xyz":
        np.savetxt(path, noise(9, 6, 1)[..., 0], "%d")
    elif name.endswith(IMAGES):
        tc.write_image(path, noise(9, 7, 1 if name.endswith("gif") else 3))
    elif name.startswith("model"):
        return write_obj(folder)
    elif name == "scene.toml":
        (folder / "wedge.obj").write_bytes((ROOT / "tests/fixtures/wedge.obj").read_bytes())
        write_scene(
            folder,
            (ROOT / "tests/fixtures/scene-v1.toml")
            .read_text(encoding="utf-8")
            .replace('texture = "bundled:chart"', ""),
        )
    elif name.startswith("a.gl"):
        Gltf().write(path)
    else:
        binary = name.startswith("binary")
        path.write_bytes(stl(binary) if name.endswith("stl") else ply("binary_little_endian" if binary else "ascii"))
    return path


@pytest.mark.parametrize(
    "name",
    [
        "model.obj",
        "model.mtl",
        "scene.toml",
        "a.gltf",
        "a.glb",
        "text.ply",
        "binary.ply",
        "text.stl",
        "binary.stl",
        "text.pcd",
        *(pytest.param(name, marks=pytest.mark.heavy) for name in (*splats.FILES, "meta.json")),
        *(f"a.{suffix}" for suffix in (*IMAGES, *ENCODERS, "hdr", "xyz", "off", "3mf", "las", "pcd")),
        pytest.param("a.laz", marks=pytest.mark.heavy),
    ],
)
def test_damaged_bytes(tmp_path, random, name):
    path = sample(tmp_path, name)
    clean = (tmp_path / name).read_bytes()
    assert loads_or_is_refused(path, name)
    refused = 0
    for _ in range(ROUNDS):
        (tmp_path / name).write_bytes(damaged(clean, random))
        refused += not loads_or_is_refused(path, name)
    assert refused


@pytest.mark.parametrize("name", [*CAMERA_FILES, *PROGRAMS])
def test_damaged_cameras(tmp_path, random, name):
    name = written(tmp_path, name) if callable(name) else write_camera_files(tmp_path) or name
    clean, refused = (tmp_path / name).read_bytes(), 0
    for _ in range(ROUNDS):
        (tmp_path / name).write_bytes(damaged(clean, random))
        try:
            with warnings.catch_warnings(action="ignore", category=tc.TexelcastWarning):
                tc.read_cameras(tmp_path / name)[0].project([(0, 0, 1)], (8, 6))
        except tc.TexelcastError as error:
            assert str(tmp_path) in str(error) and str(error).isprintable()
            refused += 1
    assert refused


def test_damage_inside_a_3mf(tmp_path, random):
    layers = '<m:multiproperties id="6" pids="2 1 4"><m:multi pindices="0 1 2"/></m:multiproperties>'
    resources = printable.COLORS + printable.BASES + printable.TEXTURE + layers
    clean, refused = printable.model(resources, 'pid="6" pindex="0"', ("", 'pid="1" p1="0" p2="1"')).encode(), 0
    for _ in range(3 * ROUNDS):
        (tmp_path / "a.3mf").write_bytes(printable.archive(damaged(clean, random)))
        refused += not loads_or_is_refused(tmp_path / "a.3mf", "a.3mf")
    assert ROUNDS < refused < 3 * ROUNDS


def places(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def test_damaged_gltf_values(tmp_path, random):
    clean = Gltf()
    animate(clean, "rotation", [(0, 0, 0, 1), (0, 1, 0, 0)])
    clean["cameras"] = [{"perspective": {"yfov": 1, "znear": 0.1}}]
    clean["nodes"] = [{"mesh": 0, "children": [1], "scale": [1, 1, 1]}, {"camera": 0, "translation": [0, 0, 3]}]
    refused = 0
    for _ in range(5 * ROUNDS):
        gltf = copy.deepcopy(clean)
        spots = list(places(gltf))
        holder, key = spots[random.integers(len(spots))]
        holder[key] = VALUES[random.integers(len(VALUES))]
        refused += not loads_or_is_refused(gltf.write(tmp_path / "a.glb"), "a.glb")
    assert ROUNDS < refused < 5 * ROUNDS


def png_claiming(width, height):
    chunks = [
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0),
        b"IDAT" + zlib.compress(bytes(99)),
        b"IEND",
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks
    )


@pytest.mark.linux
def test_claims_beyond_the_limits_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    (tmp_path / "huge.png").write_bytes(png_claiming(60_000, 60_000))
    (tmp_path / "huge.gif").write_bytes(b"GIF89a" + b"\xff" * 4 + b"\0\0\0,\0\0\0\0\1\0\1\0\0\2\2D\1\0;")
    (tmp_path / "huge.stl").write_bytes(bytes(80) + b"\xff" * 4 + bytes(50))
    (tmp_path / "huge.ply").write_bytes(ply("binary_little_endian").replace(b"vertex 5", b"vertex 70000000"))
    (tmp_path / "deep.gltf").write_text("[" * 100_000)
    (tmp_path / "deep.toml").write_text("version = 1\nnodes = " + "[{children=" * 5000)
    gltf = Gltf()
    gltf["accessors"][2].update(count=3_000_000, bufferView=None)
    gltf.update(nodes=[{"mesh": 0}] * 1000, scenes=[]) or gltf.write(tmp_path / "crowd.glb")
    (tmp_path / "parts").mkdir()
    for level in range(12):
        node = f'{{model = "{level + 1}.toml"}}' if level < 11 else '{mesh = "cube"}'
        (tmp_path / f"parts/{level}.toml").write_text(f"version = 1\nnodes = [{', '.join([node] * 10)}]")
    (tmp_path / "bomb.toml").write_text('version = 1\nnodes = [{model = "parts/0.toml"}]')
    code = """
        import pathlib, resource, psutil
        room = psutil.Process().memory_info().vms + (400 << 20)
        resource.setrlimit(resource.RLIMIT_AS, (room, room))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
        for path in pathlib.Path().glob("*.*"):
            try:
                tc.load(path)
            except tc.TexelcastError as error:
                print(error)
    """
    messages = python(code, cwd=tmp_path).splitlines()
    assert len(messages) == 8
    assert all(re.search("over the limit|cut short|nested too deeply", message) for message in messages), messages


def test_a_png_with_too_few_rows_is_not_a_black_picture(tmp_path):
    (tmp_path / "a.png").write_bytes(png_claiming(8, 50))
    with pytest.raises(tc.TexelcastError, match=r"a\.png: the file is a damaged"):
        tc.read_image(tmp_path / "a.png")
