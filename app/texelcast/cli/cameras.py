"""The options that place the camera."""

from pathlib import Path
from typing import Any

import click

from ..errors import ArgumentError
from ..scene.camera import Camera, reprojected
from ..scene.framing import Framing
from ..scene.scene import Scene
from ..scene.transform import up_vector
from ..values.arrays import Size
from .options import together
from .spelling import VECTOR

placement = together(
    click.option("--azimuth", type=float, help="Fit the scene from this many degrees round its up axis."),
    click.option("--elevation", type=float, help="Fit the scene from this many degrees above it."),
    click.option("--eye", type=VECTOR, help="Put the camera here."),
    click.option("--target", type=VECTOR, help="What --eye looks at.  [default: the scene's middle]"),
    click.option(
        "--camera", metavar="N|FILE", help="One of the model's cameras, from 0, or a JSON file with K, R and t."
    ),
)


def given(values: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: values[name] for name in names if values[name] is not None}


def camera_files(values: dict[str, Any]) -> list[Path]:
    return [Path(values["camera"])] if values["camera"] and not values["camera"].isdecimal() else []


def camera_for(values: dict[str, Any], scene: Scene, size: Size) -> Camera:
    """The camera that the options ask for."""
    angles, lens = given(values, "azimuth", "elevation"), given(values, "fov", "projection")
    if sum(map(bool, (angles, values["eye"], values["camera"]))) > 1 or (values["target"] and not values["eye"]):
        raise click.UsageError("give only one of: --azimuth and --elevation; --eye and --target; --camera")
    if values["eye"]:
        return Camera.look_at(
            values["eye"], values["target"] or Framing.of(scene).center, up=up_vector(scene.up), **lens
        )
    camera = _named(values, scene) if values["camera"] else None if angles else scene.camera
    if camera is None:
        return Camera.fit(scene, size, **angles, **lens)
    distance = Framing.of(scene).pivot(camera.view)[2] if lens else 0
    if "fov" in lens:
        lens.setdefault("projection", camera.projection)
        camera = reprojected(camera, "perspective", distance).replace(focal=None, fov=lens["fov"])
    return reprojected(camera, lens.get("projection", camera.projection), distance)


def _named(values: dict[str, Any], scene: Scene) -> Camera:
    for path in camera_files(values):
        from ..files.cameras.table import read_camera

        return read_camera(path)
    if int(values["camera"]) >= len(scene.cameras):
        raise ArgumentError(f"--camera {values['camera']}: the model has {len(scene.cameras)} cameras, counted from 0")
    return scene.cameras[int(values["camera"])]
