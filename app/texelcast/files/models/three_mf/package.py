"""The ZIP archive of a 3MF."""

import codecs
import io
import itertools
import urllib.parse
import zipfile
from collections.abc import Iterator

from .... import limits
from ....errors import ArgumentError
from ...markup import local, scan_xml

PIECE_BYTES = 1 << 20


class Package:
    def __init__(self, data: bytes) -> None:
        try:
            self._archive = zipfile.ZipFile(io.BytesIO(data))
        except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
            raise ArgumentError(f"it is not a whole ZIP archive, as a 3MF is ({error})") from None
        self._entries = {normal_name(entry.filename): entry for entry in self._archive.infolist()}
        limits.check("unpacked bytes", sum(entry.file_size for entry in self._entries.values()), limits.FILE_BYTES)

    def __contains__(self, name: str) -> bool:
        return normal_name(name) in self._entries

    def read(self, name: str) -> bytes:
        return b"".join(self._pieces(name))

    def text(self, name: str) -> Iterator[str]:
        """In pieces, because XML unpacks to many times the size of the tables that it holds."""
        pieces = self._pieces(name)
        first = next(pieces, b"")
        encoding = "utf-16" if first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
        return codecs.iterdecode(itertools.chain([first], pieces), encoding, errors="replace")

    def _pieces(self, name: str) -> Iterator[bytes]:
        if name not in self:
            raise ArgumentError(f"its archive lacks the part {name!r:.100}")
        entry = self._entries[normal_name(name)]
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # zipfile cannot bound the others
            raise ArgumentError(f"its part {name!r:.100} is compressed in a way that 3MF does not allow")
        try:
            with self._archive.open(entry) as part:
                while piece := part.read(PIECE_BYTES):
                    yield piece
        except Exception as error:  # each method of compression raises its own kind
            raise ArgumentError(f"its part {name!r:.100} is damaged ({error})") from None

    def root(self) -> str:
        """The model that the archive's relationships name, or else the usual one."""
        named = []

        def note(tag: str, attributes: dict[str, str]) -> None:
            if local(tag) == "Relationship" and attributes.get("Type", "").endswith("/3dmodel"):
                named.append(attributes.get("Target", ""))

        if "_rels/.rels" in self:
            scan_xml(self.text("_rels/.rels"), note)
        return next((name for name in named if name in self), "3D/3dmodel.model")


def normal_name(name: str) -> str:
    return urllib.parse.unquote(name).replace("\\", "/").lstrip("/").casefold()
