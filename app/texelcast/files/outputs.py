"""Writes a render's outputs: losslessly as .npz, TIFF or EXR, and as pictures in other formats."""

import io
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..errors import warn
from ..scene.camera import Camera
from ..scene.node import Node
from ..values.arrays import Array
from ..values.image import image_array, size_of
from ..values.outputs import DEPTHS, Output
from ..values.pictures import picture_of
from .images.metadata import ImageMetadata
from .images.photo_sphere import sphere_of
from .images.writer import format_for, write_image, write_with_metadata
from .writing import replacing


def output_paths(path: Path, outputs: Sequence[Output]) -> dict[Output, Path]:
    """Where each output goes. Beside others, `depth` goes from out.png to out.depth.png; an .npz holds them all."""
    if path.suffix.lower() == ".npz":
        return dict.fromkeys(outputs, path)
    format_for(path)
    alone = len(outputs) == 1
    return {name: path if alone or name == "color" else path.with_suffix(f".{name}{path.suffix}") for name in outputs}


def write_outputs(
    path: Path, outputs: Mapping[Output, Array], camera: Camera, nodes: Sequence[Node], depth_scale: float | None = None
) -> None:
    """An .npz also gets the camera, and with `object_id`, the names of the nodes that it indexes."""
    if path.suffix.lower() == ".npz":
        from .cameras.own import record_of

        arrays: dict[Any, Any] = {**outputs, **record_of(camera, size_of(next(iter(outputs.values()))))}
        if "object_id" in outputs:
            arrays["node_names"] = np.array([node.name for node in nodes], str)
        with replacing(path) as stream:
            _write_npz(stream, arrays)
        return
    lossless = format_for(path).name in ("TIFF", "EXR")
    for name, target in output_paths(path, list(outputs)).items():
        values = outputs[name]
        if lossless and name == "uv":  # a second channel would be taken for alpha
            values = np.pad(values, ((0, 0), (0, 0), (0, 1)))
        if depth_scale is not None and name in DEPTHS:
            write_image(target, values, depth_scale=depth_scale)
        else:
            if name == "radiance" and not lossless:
                warn(f"{target}: the format holds no floats, so the radiance was clipped; TIFF or EXR would keep it")
            picture = values if lossless else picture_of(name, values)
            write_with_metadata(target, image_array(name, picture), ImageMetadata(sphere=sphere_of(camera)))


def _write_npz(stream: BinaryIO, arrays: Mapping[str, Any]) -> None:
    """As `np.savez_compressed` does, but through libdeflate, which is four times as quick as zlib."""
    import imagecodecs

    with zipfile.ZipFile(stream, "w") as archive:
        for name, values in arrays.items():
            np.save(plain := io.BytesIO(), values, allow_pickle=False)
            entry, content = zipfile.ZipInfo(f"{name}.npy"), plain.getbuffer()
            with archive.open(entry, "w", force_zip64=True) as member:
                member.write(imagecodecs.deflate_encode(content, level=1, raw=True))
            # zipfile took those bytes for the content, so its header is corrected.
            entry.compress_type = zipfile.ZIP_DEFLATED
            entry.file_size = len(content)
            entry.CRC = zlib.crc32(content)
            stream.seek(entry.header_offset)
            stream.write(entry.FileHeader(zip64=True))
            stream.seek(0, io.SEEK_END)
