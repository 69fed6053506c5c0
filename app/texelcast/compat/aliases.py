"""Serves the adapters under the names of the libraries that they stand for."""

import importlib
import importlib.metadata
import sys
from collections.abc import Iterator
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

VERSIONS = {"nvdiffrast": "0.4.0", "pyrender": "0.1.45", "pyribbit": "0.1.46"}
"""Of the interfaces that are followed. pyribbit is a fork of pyrender."""

_MERGED = {
    "nvdiffrast.torch": "nvdiffrast",
    "pyrender.renderer": "pyrender",
    "pyrender.version": "pyrender",
}
"""Their modules whose names we keep in another."""


class Aliases:
    """A finder and a loader. Nothing is imported until it is asked for."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name.partition(".")[0] in VERSIONS else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> ModuleType | None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if name == "nvdiffrast":
            vars(module).update(__path__=[], __version__=VERSIONS[name])
            return
        own = name.replace("pyribbit", "pyrender")
        sys.modules[name] = adapter = importlib.import_module(f".{_MERGED.get(own, own)}", __package__)
        if name == "nvdiffrast.torch":
            sys.modules[f"{name}.ops"] = vars(adapter)["ops"] = adapter

    def find_distributions(self, context: Any = None) -> Iterator[importlib.metadata.Distribution]:
        """Only by name, so that a list of what is installed stays true."""
        if (name := str(getattr(context, "name", "")).lower()) in VERSIONS:
            yield _Distribution(name)


class _Distribution(importlib.metadata.Distribution):
    def __init__(self, library: str) -> None:
        self._library = library

    def read_text(self, filename: str) -> str | None:
        lines = "Metadata-Version: 2.1", f"Name: {self._library}", f"Version: {VERSIONS[self._library]}"
        return "\n".join(lines) if filename == "METADATA" else None

    def locate_file(self, path: Any) -> Path:
        return Path(__file__).parent / path
