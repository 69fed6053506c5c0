"""A WebGPU device, and its compiled shaders."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from typing import Any, TypeVar

import numpy as np
import wgpu

from ....errors import DeviceError
from ....values.arrays import Array, Size
from ..interface import Adapter, Buffer, Download, Driver, Image, Program, Trouble, Unavailable
from .commands import Commands
from .draw_call import draw_call
from .glslang import spirv_of
from .guard import Lost
from .memory import WebBuffer, WebImage, read
from .spirv import Module, Resource, UniformBlock

Memory = TypeVar("Memory")

CORE_LIMITS = {
    "max-storage-textures-per-shader-stage": 4,
    "max-storage-buffers-per-shader-stage": 8,
    "max-sampled-textures-per-shader-stage": 16,
    "max-compute-workgroups-per-dimension": 65_535,
}
"""What every device offers. Asking for no more has wgpu hold us to that on any."""
SWITCHES = {"FETCHES_TEXELS": True, "REGROUPS": True, "VULKAN_DIALECT": True}
METAL_WATCHDOG = 0.25
"""While the screen waits, macOS ends work that has run for a few tenths of a second."""


class WebProgram(Program):
    def __init__(self, driver: "WebGpu", code: bytes) -> None:
        device = driver.commands.device
        module = Module(code)
        self._driver = driver
        self._resources = module.resources
        self._block = UniformBlock(module.uniforms)
        self.inputs = module.inputs
        self._layout = device.create_bind_group_layout(entries=list(map(_layout_of, self._resources)))
        self._pipeline = device.create_compute_pipeline(
            layout=device.create_pipeline_layout(bind_group_layouts=[self._layout]),
            compute={"module": device.create_shader_module(code=module.code), "entry_point": "main"},
        )

    def set(self, inputs: Mapping[str, Any]) -> None:
        self._bound = tuple(inputs.get(each.name) for each in self._resources)
        self.set_uniforms(inputs)

    def set_uniforms(self, values: Mapping[str, Any]) -> None:
        self._block.set(values)

    def dispatch(self, groups: Any) -> None:
        commands = self._driver.commands
        place = commands.stage(self._block.data)
        if isinstance(groups, Buffer):  # no dispatch may write to the buffer that launches it
            commands.copying().copy_buffer_to_buffer(groups.handle, 0, self._driver.launch, 0, 12)  # type: ignore[attr-defined]
        if (key := (self, self._bound)) not in commands.groups:
            entries = [self._entry(*pair) for pair in zip(self._resources, self._bound, strict=True)]
            commands.groups[key] = commands.device.create_bind_group(layout=self._layout, entries=entries)
        work = commands.computing()
        work.set_pipeline(self._pipeline)
        work.set_bind_group(0, commands.groups[key], [place])
        if isinstance(groups, Buffer):
            work.dispatch_workgroups_indirect(self._driver.launch, 0)
        else:
            work.dispatch_workgroups(groups)

    def _entry(self, resource: Resource, given: Any) -> dict[str, Any]:
        if resource.kind == "uniforms":
            bound: Any = {"buffer": self._driver.commands.staging, "size": len(self._block.data)}
        elif resource.kind == "buffer":
            buffer = given or self._driver.unused(resource)
            bound = {"buffer": buffer.handle, "size": min(buffer.size, self._driver.adapter.block_bytes)}
        else:
            bound = (given or self._driver.unused(resource)).handle
        return {"binding": resource.binding, "resource": bound}

    def release(self) -> None:
        self._driver.commands.groups.clear()


def _layout_of(resource: Resource) -> dict[str, Any]:
    kinds: dict[str, Any] = {
        "uniforms": {"buffer": {"type": "uniform", "has_dynamic_offset": True}},
        "buffer": {"buffer": {"type": "storage"}},
        "fetched": {"texture": {"sample_type": "uint" if "uint" in resource.format else "unfilterable-float"}},
    }
    stored = {"storage_texture": {"access": resource.kind, "format": resource.format}}
    return {"binding": resource.binding, "visibility": wgpu.ShaderStage.COMPUTE} | kinds.get(resource.kind, stored)


def described(info: Mapping[str, str], limits: Mapping[str, int]) -> Adapter:
    adapter = Adapter(
        info["device"],
        f"WebGPU on {info['backend_type']}, {info['description']}".removesuffix(", "),
        info["adapter_type"] == "CPU",
        limits["max-texture-dimension-2d"],
        min(limits["max-storage-buffer-binding-size"], limits["max-buffer-size"]),
    )
    return adapter._replace(watchdog_seconds=METAL_WATCHDOG) if info["backend_type"] == "Metal" else adapter


class WebGpu(Driver):
    name = "webgpu"
    losses = (wgpu.GPUError, Lost)

    def __init__(self, adapter: Any) -> None:
        try:
            device = adapter.request_device_sync(required_features=[], required_limits=CORE_LIMITS)
        except (RuntimeError, wgpu.GPUError) as error:
            raise Unavailable(" ".join(str(error).split())) from error
        self.adapter = described(adapter.info, device.limits)
        self.switches = dict(SWITCHES)
        self.commands = Commands(device, self.adapter.watchdog_seconds)
        self.launch = device.create_buffer(size=12, usage=wgpu.BufferUsage.INDIRECT | wgpu.BufferUsage.COPY_DST)
        self._unused: dict[Resource, Any] = {}
        self._trouble: Trouble | None = None

    def unused(self, resource: Resource) -> Any:
        """For what a variant names but never reads."""
        if resource not in self._unused:
            self._unused[resource] = self.buffer(64) if resource.kind == "buffer" else self._texel(resource)
        return self._unused[resource]

    def _texel(self, resource: Resource) -> Image:
        dtype = np.uint8 if "unorm" in resource.format else np.uint32 if "uint" in resource.format else np.float32
        return self.image((1, 1), len(resource.format.partition("32")[0][:4]), dtype)

    def buffer(self, size: int) -> Buffer:
        return self._tried(lambda: WebBuffer(self.commands, size)) or WebBuffer(self.commands, 4)

    def image(self, size: Size, channels: int, dtype: type) -> Image:
        image = self._tried(lambda: WebImage(self.commands, size, channels, dtype))
        return image or WebImage(self.commands, (1, 1), 1, np.uint32)

    def _tried(self, allocate: Callable[[], Memory]) -> Memory | None:
        try:
            return allocate()
        except wgpu.GPUError:
            self._trouble = Trouble("ran out of memory")
            return None

    def compile(self, stage: str, source: str) -> Program:
        try:
            return WebProgram(self, spirv_of(stage, source))
        except wgpu.GPUError as error:
            raise DeviceError(f"{self.adapter.name} cannot compile {stage}.comp: {error}") from error

    def barrier(self) -> None:
        """WebGPU sets its own."""

    def flush(self) -> None:
        self.commands.submit()

    def read(self, downloads: Sequence[Download]) -> None:
        read(self.commands, downloads)

    def finish(self) -> None:
        self.commands.finish()

    def limit_waits(self, patience: float) -> None:
        self.commands.patience = patience

    def draw_call(self, places: Array, triangles: Array, size: Size) -> AbstractContextManager[Callable[[], Array]]:
        return draw_call(self.commands, places, triangles, size)

    def trouble(self) -> Trouble | None:
        trouble = self._trouble
        self._trouble = None
        return trouble

    def close(self) -> None:
        with suppress(*self.losses):
            self.commands.finish()
        with suppress(*self.losses):
            self.commands.guarded(self._free)
        self.commands.guard.close()

    def _free(self) -> None:
        self.commands.groups.clear()
        self._unused.clear()
        device = self.commands.device
        device.destroy()
        for each in (device.queue, device):  # they refer to each other, so their memory would wait for the collector
            each._release()  # noqa: SLF001
