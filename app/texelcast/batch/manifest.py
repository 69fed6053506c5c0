"""A batch folder's records: model.json in each model's folder, and manifest.json, which gathers them."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..errors import FileError, file_error
from ..files.reading import about, read_bytes
from ..files.writing import UNFINISHED, replacing

FORMAT, VERSION = "texelcast-batch", 1
MANIFEST, RECORD = "manifest.json", "model.json"
VIEW_FILE = re.compile(r"view_\d{4,}\.(png|npz)")

Record = dict[str, Any]


def folder_name(source: Path) -> str:
    """Plain characters from the model's name, and a hash of its whole path, so that namesakes do not collide."""
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", source.stem).strip("_-")[:48] or "model"
    return f"{stem}-{hashlib.sha256(os.fsencode(source)).hexdigest()[:12]}"


def digest(path: Path) -> str | None:
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on long names)
        return None
    with about(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def claim(output: Path) -> None:
    """Makes the folder, refuses one whose manifest is not ours to replace, and clears what a killed run left."""
    path = output / MANIFEST
    with about(output):
        output.mkdir(parents=True, exist_ok=True)
        if path.is_file():
            with path.open("rb") as file:
                ours = re.match(rb'\s*{\s*"format":\s*"%b",\s*"version":\s*(\d+)' % FORMAT.encode(), file.read(200))
            if not ours:
                raise file_error(path, "this is not texelcast's manifest, and would be lost; choose another folder")
            if int(ours[1]) > VERSION:
                raise file_error(path, f"it is of version {int(ours[1])}, and this texelcast writes version {VERSION}")
        sweep(output)


def sweep(folder: Path) -> None:
    for path in folder.glob(UNFINISHED):
        path.unlink(missing_ok=True)


def clear(folder: Path) -> None:
    """Removes a model's record and then its views, and nothing else."""
    with about(folder):
        (folder / RECORD).unlink(missing_ok=True)
        for path in folder.glob("view_*"):
            if VIEW_FILE.fullmatch(path.name):
                path.unlink(missing_ok=True)


def read_record(folder: Path) -> Record:
    """Empty if there is none, or it is damaged."""
    try:
        record = json.loads(read_bytes(folder / RECORD))
    except (FileError, ValueError, RecursionError):
        return {}
    kinds = {"settings": dict, "inputs": dict, "outputs": dict, "warnings": list, "views": list}
    whole = isinstance(record, dict) and all(isinstance(record.get(key), kind) for key, kind in kinds.items())
    return record if whole and record.get("version") == VERSION else {}


def unchanged(folder: Path, digests: Mapping[str, str]) -> bool:
    return all(digest(folder / name) == known for name, known in digests.items())


def write_record(folder: Path, record: Record) -> None:
    """Written last, so that a folder with a record is whole."""
    with replacing(folder / RECORD) as file:
        file.write(json.dumps({"version": VERSION} | record).encode() + b"\n")


def write_manifest(output: Path, settings: Record, done: Iterable[Path], failed: Mapping[Path, str]) -> None:
    """One model to a line, read and written one at a time."""
    failures = [{"source": str(source), "error": error} for source, error in failed.items()]
    head = json.dumps({"format": FORMAT, "version": VERSION, "settings": settings, "failed": failures})
    with replacing(output / MANIFEST) as file:
        file.write(head[:-1].encode() + b', "models": [')
        for index, source in enumerate(done):
            record = read_record(output / folder_name(source))
            if not record:
                raise file_error(
                    output / folder_name(source), "its record is missing; do all workers share this folder?"
                )
            entry = {"source": str(source), "folder": folder_name(source), "views": record["views"]}
            file.write((b",\n" if index else b"\n") + json.dumps(entry).encode())
        file.write(b"\n]}\n")
