"""Finds and opens WebGPU's devices."""

import functools
import importlib.util
import os
import sys
import threading
from contextlib import suppress
from typing import Any

from ..interface import Driver, Offer, Unavailable
from .glslang import compiler

_ORDER = ("DiscreteGPU", "IntegratedGPU", "Unknown", "CPU")
_one_at_a_time = threading.Lock()


def offers() -> list[Offer]:
    return [Offer(number, adapter.info["adapter_type"] == "CPU") for number, adapter in enumerate(_adapters())]


def open_device(number: int) -> Driver:
    from .driver import WebGpu

    return WebGpu(_adapters()[number])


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
    os.environ.update({"NODEVICE_SELECT": "1"} if is_headless else {})  # or Mesa complains that it finds no Wayland
    try:
        # By default it would also open OpenGL, and check each launch from a list with a dispatch of its own.
        with suppress(RuntimeError):  # the caller is using wgpu already
            set_instance_extras(backends=["Primary"], flags=["Empty"])
        adapters = [each for each in wgpu.gpu.enumerate_adapters_sync() if each.info["backend_type"] != "OpenGL"]
    finally:
        if is_headless:
            del os.environ["NODEVICE_SELECT"]
    return sorted(
        adapters, key=lambda adapter: (*_ORDER, adapter.info["adapter_type"]).index(adapter.info["adapter_type"])
    )
