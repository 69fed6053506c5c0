"""`texelcast run` puts this folder on PYTHONPATH, so Python runs this file at the start of every process.

It imports texelcast only once a library that it stands in for is asked for.
"""

import os
import sys

_LIBRARIES = {"nvdiffrast", "pyrender", "pyribbit"}
_CUDA = os.environ.get("TEXELCAST_CUDA", "cuda")


class _Waiting:
    """A finder that gives its place to those of `texelcast.compat.install`."""

    def find_spec(self, name: str, *where: object) -> object:
        if name in _LIBRARIES or (name == "torch" and _CUDA != "cuda"):
            specs = (finder.find_spec(name, *where) for finder in self._installed())  # type: ignore[attr-defined]
            return next(filter(None, specs), None)
        return None

    def find_distributions(self, context: object = None) -> list[object]:
        if getattr(context, "name", None) not in _LIBRARIES:
            return []
        return [*self._installed()[0].find_distributions(context)]  # type: ignore[attr-defined]

    def _installed(self) -> list[object]:
        # A new list, since the import system is going through the old one.
        sys.meta_path = [finder for finder in sys.meta_path if finder is not self]
        try:
            from texelcast.compat import install
        except ModuleNotFoundError:  # the program has started a Python that has no texelcast
            return [_Absent()]
        install(None if _CUDA == "cuda" else _CUDA)  # type: ignore[arg-type]
        return [*sys.meta_path]


class _Absent:
    def find_spec(self, *arguments: object) -> None:
        return None

    def find_distributions(self, context: object) -> list[object]:
        return []


def _run_the_one_that_this_hides() -> None:
    folder = os.path.dirname(__file__)  # noqa: PTH120 (pathlib takes longer to import than all of this)
    sys.path[:] = [entry for entry in sys.path if entry != folder]
    ours = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ModuleNotFoundError as error:
        if error.name != __name__:
            raise
    finally:
        sys.modules.setdefault(__name__, ours)


sys.meta_path.insert(0, _Waiting())  # type: ignore[arg-type]
_run_the_one_that_this_hides()
