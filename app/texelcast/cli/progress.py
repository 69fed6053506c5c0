"""Shows how far long work has come."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

import click

Item = TypeVar("Item")


def progress(items: Iterable[Item], count: int, unit: str) -> Iterator[Item]:
    """Says how many there are, and on a terminal shows a bar with the time that is left."""
    if count < 2:
        return iter(items)
    from tqdm import tqdm

    click.echo(f"texelcast: working through {count:,} {unit}s", err=True)
    return iter(tqdm(items, total=count, unit=unit, disable=None, leave=False))
