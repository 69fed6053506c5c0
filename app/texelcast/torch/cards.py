"""Draws for tensors on the card that holds them."""

import functools
from typing import Any

import torch

from ..gpu.drivers.choice import device_of_cuda
from ..render.renderer import Renderer


def renderer_for(*devices: Any) -> Renderer | None:
    """For the first of those devices that is one of CUDA's. None stands for the shared renderer."""
    numbers = (_cuda_number(device) for device in devices if device is not None)
    return next((_on_card(number) for number in numbers if number is not None), None)


def _cuda_number(device: Any) -> int | None:
    if isinstance(device, int):
        return device
    kind, _, number = str(device).partition(":")
    if kind != "cuda":
        return None
    if number.isdecimal():
        return int(number)
    return torch.cuda.current_device() if torch.cuda.is_initialized() else 0


@functools.cache
def _on_card(cuda: int) -> Renderer | None:
    number = device_of_cuda(cuda)
    return None if number is None else Renderer(number, driver="opengl")
