"""Finds the mesh, the cameras and the photographs in the folder of a photogrammetry project or a scan."""

import contextlib
import json
import os
import re
from collections.abc import Collection, Iterator
from pathlib import Path, PureWindowsPath

import numpy as np

from ..errors import ArgumentError, FileError
from ..values.arrays import Array
from .cameras.keys import numbers_in
from .cameras.photos import find_photo
from .cameras.reader import camera_file
from .reading import about, read_bytes, text_of

DEEPEST = 4
"""Folders below the project's."""
_MESH_SUFFIXES = (".ply", ".obj", ".glb", ".gltf", ".stl", ".off")
_MESH_NAMES = (
    *(
        "odm_texturing/odm_textured_model_geo.obj",
        "odm_texturing_25d/odm_textured_model_geo.obj",
        "odm_meshing/*mesh.ply",
    ),
    *("MeshDecimate/*/mesh.*", "MeshFiltering/*/mesh.*", "Meshing/*/mesh.*", "Texturing/*/texturedMesh.*"),
    *("*_refine.ply", "*_mesh.ply", "meshed-delaunay.ply", "meshed-poisson.ply"),
    *("raw.glb", "textured_output.obj", "export_refined.obj", "*_vh_clean_2.ply", "mesh.*", "*.*"),
)
"""What ODM, Meshroom, OpenMVS, COLMAP, the phones' apps and ScanNet call their meshes, the most finished first."""
_ODM_OFFSETS = (
    *(f"odm_georeferencing{kind}/odm_georeferencing_model_geo.txt" for kind in ("", "_25d")),
    "odm_georeferencing/coords.txt",
)
"""They differ in a part of a project that was split, and then the mesh's own is the one that counts."""
_MESHROOM_CAMERAS = ("SfMTransform/*/cameras.sfm", "StructureFromMotion/*/cameras.sfm", "SfMExpanding/*/cameras.sfm")
_MESHROOM_TURNS_FROM = (1, 2, 3)
"""The version of its cameras.sfm."""


def _folders_in(project: Path) -> Iterator[tuple[Path, list[str]]]:
    """Each with the names of its files."""
    for place, inner, names in os.walk(project):
        is_deepest = len(Path(place).relative_to(project).parts) >= DEEPEST
        inner[:] = [] if is_deepest else sorted(each for each in inner if not each.startswith((".", "__")))
        yield Path(place), sorted(each for each in names if not each.startswith("."))


def _best(files: list[Path], patterns: Collection[str]) -> Path | None:
    """Of those that fit the first pattern that any fits, the one highest up, and then the newest."""
    for pattern in patterns:
        if fits := [each for each in files if each.absolute().match(pattern)]:
            return min(fits, key=lambda each: (len(each.parts), -each.stat().st_mtime))
    return None


def mesh_in(project: Path, output: Path) -> Path:
    """Replica keeps it beside the folder."""
    files = [folder / name for folder, names in _folders_in(project) for name in names]
    files.append(project.absolute().parent / f"{project.absolute().name}_mesh.ply")
    meshes = [each for each in files if _has_faces(each) and each.resolve() != output.resolve()]
    if not (mesh := _best(meshes, _MESH_NAMES)):
        raise ArgumentError(f"{project} holds no mesh that has faces; give one, and this folder as --cameras")
    return mesh


def _has_faces(path: Path) -> bool:
    if path.suffix.lower() not in _MESH_SUFFIXES or not path.is_file():
        return False
    with about(path), path.open("rb") as file:
        return path.suffix.lower() != ".ply" or bool(re.search(rb"element\s+(face|tristrips)\s+[1-9]", file.read(8192)))


def cameras_for(mesh: Path, project: Path) -> Path:
    """Those nearest to the mesh, since COLMAP's dense model has its own, for its undistorted photographs."""
    folders = dict(_folders_in(project))
    files = [folder / "cameras.sfm" for folder, names in folders.items() if "cameras.sfm" in names]
    if meshrooms := _best(files, _MESHROOM_CAMERAS):
        return meshrooms
    above = [each for each in mesh.parents if each in folders]
    for folder in (*above, *sorted(folders, key=lambda each: len(each.parts))):
        with contextlib.suppress(FileError):
            return camera_file(folder)
    raise ArgumentError(f"{project} holds no cameras under a usual name; give --cameras")


def folder_with(photo: str, cameras: Path, project: Path) -> Path | None:
    """For a photograph that does not lie near its camera file. Meshroom's says where it was."""
    folders = [folder for folder, _ in _folders_in(project) if not re.search("depth|mask|conf", folder.name.lower())]
    if cameras.suffix == ".sfm" and (found := re.search(r'"path"\s*:\s*("[^"]*")', text_of(read_bytes(cameras)))):
        with contextlib.suppress(ValueError):
            folders.append(Path(PureWindowsPath(json.loads(found[1])).parent.as_posix()))
    return next((folder for folder in folders if find_photo(photo, folder)), None)


def odm_offset(cameras: Path) -> tuple[Path, Array] | None:
    """ODM's shots are on the map, and its meshes count from a point on it. This gives the file with that point too."""
    paths = (cameras.absolute().parent.parent / name for name in _ODM_OFFSETS)
    if cameras.suffix != ".geojson" or not (path := next(filter(Path.is_file, paths), None)):
        return None
    with about(path):
        values = numbers_in([*text_of(read_bytes(path)).splitlines(), "", ""][1])
        if values is None or len(values) not in (2, 3):
            raise ArgumentError("the second line must hold the offset, east and north")
    return path, np.append(values, 0)[:3]


def turns_its_meshes(cameras: Path) -> bool:
    """Whether it is from a Meshroom that writes meshes as (x, −y, −z), and its cameras unturned."""
    if cameras.suffix != ".sfm":
        return False
    found = re.search(r'"version"\s*:\s*\[([^]]*)]', text_of(read_bytes(cameras)))
    return found is not None and tuple(map(int, re.findall(r"\d{1,9}", found[1]))) >= _MESHROOM_TURNS_FROM
