"""From the bytes of a camera file to tables and lists, whatever its syntax."""

import io
import itertools
import json
import math
import re
import zipfile
from typing import IO, Any

import numpy as np
import yaml

from ... import limits
from ...errors import ArgumentError
from ...values.outputs import LAYOUTS
from ..markup import xml_tree
from ..reading import text_of

LARGEST_ARRAY = 8 * 17 * limits.FRAMES  # bytes
_OTHER_THINGS = {
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*", b"RIFF"): "the file is an image, and not a camera file",
    (b"glTF", b"ply\n", b"ply\r"): "the file is a model; a model's own cameras are in tc.load(path).cameras",
    (b"Ogawa",): "the file is an Alembic file; Meshroom's ConvertSfMFormat node makes a .sfm from it",
    (
        b"MVS\0",
    ): "the file is one of OpenMVS's Boost archives; give the scene.mvs that it began with, or export to COLMAP",
    (b"SQLite format",): "the file is a database, which holds no poses; COLMAP writes those to sparse/0",
    (
        b"\x80\x02",
        b"\x80\x03",
        b"\x80\x04",
        b"\x80\x05",
    ): "the file is a pickle, which could run code, so it is not read",
}


class _Loader(yaml.BaseLoader):
    """Makes only text, lists and tables, whatever the tags say."""

    def compose_node(self, parent: Any, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):  # a few of them can stand for billions of values
            raise ArgumentError("the file has YAML aliases, which no calibration needs")
        return super().compose_node(parent, index)


def may_be_text(data: bytes) -> bool:
    return not data.startswith((*itertools.chain(*_OTHER_THINGS), b"PK", np.lib.format.MAGIC_PREFIX))


def parsed(data: bytes, suffix: str) -> tuple[str, Any]:
    """The name of its syntax, and its content. The suffix only decides what text that fits no syntax is called."""
    for marks, complaint in _OTHER_THINGS.items():
        if data.startswith(marks):
            raise ArgumentError(complaint)
    if data.startswith(b"PK") or suffix == ".npz":
        return ".npz", _from_npz(data)
    if data.startswith(np.lib.format.MAGIC_PREFIX):
        return ".npy", _from_npy(data)
    text = text_of(data).lstrip()
    if "\0" in text[:1024]:
        raise ArgumentError(
            "the file is a binary file of an unknown kind; of those, only COLMAP's and OpenMVS's are read"
        )
    if text.startswith("<"):
        return "XML", xml_tree(data)
    if suffix not in (".yml", ".yaml") and (text.startswith(("{", "[")) or suffix == ".json"):
        try:
            return "JSON", json.loads(text)
        except ValueError as error:
            raise ArgumentError(f"the file is not valid JSON: {error}") from None
    if suffix in (".yml", ".yaml") or re.match(r"(\s*#.*\n)*\s*(%YAML|---|[\w.]+:\s)", text[:4096]):
        try:  # OpenCV's first line is not YAML
            documents = yaml.load_all(re.sub(r"(?m)^\s*%YAML.*", "", text_of(data), count=1).expandtabs(), _Loader)
            return "YAML", next(documents, None)
        except yaml.YAMLError as error:
            raise ArgumentError(f"the file is not valid YAML: {' '.join(str(error).split())}") from None
    return "text", text


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    is_first = np.lib.format.read_magic(stream) == (1, 0)
    shape, _, dtype = (np.lib.format.read_array_header_1_0 if is_first else np.lib.format.read_array_header_2_0)(stream)
    return shape, dtype


def _from_npy(data: bytes) -> Any:
    try:
        shape, dtype = _header(io.BytesIO(data))
        limits.check("bytes", math.prod(shape) * dtype.itemsize, min(len(data), LARGEST_ARRAY))
        return np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # numpy raises all kinds
        raise ArgumentError(f"the file is a damaged .npy, or holds more than numbers ({error})") from None


def _from_npz(data: bytes) -> dict[str, Any]:
    """Of a render's outputs only the size is kept. Any other large array, or a pickled one, is `...`."""
    table: dict[str, Any] = {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for name in filter(lambda name: name.endswith(".npy"), archive.namelist()):
                head, key = archive.open(name).read(4096), name.removesuffix(".npy")
                shape, dtype = _header(io.BytesIO(head))
                if key in LAYOUTS and len(shape) > 1:
                    table["size"] = shape[1::-1]
                else:
                    is_plain = math.prod(shape) * dtype.itemsize < 3900 and not dtype.hasobject
                    table[key] = np.load(io.BytesIO(head), allow_pickle=False).tolist() if is_plain else ...
    except Exception as error:  # zipfile and numpy raise all kinds
        raise ArgumentError(f"the file is a damaged .npz ({error})") from None
    if not table:
        raise ArgumentError("the file is a zip archive with no arrays in it; unpack it, and name its camera file")
    return table
