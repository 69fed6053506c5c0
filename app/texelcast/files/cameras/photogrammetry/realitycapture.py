"""RealityCapture's XMP, of which each image has its own. Lengths in the image are shares of its longer side."""

import dataclasses
from typing import Any

from ....errors import ArgumentError
from ....scene.camera import Camera
from ...markup import xml_tree
from ...reading import about, read_bytes
from ..converting import brown, view_from
from ..keys import Keys
from ..photos import find_photo
from ..source import Source, no_such_lens

FILM = 36  # millimetres
_METADATA = (
    "Version PosePrior Coordinates CalibrationPrior CalibrationGroup DistortionGroup InTexturing InMeshing InColoring "
    "Rig RigInstance RigPoseIndex ComponentId ExportCoordinateSystemType latitude longitude altitude about"
)


def recognises(content: Any) -> bool:
    return isinstance(content, dict) and "xmpmeta" in content


def read_folder(source: Source) -> list[Camera]:
    cameras, unposed = [], []
    for path in sorted(each for each in source.path.iterdir() if each.suffix.lower() == ".xmp"):
        with about(path):
            keys = Keys(xml_tree(read_bytes(path)))
            if _description(keys).has("Position"):
                cameras += read(keys, dataclasses.replace(source, path=path))
                source.name_unread_keys(keys)
            else:
                unposed.append(path.name)
    source.name_left_out(unposed)
    return cameras


def _description(keys: Keys) -> Keys:
    keys.child("xmpmeta").pass_over("xmptk")
    return keys.child("xmpmeta").child("RDF").child("Description")


def read(keys: Keys, source: Source) -> list[Camera]:
    own, photo = _description(keys), find_photo(source.path.stem, source.path.parent)
    if not own.has("FocalLength35mm"):
        raise ArgumentError("the file is XMP, but holds no camera of RealityCapture's")
    own.pass_over(_METADATA)
    if not (size := source.size_for(name := photo.name if photo else source.path.stem)):
        raise ArgumentError("the file gives no size, and no image lies beside it; put the image there, or give size=")
    side, focal = max(size), own.number("FocalLength35mm") / FILM * max(size)
    u, v, skew = (own.number(key, default=0) * side for key in ("PrincipalPointU", "PrincipalPointV", "Skew"))
    camera = Camera(
        (focal, focal * own.number("AspectRatio", default=1)),
        view=view_from(own.matrix("Rotation", 3).T, own.numbers("Position", counts=(3,))),
        center=(size[0] / 2 + u, size[1] / 2 + v),
        skew=skew,
        size=size,
        name=name,
    )
    model, spelt = own.text("DistortionModel", default="brown3"), "DistortionCoeficients"
    *radial, t1, t2 = values = own.numbers(spelt, counts=(6,)).tolist() if own.has(spelt) else [0.0] * 6
    if any(values) and not model.startswith("brown"):
        raise no_such_lens(model, "align with the distortion model Brown3, or export undistorted images")
    return [brown(source, camera, radial, (t2, t1))]  # OpenCV's order
