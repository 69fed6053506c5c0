"""NVIDIA's cards: those that CUDA_VISIBLE_DEVICES leaves, and why one may be out of reach."""

import ctypes
import functools
import os
from collections.abc import Callable
from pathlib import Path

from ...errors import warn
from .interface import Offer

VARIABLE = "CUDA_VISIBLE_DEVICES"
NODES = Path("/dev")


def visible(offers: list[Offer], cuda_numbers: Callable[[], dict[int, int]]) -> list[Offer]:
    """Without the cards that the variable hides. The others come first, in its order. No driver obeys it by itself."""
    cards = [offer for offer in offers if offer.is_nvidia]
    others = [offer for offer in offers if not offer.is_nvidia]
    if VARIABLE not in os.environ or not cards:
        return offers
    if _hides_all():
        return others
    if numbers := cuda_numbers():
        shown = [card for card in cards if card.number in numbers]
        return sorted(shown, key=lambda card: numbers[card.number]) + others
    if len(cards) > 1:
        warn_once(f"{VARIABLE} is not obeyed, since the driver does not say which card is which; set TEXELCAST_DEVICE")
    return offers


def _hides_all() -> bool:
    """CUDA reads the list up to the first entry that is neither a number nor a card's id."""
    first = os.environ.get(VARIABLE, "0").partition(",")[0].strip()
    return not first[:1].isdecimal() and not first.startswith(("GPU-", "MIG-"))


def warn_of_an_idle_card() -> None:
    """For when a software driver was all that could be opened."""
    if any(NODES.glob("nvidia[0-9]*")):
        warn_once(f"there is an NVIDIA card, but the CPU is drawing, since {_obstacle()}")


def _obstacle() -> str:
    if _hides_all():
        return f"{VARIABLE} hides every card. Change it, or choose a card with TEXELCAST_DEVICE"
    if not _can_load("libEGL_nvidia.so.0"):
        return (
            "NVIDIA's OpenGL (libEGL_nvidia) is missing. Start a container with "
            "NVIDIA_DRIVER_CAPABILITIES=graphics,compute,utility; elsewhere, install the whole of NVIDIA's driver"
        )
    if not _can_load("libEGL.so.1"):
        return "libEGL is missing. On Debian or Ubuntu, in a container too, run: apt-get install libegl1"
    return (
        "EGL cannot open it. A container's image may lack /usr/share/glvnd/egl_vendor.d/10_nvidia.json, which names "
        "NVIDIA's library; `texelcast doctor` lists what EGL offers"
    )


def _can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


warn_once = functools.cache(warn)
"""In each process."""
