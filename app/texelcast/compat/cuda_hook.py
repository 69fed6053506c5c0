"""Redirects CUDA as soon as PyTorch is imported, so that a program without it pays nothing."""

import importlib
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, Literal

StandIn = Literal["cpu", "mps", "auto"]


def redirect_cuda(device: StandIn) -> None:
    sys.meta_path[:] = [finder for finder in sys.meta_path if not isinstance(finder, _AfterTorch)]
    if sys.modules.get("torch"):
        _redirect(device)
    else:
        sys.meta_path.insert(0, _AfterTorch(device))


def _redirect(device: StandIn) -> None:
    importlib.import_module(".cuda", __package__).redirect(device)


class _AfterTorch:
    """It stays until torch is run, since a program may first only ask whether there is one."""

    def __init__(self, device: StandIn) -> None:
        self._device = device

    def find_spec(self, name: str, *where: Any) -> ModuleSpec | None:
        if name != "torch":
            return None
        others = (finder.find_spec(name, *where) for finder in sys.meta_path if finder is not self)
        if (spec := next(filter(None, others), None)) and spec.loader:
            run = spec.loader.exec_module

            def run_and_redirect(module: ModuleType) -> None:
                run(module)
                if module.__name__ == "torch":
                    redirect_cuda(self._device)

            spec.loader.exec_module = run_and_redirect  # type: ignore[method-assign]
        return spec
