"""XML, which is read with no entities, and without its namespaces."""

import re
from collections.abc import Callable, Iterable
from typing import Any
from xml.parsers import expat

from .. import limits
from ..errors import ArgumentError
from .reading import text_of

TEXT = "#text"


def scan_xml(
    pieces: Iterable[str],
    start: Callable[[str, dict[str, str]], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Calls back for each element. Names keep their prefixes, which `local` takes off."""

    def refuse(*_: object) -> None:
        raise ArgumentError("the file declares XML entities, which can stand for endless text or for other files")

    parser = expat.ParserCreate("utf-8")
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler = start
    parser.buffer_text = True
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    try:
        for number, piece in enumerate(pieces):
            # OpenCV's samples put a comment above the declaration, which XML forbids.
            parser.Parse(piece if number else re.sub(r"<\?xml\s[^>]*\?>", "", piece, count=1))
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise ArgumentError(f"the file is not valid XML: {error}") from None


def local(name: str) -> str:
    return name.rpartition(":")[2]


def xml_tree(data: bytes) -> dict[str, Any]:
    """As JSON would hold it: attributes and children are keys, and a child that is repeated makes a list.

    An element with nothing but text is that text. Otherwise its text has the key `TEXT`.
    """
    opened: list[tuple[dict[str, Any], list[str]]] = [({}, [])]

    def start(_: str, attributes: dict[str, str]) -> None:
        limits.check("levels of nesting", len(opened), limits.NESTING)
        opened.append(({local(key): each for key, each in attributes.items() if not key.startswith("xmlns")}, []))

    def end(name: str) -> None:
        (table, pieces), parent, name = opened.pop(), opened[-1][0], local(name)
        text = "".join(pieces).strip()
        value = (table | {TEXT: text} if table else text) if text else table
        if isinstance(parent.get(name), list):
            parent[name].append(value)
        else:
            parent[name] = [parent[name], value] if name in parent else value

    scan_xml([text_of(data)], start, end, lambda text: opened[-1][1].append(text))
    return opened[0][0]
