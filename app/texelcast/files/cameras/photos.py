"""Finds the image that a camera's name stands for."""

import os
import warnings
from pathlib import Path

from ...values.arrays import Size
from ..images.decoders import IMAGE_SUFFIXES


def find_photo(name: str, folder: Path) -> Path | None:
    """NeRF's names have no suffix, BOP's are bare numbers, and others have folders that the photographs have left."""
    name = name.replace("\\", "/").replace("\0", "")
    padded = name.zfill(6) if name.isdecimal() else name
    for stem in dict.fromkeys(
        (name, padded, name.rpartition("/")[2], f"images/{name}", f"rgb/{padded}", f"gray/{padded}")
    ):
        for path in (folder / f"{stem}{suffix}" for suffix in ("", ".png", ".jpg", ".JPG", ".jpeg", ".tif")):
            if path.suffix.lower() in IMAGE_SUFFIXES and os.path.isfile(path):  # noqa: PTH113 (for long names)
                return path
    return None


def size_of_photo(path: Path | None) -> Size | None:
    """From the header alone."""
    from PIL import Image

    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path or "") as image:
            return image.size
    except Exception:  # Pillow raises all kinds
        return None
