"""Other libraries' interfaces, as thin adapters."""

import sys

from ..errors import warn
from ..values.choices import choose
from .aliases import VERSIONS, Aliases
from .cuda_hook import StandIn, redirect_cuda

__all__ = ["install"]


def install(cuda: StandIn | None = None) -> None:
    """From now on, importing nvdiffrast, pyrender or pyribbit gives our adapters, even if those are installed.

    Args:
        cuda: "cpu" or "mps" sends there whatever asks PyTorch for CUDA. "auto" is "cpu" where there is no CUDA.
    """
    if cuda is not None:
        redirect_cuda(choose("cuda", cuda, StandIn))
    if any(isinstance(finder, Aliases) for finder in sys.meta_path):
        return
    for library in VERSIONS:
        if loaded := [name for name in sys.modules if name.partition(".")[0] == library]:
            warn(f"{library} has been imported already, and whatever imported it keeps the original")
            for name in loaded:
                del sys.modules[name]
    sys.meta_path.insert(0, Aliases())
