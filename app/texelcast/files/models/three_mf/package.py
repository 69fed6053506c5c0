"""The ZIP archive of a 3MF."""

import codecs
import itertools
from collections.abc import Iterator

from ...archive import Archive
from ...markup import local, scan_xml


class Package(Archive):
    def __init__(self, data: bytes) -> None:
        super().__init__(data, "3MF")

    def text(self, name: str) -> Iterator[str]:
        """In pieces, because XML unpacks to many times the size of the tables that it holds."""
        pieces = self._pieces(name)
        first = next(pieces, b"")
        encoding = "utf-16" if first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
        return codecs.iterdecode(itertools.chain([first], pieces), encoding, errors="replace")

    def root(self) -> str:
        """The model that the archive's relationships name, or else the usual one."""
        named = []

        def note(tag: str, attributes: dict[str, str]) -> None:
            if local(tag) == "Relationship" and attributes.get("Type", "").endswith("/3dmodel"):
                named.append(attributes.get("Target", ""))

        if "_rels/.rels" in self:
            scan_xml(self.text("_rels/.rels"), note)
        return next((name for name in named if name in self), "3D/3dmodel.model")
