"""Finds and opens WebGPU's devices."""

import functools
import importlib.util
import os
import sys
import threading
from contextlib import suppress
from typing import Any

from ..caches import starting_mesa, variables_set
from ..interface import Driver, Offer, Unavailable
from .glslang import compiler

_ORDER = ("DiscreteGPU", "IntegratedGPU", "Unknown", "CPU")
VULKAN = "libvulkan_"  # Mesa has a library for each maker's GPUs
NVIDIA = 0x10DE
_one_at_a_time = threading.Lock()


def offers() -> list[Offer]:
    return [
        Offer(number, adapter.info["adapter_type"] == "CPU", adapter.info["vendor_id"] == NVIDIA)
        for number, adapter in enumerate(_adapters())
    ]


def cuda_numbers() -> dict[int, int]:
    """wgpu does not tell."""
    return {}


def open_device(number: int) -> Driver:
    from .driver import WebGpu

    adapter = _adapters()[number]
    with starting_mesa(VULKAN):
        return WebGpu(adapter)


def _adapters() -> list[Any]:
    if not importlib.util.find_spec("wgpu"):
        raise Unavailable("the extra 'webgpu' is not installed")
    compiler()
    with _one_at_a_time:
        if not (adapters := _enumerated()):
            raise Unavailable("it finds no Metal, Direct3D 12 or Vulkan device")
    return adapters


@functools.cache
def _enumerated() -> list[Any]:
    try:
        import wgpu
        from wgpu.backends.wgpu_native.extras import set_instance_extras
    except (ImportError, OSError, RuntimeError) as error:
        raise Unavailable(f"wgpu cannot be loaded: {error}") from error

    is_headless = sys.platform == "linux" and not os.environ.keys() & {"XDG_RUNTIME_DIR", "NODEVICE_SELECT"}
    quiet = {"NODEVICE_SELECT": "1"} if is_headless else {}  # or Mesa complains that it finds no Wayland
    with variables_set(quiet), starting_mesa(VULKAN):
        # By default it would also open OpenGL, and check each launch from a list with a dispatch of its own.
        with suppress(RuntimeError):  # the caller is using wgpu already
            set_instance_extras(backends=["Primary"], flags=["Empty"])
        adapters = [each for each in wgpu.gpu.enumerate_adapters_sync() if each.info["backend_type"] != "OpenGL"]
    return sorted(
        adapters, key=lambda adapter: (*_ORDER, adapter.info["adapter_type"]).index(adapter.info["adapter_type"])
    )
