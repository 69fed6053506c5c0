"""Lets PyTorch's triton be imported after OpenGL has been opened.

Mesa 22 loads its LLVM into the process's global symbols. Those would then take the place of the LLVM inside triton,
which `torch.optim` imports, and the process would crash. So triton's library is loaded first, bound to its own.
"""

import ctypes
import importlib.machinery
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any


class _OwnSymbolsFirst:
    """It finds nothing itself. The usual import then meets a library that is loaded already."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> None:
        spec = importlib.machinery.PathFinder.find_spec(name, path) if name == "triton._C.libtriton" else None
        if spec and spec.origin and spec.origin.endswith(".so"):
            with suppress(OSError):  # the import will say what is wrong
                ctypes.CDLL(spec.origin, os.RTLD_NOW | os.RTLD_DEEPBIND)


def shield_triton() -> None:
    if hasattr(os, "RTLD_DEEPBIND") and not any(isinstance(each, _OwnSymbolsFirst) for each in sys.meta_path):
        sys.meta_path.insert(0, _OwnSymbolsFirst())
