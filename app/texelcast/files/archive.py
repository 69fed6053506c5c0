"""A ZIP archive, read within the limits."""

import io
import urllib.parse
import zipfile
from collections.abc import Iterator

from .. import limits
from ..errors import ArgumentError

PIECE_BYTES = 1 << 20


class Archive:
    """`kind` is the name of the format that it holds."""

    def __init__(self, data: bytes, kind: str) -> None:
        self._kind = kind
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
            raise ArgumentError(f"the file is not a whole ZIP archive, as a {kind} is ({error})") from None
        self._entries = {normal_name(entry.filename): entry for entry in self._archive.infolist()}
        limits.check("unpacked bytes", sum(entry.file_size for entry in self._entries.values()), limits.FILE_BYTES)

    def __contains__(self, name: str) -> bool:
        return normal_name(name) in self._entries

    def read(self, name: str) -> bytes:
        return b"".join(self._pieces(name))

    def _pieces(self, name: str) -> Iterator[bytes]:
        if name not in self:
            raise ArgumentError(f"the archive lacks the part {name!r:.100}")
        entry = self._entries[normal_name(name)]
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # zipfile cannot bound the others
            raise ArgumentError(f"the part {name!r:.100} is compressed in a way that {self._kind} does not allow")
        try:
            with self._archive.open(entry) as part:
                while piece := part.read(PIECE_BYTES):
                    yield piece
        except Exception as error:  # each method of compression raises its own kind
            raise ArgumentError(f"the part {name!r:.100} is damaged ({error})") from None


def normal_name(name: str) -> str:
    return urllib.parse.unquote(name).replace("\\", "/").lstrip("/").casefold()
