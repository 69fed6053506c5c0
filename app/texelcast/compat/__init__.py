"""Other libraries' interfaces, as thin adapters."""

import importlib
import importlib.machinery
import sys
from types import ModuleType
from typing import Any

from ..errors import warn

__all__ = ["install"]

_LIBRARIES = ("nvdiffrast", "pyrender")


class _Aliases:
    """Serves `library.part` with our module of the same name. Nothing is imported until it is asked for."""

    def find_spec(self, name: str, *_: Any) -> importlib.machinery.ModuleSpec | None:
        is_ours = name.partition(".")[0] in _LIBRARIES
        return importlib.machinery.ModuleSpec(name, self) if is_ours else None  # type: ignore[arg-type]

    def create_module(self, spec: importlib.machinery.ModuleSpec) -> ModuleType | None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__
        if name == "nvdiffrast":
            module.__path__ = []
        else:
            sys.modules[name] = importlib.import_module(f".{name.removesuffix('.torch')}", __name__)


def install() -> None:
    """From now on, `import nvdiffrast.torch` and `import pyrender` give our adapters, even if those are installed."""
    if any(isinstance(finder, _Aliases) for finder in sys.meta_path):
        return
    for library in _LIBRARIES:
        if loaded := [name for name in sys.modules if name.partition(".")[0] == library]:
            warn(f"{library} has been imported already, and whatever imported it keeps the original")
            for name in loaded:
                del sys.modules[name]
    sys.meta_path.insert(0, _Aliases())
