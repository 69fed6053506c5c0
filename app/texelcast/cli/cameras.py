"""The options that place the camera."""

from pathlib import Path, PurePath
from typing import Any

import click

from ..errors import ArgumentError, suggestion, warn
from ..files.cameras.reader import camera_file, cameras_in
from ..scene.camera import Camera
from ..scene.framing import Framing
from ..scene.lens.changes import reprojected, with_lens
from ..scene.lens.model import model_of
from ..scene.scene import Scene
from ..scene.transform import up_vector
from ..values.arrays import Size
from ..values.choices import Lens
from .options import together
from .spelling import SPAN, VECTOR

NOTHING_TO_PICK = "--pick chooses among the cameras of a file, so it needs --camera"

placement = together(
    click.option("--azimuth", type=float, help="Fit the scene from this many degrees round its up axis."),
    click.option("--elevation", type=float, help="Fit the scene from this many degrees above it."),
    click.option("--eye", type=VECTOR, help="Put the camera here."),
    click.option("--target", type=VECTOR, help="What --eye looks at.  [default: the scene's middle]"),
    click.option(
        "--camera", metavar="N|PATH", help="One of the model's cameras, from 0, or a file or folder that holds cameras."
    ),
    click.option("--pick", metavar="N|NAME|all", help="Which of that file's cameras.  [default: the first]"),
    click.option("--span", type=SPAN, help="Draw these degrees of a panorama, such as a lidar's band."),
)


def given(values: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: values[name] for name in names if values[name] is not None}


def camera_files(values: dict[str, Any]) -> list[Path]:
    return [camera_file(Path(values["camera"]))] if values["camera"] and not values["camera"].isdecimal() else []


def picked(path: Path, pick: str | None, usual: str = "", lens: Lens | None = None) -> list[Camera]:
    """Of a file's cameras: all, or the one of that name or number. With no pick, one that has the usual name."""
    cameras = cameras_in(camera_file(path), lens)
    if usual and pick is None and any(PurePath(each.name).name == usual for each in cameras):
        pick = usual
    if pick is None and len(cameras) > 1:
        warn(f"{path} holds {len(cameras)} cameras, and the first is used; choose with --pick")
    if pick in ("all", None):
        return cameras if pick else cameras[:1]
    spellings = [(each.name, PurePath(each.name).name, PurePath(each.name).stem) for each in cameras]
    for place in range(3):
        if named := [camera for camera, names in zip(cameras, spellings, strict=True) if names[place] == pick]:
            return named[:1]
    if pick.isdecimal() and int(pick) < len(cameras):
        return [cameras[int(pick)]]
    hint = suggestion(pick, [each.name for each in cameras])
    raise ArgumentError(f"--pick {pick}: {path} has no such name, and {len(cameras)} cameras, counted from 0{hint}")


def named_cameras(values: dict[str, Any], scene: Scene) -> list[Camera]:
    """Those of --camera and --pick, if any."""
    for path in camera_files(values):
        return picked(path, values["pick"], lens=values["lens"])
    if values["pick"]:
        raise click.UsageError(NOTHING_TO_PICK)
    if values["camera"] and int(values["camera"]) >= len(scene.cameras):
        raise ArgumentError(f"--camera {values['camera']}: the model has {len(scene.cameras)} cameras, counted from 0")
    return [scene.cameras[int(values["camera"])]] if values["camera"] else []


def camera_for(values: dict[str, Any], scene: Scene, size: Size, named: Camera | None = None) -> Camera:
    """The camera that the options ask for."""
    angles, projection, fov = given(values, "azimuth", "elevation"), values["projection"], values["fov"]
    if sum(map(bool, (angles, values["eye"], values["camera"]))) > 1 or (values["target"] and not values["eye"]):
        raise click.UsageError("give only one of: --azimuth and --elevation; --eye and --target; --camera")
    if values["eye"]:
        target, optics = (
            values["target"] or Framing.of(scene).center,
            given(values, "fov", "projection", "lens", "distortion"),
        )
        return _cropped(Camera.look_at(values["eye"], target, up=up_vector(scene.up), **optics), values)
    camera = named or (None if angles else scene.camera)
    if camera is None:
        return with_options(Camera.fit(scene, size, **angles, **fitting(values)), values)
    distance = Framing.of(scene).pivot(camera.view)[2] if projection or fov else 0
    start = reprojected(camera, "perspective", distance) if fov else camera
    return reprojected(with_options(start, values), projection or camera.projection, distance)


def fitting(values: dict[str, Any]) -> dict[str, Any]:
    """The lens for which a camera is fitted. It is a pinhole, which cannot be as wide as a fisheye."""
    lens = given(values, "fov", "projection")
    is_wide = values["lens"] and model_of(values["lens"]).widest_fov > 180
    return lens | {"fov": min(lens["fov"], 150)} if is_wide and "fov" in lens else lens


def with_options(camera: Camera, values: dict[str, Any]) -> Camera:
    fov = values["fov"] if camera.projection == "perspective" else None
    if values["lens"] and model_of(values["lens"]).is_panoramic and fov:
        warn("--fov has no effect on a panorama, apart from where a fitted camera stands")
        fov = None
    return _cropped(with_lens(camera, values["lens"], values["distortion"], fov), values)


def _cropped(camera: Camera, values: dict[str, Any]) -> Camera:
    if values["span"] and not model_of(camera.lens).is_panoramic:
        raise click.UsageError("--span crops a panorama, so it needs --lens equirectangular or cylindrical")
    return camera.replace(span=values["span"]) if values["span"] else camera
