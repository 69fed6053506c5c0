"""Sends whatever asks PyTorch for CUDA to another device.

The functions themselves are replaced. A `TorchFunctionMode` would slow every operation, and is off in other threads and
in the `backward` of a program's own functions. `torch.cuda.is_available` stays false, since torch itself relies on it.
"""

import contextlib
import functools
import time
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import torch
import torch.utils._device

from ..errors import TexelcastError

_FACTORIES = """
    arange as_tensor asarray bartlett_window blackman_window empty empty_like empty_strided eye full full_like
    hamming_window hann_window kaiser_window linspace logspace normal ones ones_like rand rand_like randint randint_like
    randn randn_like randperm range scalar_tensor sparse_coo_tensor sparse_csc_tensor sparse_csr_tensor tensor
    tril_indices triu_indices zeros zeros_like
"""
_METHODS = "new_empty new_empty_strided new_full new_ones new_tensor new_zeros"
_TYPES = "BFloat16 Bool Byte Char Double Float Half Int Long Short"
_IDLE = """
    empty_cache init ipc_collect reset_accumulated_memory_stats reset_max_memory_allocated reset_peak_memory_stats
    set_device set_per_process_memory_fraction set_stream synchronize
"""

_chosen: dict[str, torch.device] = {}


def redirect(device: str) -> None:
    if device == "auto" and torch.cuda.is_available():
        return
    if device == "mps" and not torch.backends.mps.is_available():
        raise TexelcastError("CUDA cannot be sent to 'mps', since PyTorch finds no such device here; use 'cpu'")
    is_new = not _chosen
    _chosen["device"] = torch.device("mps" if device == "mps" else "cpu")
    if is_new:
        _redirect_factories()
        _redirect_tensors()
        _redirect_types()
        _stand_in_for_the_card()


def _instead_of(device: Any) -> Any:
    """A bare number is one of CUDA's devices."""
    is_cuda = isinstance(device, str | torch.device) and str(device).partition(":")[0] == "cuda"
    return _chosen["device"] if is_cuda or type(device) is int else device


def _redirected(function: Any, place: int | None = None) -> Callable[..., Any]:
    """`place` is where the device may stand among the positional arguments."""

    @functools.wraps(function, updated=())
    def call(*arguments: Any, **options: Any) -> Any:
        if "device" in options:
            options["device"] = _instead_of(options["device"])
        if place is not None and len(arguments) > place:
            arguments = (*arguments[:place], _instead_of(arguments[place]), *arguments[place + 1 :])
        options.pop("pin_memory", None)
        return function(*arguments, **options)

    return call


def _redirect_factories() -> None:
    torch.utils._device._device_constructors()  # torch must remember the originals, for `with torch.device(...)`
    for name in _FACTORIES.split():
        setattr(torch, name, _redirected(getattr(torch, name)))
        torch.jit._builtins._register_builtin(getattr(torch, name), f"aten::{name}")  # as TorchScript knew it
    for name in ("fftfreq", "rfftfreq"):
        setattr(torch.fft, name, _redirected(getattr(torch.fft, name)))
    context = torch.utils._device.DeviceContext
    context.__init__ = _redirected(context.__init__, 1)
    torch.Generator = _generator_for_any_device(torch.Generator)
    torch.serialization.register_package(-1, lambda storage: None, _restored)


def _generator_for_any_device(original: Any) -> Any:
    class Alike(type(original)):  # type: ignore[misc]
        def __call__(cls, device: Any = "cpu") -> Any:
            return original(_instead_of(device))

        def __instancecheck__(cls, instance: Any) -> bool:
            return isinstance(instance, original)

    return Alike("Generator", (original,), {})


def _restored(storage: Any, location: str) -> Any:
    """Of a checkpoint that was saved from CUDA, or is loaded to it."""
    if not location.startswith("cuda"):
        return None
    return storage.mps() if _chosen["device"].type == "mps" else storage


def _redirect_tensors() -> None:
    for name in _METHODS.split():
        setattr(torch.Tensor, name, _redirected(getattr(torch.Tensor, name)))
    torch.Tensor.to = _redirected(torch.Tensor.to, 1)
    torch.nn.Module.to = _redirected(torch.nn.Module.to, 1)
    torch.Tensor.cuda = lambda tensor, *_, **__: tensor.to(_chosen["device"])
    torch.Tensor.pin_memory = lambda tensor, *_, **__: tensor


def _redirect_types() -> None:
    """Such as `torch.cuda.FloatTensor`, which older programs give as a type or as its name."""
    for name in _TYPES.split():
        setattr(torch.cuda, f"{name}Tensor", getattr(torch, f"{name}Tensor"))
    convert, set_default = torch.Tensor.type, torch.set_default_tensor_type

    def plain(kind: Any) -> Any:
        return kind.replace(".cuda.", ".") if isinstance(kind, str) else kind

    torch.Tensor.type = lambda tensor, dtype=None, *more, **options: convert(tensor, plain(dtype), *more, **options)
    torch.set_default_tensor_type = lambda kind: set_default(plain(kind))


def _nothing(*arguments: Any, **options: Any) -> None:
    """All work is done by the time that a call returns, so there is nothing to wait for or to free."""


class _Event:
    __init__ = synchronize = wait = _nothing

    def record(self, stream: Any = None) -> None:
        self._time = time.perf_counter()

    def query(self) -> bool:
        return True

    def elapsed_time(self, end: "_Event") -> float:
        return 1000 * (end._time - self._time)


class _Stream(contextlib.nullcontext[None]):
    """It also stands for the contexts that choose a stream or a device."""

    synchronize = wait_event = wait_stream = _nothing

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__()


def _stand_in_for_the_card() -> None:
    vars(torch.cuda).update(
        {name: lambda *_, **__: None for name in _IDLE.split()},  # the compiler wants a function for each name
        Event=_Event,
        Stream=_Stream,
        current_device=lambda: 0,
        get_device_name=lambda device=None: str(_chosen["device"]),
        get_device_properties=lambda device=None: SimpleNamespace(name=str(_chosen["device"]), total_memory=0),
    )
    for name in ("current_stream", "default_stream", "device", "stream"):
        setattr(torch.cuda, name, lambda *_, **__: _Stream())
