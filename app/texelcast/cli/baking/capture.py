"""Gathers what the bake command works on: a model in its pose, its cameras, and their photographs and masks."""

import collections
import os
from pathlib import Path
from typing import Any, NamedTuple

import click

from ...batch import manifest
from ...errors import ArgumentError, printable, warn
from ...files.cameras.photos import find_mask, photos_near
from ...files.cameras.reader import camera_file
from ...files.load import load, locate
from ...files.projects import cameras_for, folder_with, mesh_in
from ...progress import say
from ...scene.camera import Camera
from ...scene.scene import Scene
from .. import options
from ..cameras import picked
from .spaces import in_space_of


class Capture(NamedTuple):
    scene: Scene
    cameras: list[Camera]
    photos: list[Path]
    files: list[Path]  # all that is read
    is_project: bool

    @staticmethod
    def of(model: Path, output: Path, values: dict[str, Any]) -> "Capture":
        """Says what it took from a project's folder, and what it did to the cameras."""
        places = [each for each in (values["cameras"], values["camera"]) if each]
        project = model if model.is_dir() and not _is_batch(model) else None
        if project:
            model = mesh_in(project, output)
            places = places or [cameras_for(model, project)]
        elif model.is_dir():
            places.append(model)
        if len(places) != 1:
            raise click.UsageError("give --cameras once, or else in place of the model a project's or a batch's folder")
        file, record = _views_of(None if model.is_dir() else model, places[0])
        scene = _posed(Path(record["source"]) if model.is_dir() else model, record.get("settings", {}), values)
        cameras = picked(file, values["pick"] or "all", lens=values["lens"])
        if values["lens"] not in (None, cameras[0].lens):
            options.name_unused(f"{file} names another", "lens")
        is_as_written = bool(project) or "MeshroomCache" in model.absolute().parts
        cameras, done = in_space_of(scene, cameras, file, values["turn"], is_as_written)

        folder = values["photos"]
        if project and not folder and not any(photos_near(file, [each.name for each in cameras])):
            folder = folder_with(cameras[0].name, file, project)
        pairs = _with_photos(file, cameras, folder)
        photos = list(pairs.values())
        cameras = _with_masks(list(pairs), values["masks"]) if values["masks"] else list(pairs)
        masks = [Path(each.mask_path) for each in cameras if each.mask_path]
        took = f"taking the mesh {model}, the cameras in {file}, and {len(photos):,} photos such as {photos[0]}"
        for line in filter(None, (project and took, done)):
            say(printable(f"texelcast: {line}"))
        return Capture(scene, cameras, photos, [*scene.files, file, *photos, *masks], bool(project))


def _is_batch(folder: Path) -> bool:
    """Or one model's part of one."""
    has_records = manifest.read_record(folder) or any(manifest.records_in(folder))
    return bool(has_records) or (folder / manifest.MANIFEST).is_file()


def _views_of(model: Path | None, place: Path) -> tuple[Path, manifest.Record]:
    """The file that has the cameras. Of a batch, that is the record of just this model, which comes too."""
    if place.is_file() and place.name != manifest.MANIFEST:
        is_ours = place.name in (manifest.RECORD, "transforms.json")
        return place, manifest.read_record(place.parent) if is_ours else {}
    folder = place.parent if place.is_file() else place
    own = manifest.read_record(folder)
    found = [(folder, own)] if own else list(manifest.records_in(folder))
    if model and not found:
        return camera_file(place), {}
    if model and len(found) > 1:
        path, digest = os.path.realpath(locate(model)), manifest.digest(locate(model))
        same_path = [each for each in found if os.path.realpath(each[1]["source"]) == path]
        found = same_path or [each for each in found if each[1]["inputs"].get(each[1]["source"]) == digest]
    if len(found) != 1:
        which = f"{len(found)} models that could be {model}" if model else f"{len(found)} models"
        raise ArgumentError(f"{folder} holds the views of {which}; name the folder of one of them")
    return found[0][0] / manifest.RECORD, found[0][1]


def _posed(model: Path, batch: dict[str, Any], values: dict[str, Any]) -> Scene:
    """As the flags say, or else as the batch drew it."""
    animation = batch.get("animation") if values["animation"] is None else values["animation"]
    scene = load(model, up=values["up"] or batch.get("up"), animation=animation)
    if not scene.duration:
        options.name_unused("the model does not move", "time")
    return scene if animation is None and values["time"] is None else scene.at(values["time"] or 0)


def _with_photos(file: Path, cameras: list[Camera], folder: Path | None) -> dict[Camera, Path]:
    found = dict(zip(cameras, photos_near(file, [each.name for each in cameras], folder), strict=True))
    missing = [camera.name for camera, photo in found.items() if photo is None]
    if len(missing) == len(cameras):
        where = folder or file.absolute().parent
        raise ArgumentError(f"{where} has none of the cameras' photos, such as {missing[0]!r}; give --photos")
    if missing:
        warn(f"{len(missing)} of {len(cameras)} photos were not found, such as {missing[0]!r}, and are left out")
    photo, uses = collections.Counter(filter(None, found.values())).most_common(1)[0]
    if uses > 1:
        warn(f"{photo} is taken for the photo of {uses} cameras; do they each have a folder of their own?")
    return {camera: photo for camera, photo in found.items() if photo}


def _with_masks(cameras: list[Camera], folder: Path) -> list[Camera]:
    masks = [find_mask(camera.name, folder) for camera in cameras]
    missing = [camera.name for camera, mask in zip(cameras, masks, strict=True) if not mask]
    if len(missing) == len(cameras):
        raise ArgumentError(f"{folder} has no mask for any photo, such as {missing[0]!r}")
    if missing:
        warn(f"{folder} has no mask for {len(missing)} of {len(cameras)} photos, such as {missing[0]!r}")
    return [camera.replace(mask_path=mask or camera.mask_path) for camera, mask in zip(cameras, masks, strict=True)]
