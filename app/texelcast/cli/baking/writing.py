"""Writes a baked model, or its textures alone."""

import urllib.parse
from collections.abc import Collection
from pathlib import Path

import click

from ...files import save
from ...files.images.metadata import ImageMetadata
from ...files.images.writer import FORMATS, format_for, write_with_metadata
from ...files.writing import protect, write_together
from ...scene.node import Node
from ...values.arrays import Array
from ...values.color import to_linear
from ...values.image import with_colors


def is_image(output: Path) -> bool:
    """Or else it is a model."""
    if output.suffix.lower() not in (*FORMATS, *save.SUFFIXES):
        raise click.BadParameter(
            f"the name must end in {', '.join(save.SUFFIXES)}, or be an image", param_hint="--output"
        )
    return output.suffix.lower() in FORMATS


def write(
    output: Path, model: Node, textures: dict[str, Array], colored: Collection[str], inputs: list[Path], upright: bool
) -> list[Path]:
    """Returns what to name as written. The textures in `colored` are sRGB, and the others are data."""
    if not is_image(output):
        protect(inputs, files := save.model_files(output, model, upright))
        write_together(files)
        return [output]
    paths = {name: _path_for(output, name) for name in textures}
    protect(inputs, list(paths.values()))
    for name, texture in textures.items():
        is_linear = name in colored and format_for(output).name == "EXR"
        pixels = with_colors(texture, to_linear) if is_linear else texture
        write_with_metadata(paths[name], pixels, ImageMetadata(alpha=name in colored))
    return list(paths.values())


def _path_for(output: Path, texture: str) -> Path:
    return output.with_stem(f"{output.stem}.{urllib.parse.quote(texture, safe=' ')}") if texture else output
