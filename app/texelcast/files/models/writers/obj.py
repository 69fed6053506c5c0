"""Wavefront OBJ, with its MTL file and its textures."""

import hashlib
import os
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....errors import warn
from ....scene.material import Material, samplers_of, shine_of
from ....scene.mesh import Mesh, polygons_of
from ....scene.texture import Slot
from ....values.arrays import Array, chunks
from ....values.image import colors_of, relaid, rescaled
from ....values.polygons import Polygons
from ...reading import decode
from ...sources import folded
from ..mtl import CLAMPED, UNLIT
from .parts import SavedMesh, file_for, stem_beside


def obj_files(path: Path, parts: list[SavedMesh]) -> dict[Path, bytes]:
    files: dict[Path, bytes] = {}
    library = _library_for(path)
    names = {
        material: f"material{number}" for number, material in enumerate(dict.fromkeys(part.material for part in parts))
    }
    text, counts = [f"mtllib {library.name}\n"], np.ones(3, int)
    for number, part in enumerate(parts):
        mesh = part.in_world()
        text += [
            f"o {_name(part.name, path) or f'part{number}'}\nusemtl {names[part.material]}\n",
            *_statements(mesh, counts),
        ]
        counts += [len(mesh.vertices) * (each is not None) for each in (mesh.vertices, mesh.uv, mesh.normals)]
    materials = [
        f"newmtl {name}\n" + "\n".join(_material(material, path, files)) + "\n" for material, name in names.items()
    ]
    return files | {library: "\n".join(materials).encode(), path: "".join(text).encode()}


def _library_for(path: Path) -> Path:
    """The MTL file of the model's own name, unless that is another model's. Then it gets a hash of the whole name."""
    usual = path.with_name(f"{stem_beside(path)}.mtl")
    if usual.exists() and any(_uses(other, usual) for other in path.parent.iterdir() if not _is_same(other, path)):
        return usual.with_stem(f"{usual.stem}-{hashlib.sha256(os.fsencode(path.name)).hexdigest()[:8]}")
    return usual


def _is_same(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)


def _uses(model: Path, library: Path) -> bool:
    if model.suffix.lower() != ".obj" or not model.is_file():
        return False
    try:
        with model.open("rb") as file:
            head = decode(file.read(1 << 16))
    except OSError:
        return False
    named = (name for line in re.findall(r"mtllib[ \t]+(.*)", head) for name in (line.strip(), *line.split()))
    return folded(library.name) in (folded(name.removeprefix("./")) for name in named)


def _name(name: str, path: Path) -> str:
    if (line := " ".join(name.split())).endswith("\\"):
        warn(f"{path}: in OBJ a backslash at the end of a name joins the next line to it, so {name!r} gets a slash")
    return line[:-1] + "/" if line.endswith("\\") else line


def _rows(pattern: str, values: Array) -> Iterator[str]:
    return (
        pattern * (part.stop - part.start) % tuple(values[part].ravel().tolist())
        for part in chunks(len(values), 1 << 14)
    )


def _statements(mesh: Mesh, firsts: Array) -> Iterator[str]:
    """`firsts` are the numbers that its first position, coordinate and normal get."""
    position = "v" + (" %.9g" if mesh.vertices.dtype == np.float32 else " %r") * 3
    known = np.nan_to_num(mesh.vertices)
    yield from (
        _rows(position + "\n", known)
        if mesh.colors is None
        else _rows(position + " %.5g" * 3 + "\n", np.hstack([known, mesh.colors[:, :3]]))
    )
    yield from () if mesh.uv is None else _rows("vt %.9g %.9g\n", mesh.uv * (1, -1) + (0, 1))
    yield from () if mesh.normals is None else _rows("vn %.6g %.6g %.6g\n", mesh.normals)
    present = [True, mesh.uv is not None, mesh.normals is not None]
    corner = " " + "/".join("%d" * each for each in present).rstrip("/")
    faces, lines = polygons_of(mesh)
    points = Polygons(mesh.points[~np.isnan(mesh.vertices[mesh.points]).any(axis=1)], 1)
    for keyword, rows, pattern, offsets in (
        ("f", faces, corner, firsts[present]),
        ("l", lines, " %d", firsts[:1]),
        ("p", points, " %d", firsts[:1]),
    ):
        for run in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(rows.lengths)) + 1) if len(rows) else ():
            sides, start = rows.lengths[run[0]], rows.starts[run[0]]
            indices = rows.corners[start : start + sides * len(run), None] + offsets
            yield from _rows(keyword + pattern * sides + "\n", indices.reshape(len(run), -1))


def _material(material: Material, path: Path, files: dict[Path, bytes]) -> Iterator[str]:
    samplers = samplers_of(material)
    yield "Kd {:.6g} {:.6g} {:.6g}\nKs 0 0 0".format(*material.color[:3])
    yield f"{UNLIT}\nillum 0" if material.unlit else "illum 1"
    if material.color[3] < 1 and material.alpha_mode == "blend":
        yield f"d {material.color[3]:.6g}"
    if any(material.emissive):
        yield "Ke {:.6g} {:.6g} {:.6g}".format(*material.emissive)
    for slot, keyword in ((Slot.BASE, "map_Kd"), (Slot.EMISSIVE, "map_Ke"), (Slot.NORMAL, "norm")):
        if slot in samplers and (slot is not Slot.EMISSIVE or any(material.emissive)):
            texture = samplers[slot].texture.opaque() if material.alpha_mode == "opaque" else samplers[slot].texture
            scale = f" -bm {material.normal_scale:g}" if slot is Slot.NORMAL and material.normal_scale != 1 else ""
            # Several readers take an option for part of the file's name, so clamping is a comment.
            yield (
                f"{CLAMPED}\n" * (slot is Slot.BASE and samplers[slot].wrap == ("clamp", "clamp"))
                + f"{keyword}{scale} {file_for(path, texture.pixels, files)}"
            )
    if shine := shine_of(material):
        given = material.metallic_roughness_texture
        packed = np.ones((1, 1, 3)) if given is None else rescaled(relaid(colors_of(given), 3, False), np.float32)
        for keyword, channel, factor in (("Pm", 2, shine[0]), ("Pr", 1, shine[1])):
            yield f"{keyword} {factor:g}\nmap_{keyword} {file_for(path, packed[..., [channel]] * factor, files)}"
