"""OpenSfM's reconstruction.json, and ODM's shots.geojson and cameras.json.

Lengths in the image are shares of its longer side, and count from its middle.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ....scene import transform
from ....scene.camera import Camera
from ....values.arrays import Array
from ...reading import about, read_bytes
from ..converting import brown, view_from
from ..keys import Keys
from ..parsing import parsed
from ..source import Source, looked_up, no_such_lens

_SHOT_METADATA = (
    "orientation capture_time gps_dop gps_position compass accelerometer gravity_down opk skey sequence_key vertices "
    "faces scale covariance merge_cc"
)


def recognises(content: Any) -> bool:
    if isinstance(content, list):
        return any(isinstance(each, dict) and "shots" in each for each in content[:1])
    has_lenses = any(isinstance(each, dict) and "projection_type" in each for each in content.values())
    return has_lenses or content.get("type") == "FeatureCollection"


def read(keys: Keys, source: Source) -> Iterator[Camera]:
    if keys.has("features"):
        yield from _from_geojson(keys, source)
    elif keys.has(""):
        yield from _reconstruction(keys.children(""), source)
    else:
        yield from (_lens(each, source).replace(name=name) for name, each in keys.entries().items())


def _reconstruction(parts: list[Keys], source: Source) -> Iterator[Camera]:
    first, *others = parts
    first.pass_over("points reference_lla biases rig_cameras rig_instances main_shot unit_shot")
    lenses = {name: _lens(each, source) for name, each in first.child("cameras").entries().items()}
    for name, shot in sorted(first.child("shots").entries().items()):
        shot.pass_over(_SHOT_METADATA)
        axes = _axes(shot)
        view = view_from(axes, -axes @ shot.numbers("translation", counts=(3,)))
        yield looked_up(lenses, shot, "camera").replace(view=view, name=name)
    names = [name for each in others for name in each.child("shots").entries()]
    source.name_left_out(names, "are in further reconstructions, each in a space of its own")
    for each in others:
        each.leave_out()


def _axes(shot: Keys) -> Array:
    return transform.from_rotation_vector(shot.numbers("rotation", counts=(3,)))[:3, :3].T


def _from_geojson(keys: Keys, source: Source) -> Iterator[Camera]:
    """Here `translation` is the camera's position on the map, and the lenses are in a file of their own."""
    keys.pass_over("type crs name")
    places = [folder / "cameras.json" for folder in source.path.absolute().parents[:2]]
    lenses = {}
    if path := next((each for each in places if each.is_file()), None):
        with about(path):
            entries = Keys(parsed(read_bytes(path), ".json")[1]).entries()
            lenses = {name.removeprefix("v2 "): _lens(each, source) for name, each in entries.items()}
    for feature in keys.children("features"):
        feature.pass_over("type geometry")
        (shot := feature.child("properties")).pass_over("capture_time focal width height")
        lens = (
            lenses.get(shot.text("camera", default="").removeprefix("v2 "))
            if shot.has("camera")
            else _only_fit(lenses, shot)
        )
        if not lens:
            source.warn("the lenses are not in a cameras.json beside it or above it, so their distortion is not known")
            lens = Camera(shot.number("focal") * max(shot.size()), size=shot.size())
        view = view_from(_axes(shot), shot.numbers("translation", counts=(3,)))
        yield lens.replace(view=view, name=shot.text("filename"))


def _only_fit(lenses: dict[str, Camera], shot: Keys) -> Camera | None:
    """Older shots name no lens. It is the only one, or else the only one of their size and their focal length."""
    fits = list(lenses.values())
    if len(fits) > 1:
        focal = shot.number("focal") * max(shot.size())
        fits = [each for each in fits if each.size == shot.size() and np.isclose(np.array(each.focal), focal).any()]
    return fits[0] if len(fits) == 1 else None


def _lens(own: Keys, source: Source) -> Camera:
    kind, size = own.text("projection_type", default="perspective"), own.size()
    if kind in ("spherical", "equirectangular"):
        return Camera(lens="equirectangular", size=size)
    if kind not in ("perspective", "brown", "radial", "simple_radial") and not kind.startswith("fisheye"):
        raise no_such_lens(kind)
    own.pass_over("focal_prior k1_prior k2_prior")
    own.pass_over_zeros("p1 p2 k5 k6 s0 s1 s2 s3")
    fx, fy = (own.number(name, "focal") * max(size) for name in ("focal_x", "focal_y"))
    center = np.divide(size, 2) + np.multiply([own.number(name, default=0) for name in ("c_x", "c_y")], max(size))
    camera, radial = Camera((fx, fy), center=center, size=size), [own.number(f"k{n}", default=0) for n in range(1, 5)]
    if kind.startswith("fisheye"):
        return camera.replace(lens="fisheye", distortion=radial)
    return brown(source, camera, radial, (own.number("p1", default=0), own.number("p2", default=0)))
