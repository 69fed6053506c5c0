"""Finds each model's folder in a dataset, even after the models and the dataset have been moved."""

import collections
import os
from collections.abc import Sequence
from pathlib import Path

from ..files.writing import unused_name
from . import manifest

Move = tuple[Path, Path]
"""Where a folder was, and where it is now."""


def folders_for(sources: Sequence[Path], output: Path) -> dict[Path, Path]:
    """The folder that has the model's earlier views, or else a new one."""
    recorded = {Path(record["source"]): folder for folder, record in manifest.records_in(output)}
    found = {source: recorded.pop(source) for source in sources if source in recorded}
    namesakes: dict[str, list[Path]] = collections.defaultdict(list)
    for path in recorded:
        namesakes[path.name].append(path)

    moves: set[Move] = set()
    for source in sources:
        if source not in found and (
            old := _by_move(source, moves, recorded) or _by_content(source, namesakes, recorded)
        ):
            found[source] = recorded.pop(old)
            moves.add(_moves(old, source)[-1])
    for source in sources:  # a model that was changed as well is known only by how the others moved
        if source not in found and (old := _by_move(source, moves, recorded)):
            found[source] = recorded.pop(old)

    taken = {*found.values(), *recorded.values()}
    return {source: found.get(source) or _new_folder(source, output, taken) for source in sources}


def moved_inputs(record: manifest.Record, source: Path) -> dict[str, str]:
    """The digests of the files that the model was made from, under the paths that they now have."""
    old = Path(record["source"]).parent
    return {
        str(source.parent / Path(name).relative_to(old)) if Path(name).is_relative_to(old) else name: digest
        for name, digest in record["inputs"].items()
    }


def _by_move(source: Path, moves: set[Move], recorded: dict[Path, Path]) -> Path | None:
    earlier = (before / source.relative_to(now) for before, now in sorted(moves) if source.is_relative_to(now))
    return next((old for old in earlier if old in recorded and _was_left(old, source, recorded[old])), None)


def _by_content(source: Path, namesakes: dict[str, list[Path]], recorded: dict[Path, Path]) -> Path | None:
    candidates = [old for old in namesakes[source.name] if old in recorded]
    for old in sorted(candidates, key=lambda old: -len(_moves(old, source))):  # the most alike path first
        folder = recorded[old]
        if _was_left(old, source, folder) and manifest.unchanged(
            folder, moved_inputs(manifest.read_record(folder), source)
        ):
            return old
    return None


def _was_left(old: Path, source: Path, folder: Path) -> bool:
    """Whether the old model is gone, or has a dataset of its own, of which this one is a copy."""
    originals = (before / folder.relative_to(now) for before, now in _moves(old, source) if folder.is_relative_to(now))
    return not os.path.lexists(old) or any(os.path.lexists(original / manifest.RECORD) for original in originals)


def _moves(old: Path, new: Path) -> list[Move]:
    """The folders whose move would take one path to the other, from the innermost outwards."""
    moves = []
    while old.name and old.name == new.name:
        old, new = old.parent, new.parent
        moves.append((old, new))
    return moves


def _new_folder(source: Path, output: Path, taken: set[Path]) -> Path:
    """The usual name may belong to a model that once stood at this path."""
    folder = output / manifest.folder_name(source)
    return unused_name(folder) if folder in taken else folder
