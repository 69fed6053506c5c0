"""Shows how far long work has come."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

import click

Item = TypeVar("Item")


def progress(items: Iterable[Item], count: int, unit: str) -> Iterator[Item]:
    """Says how many there are, and on a terminal shows a bar with the time that is left."""
    from tqdm import tqdm

    if count > 1:
        click.echo(f"texelcast: {count:,} {unit}s to do", err=True)
    yield from tqdm(items, total=count, unit=unit, disable=None if count > 1 else True, leave=False)
