"""Chooses a driver and one of its devices."""

import glob
import importlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from ...errors import ArgumentError, DeviceError, install_line
from ...values import choices
from . import nvidia, software
from .interface import Driver, Offer, Unavailable

DEVICE_VARIABLE, DRIVER_VARIABLE = "TEXELCAST_DEVICE", "TEXELCAST_DRIVER"

MODULES = {"opengl": "system", "software": "software", "webgpu": "webgpu.adapters"}
"""In the order of preference. Each has `offers` and `open_device`, and `cuda_numbers` if it reaches a GPU."""


def chosen_device(number: int | None) -> int | None:
    """The device asked for by argument, or else by environment variable."""
    text = os.environ.get(DEVICE_VARIABLE, "").strip()
    if number is not None or not text:
        return number
    if not text.isdecimal():
        raise ArgumentError(f"{DEVICE_VARIABLE} must be a device's number from `texelcast doctor`, not {text!r}")
    return int(text)


def chosen_driver(name: choices.Driver) -> choices.Driver:
    text: Any = os.environ.get(DRIVER_VARIABLE, "").strip().lower()
    return choices.choose(DRIVER_VARIABLE, text, choices.Driver) if name == "auto" and text else name


def module_of(name: str) -> Any:
    return importlib.import_module(f".{MODULES[name]}", __package__)


def open_driver(name: choices.Driver, number: int | None) -> Driver:
    """Takes a real GPU before a software one, and OpenGL before WebGPU. A number counts in the first that works."""
    name = chosen_driver(name)
    number = chosen_device(number)
    names = list(MODULES) if name == "auto" else [name]
    reasons: dict[str, str] = {}
    if number is not None:
        return _open_numbered(names, number)
    for wants_gpu in (True, False) if _may_have_gpu() else (False,):
        for each, offer in _offers(names, reasons, visible_offers):
            if not (wants_gpu and offer.is_software) and (driver := _opened(each, offer.number, reasons)):
                if not (wants_gpu and driver.adapter.is_software):
                    return driver
                driver.close()
    raise _none_works(name, reasons)


def is_last_resort(driver: Driver, name: choices.Driver, number: int | None) -> bool:
    """Whether `open_driver` gave a software driver that was not asked for."""
    return driver.adapter.is_software and chosen_device(number) is None and chosen_driver(name) != "software"


def _open_numbered(names: list[Any], number: int) -> Driver:
    reasons: dict[str, str] = {}
    for name in names:
        numbers = [offer.number for _, offer in _offers([name], reasons, all_offers)]
        if number in numbers and (driver := _opened(name, number, reasons)):
            return driver
        cause = reasons.get(name) if number in numbers else "there is no such device"
        for other in (each for each in numbers if each != number):
            if works := _opened(name, other, {}):
                works.close()
                raise DeviceError(
                    f"device {number} of {name} cannot be used ({cause}). `texelcast doctor` lists the devices"
                )
    raise _none_works(names[0] if len(names) == 1 else "auto", reasons)


def all_offers(name: str) -> list[Offer]:
    return module_of(name).offers()


def visible_offers(name: str) -> list[Offer]:
    """Those that may be taken unasked."""
    offers = nvidia.visible(all_offers(name), lambda: module_of(name).cuda_numbers())
    if not offers:
        raise Unavailable(f"{nvidia.VARIABLE} hides its devices")
    return offers


def device_of_cuda(cuda: int) -> int | None:
    """OpenGL's number for a card of CUDA's. None if a variable has chosen, or if the driver cannot tell."""
    if chosen_device(None) is not None or chosen_driver("auto") not in ("auto", "opengl"):
        return None
    with suppress(Unavailable):
        if any(offer.is_nvidia for offer in all_offers("opengl")):
            for number, theirs in module_of("opengl").cuda_numbers().items():
                if theirs == cuda:
                    return number
    if cuda > 0:
        nvidia.warn_once(f"OpenGL does not reach cuda:{cuda}, so the default device draws for its tensors")
    return None


def _offers(
    names: list[Any], reasons: dict[str, str], offers_of: Callable[[str], list[Offer]]
) -> Iterator[tuple[str, Offer]]:
    preferred = os.environ.get("GLCONTEXT_DEVICE_INDEX", "")  # moderngl's users may have set it
    for name in names:
        try:
            offers = offers_of(name)
        except Unavailable as error:
            reasons.setdefault(name, str(error))
            continue
        for offer in offers:
            if name == "opengl" and str(offer.number) == preferred:
                yield name, offer
        yield from ((name, offer) for offer in offers)


def _opened(name: str, number: int, reasons: dict[str, str]) -> Driver | None:
    try:
        return module_of(name).open_device(number)
    except Unavailable as error:
        reasons.setdefault(name, f"device {number}: {error}")
        return None


def _may_have_gpu() -> bool:
    """Asking WebGPU takes half a second, which a machine with no GPU is spared."""
    nodes = "/dev/dri/*", "/dev/nvidia*", "/dev/dxg", "/dev/mali*", "/dev/nvhost*"
    return sys.platform != "linux" or any(map(glob.glob, nodes))


def _none_works(name: choices.Driver, reasons: dict[str, str]) -> DeviceError:
    causes = "; ".join(f"{each}: {reason}" for each, reason in reasons.items())
    what = "no driver is available" if name == "auto" else f"the driver {name!r} is not available"
    return DeviceError(
        f'{what}. {remedy(name)} ({causes}). Without one, backend="reference" (--backend reference) works, slowly'
    )


def remedy(name: choices.Driver) -> str:
    """What needs no root comes first."""
    extra = "software" if name != "webgpu" and software.is_supported() else "webgpu"
    packages = "mesa-vulkan-drivers" if name == "webgpu" else "libegl1 libegl-mesa0 libgl1-mesa-dri"
    system = f" or, as root on Debian or Ubuntu: apt-get install {packages}" if sys.platform == "linux" else ""
    return f"Run: {install_line(extra)}" + (f";{system}" if system and name != "software" else "")
