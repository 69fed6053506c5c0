"""A batch folder's records: model.json in each model's folder, and manifest.json, which gathers them."""

import hashlib
import json
import os
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..errors import FileError, file_error
from ..files.reading import about, read_bytes
from ..files.writing import UNFINISHED, replacing

FORMAT, VERSION = "texelcast-batch", 1
MANIFEST, RECORD = "manifest.json", "model.json"
SHADING = 3
"""Goes up when a release draws some model differently. A record that does not say has 1."""
VIEW_FILE = re.compile(r"view_\d{4,}\.((depth\.|distance\.)?png|radiance\.(tif|exr)|npz)")
_MODELS = b', "models": ['

Record = dict[str, Any]


def folder_name(source: Path) -> str:
    """The letters and digits of the model's name, and a hash of its whole path, so that namesakes do not collide."""
    name = unicodedata.normalize("NFC", source.stem)
    plain = "".join(char if char in "_-" or unicodedata.category(char)[0] in "LMN" else " " for char in name)
    stem = re.sub(" +", "_", plain).strip("_-")[:48] or "model"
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
                raise file_error(
                    path, f"the file is of version {int(ours[1])}, and this texelcast writes version {VERSION}"
                )
        sweep(output)


def sweep(folder: Path) -> None:
    for path in (*folder.glob(UNFINISHED), *folder.glob(f"sparse/0/{UNFINISHED}")):
        path.unlink(missing_ok=True)


def remove_views(folder: Path, keep: Collection[str]) -> None:
    """Removes a model's other views, and nothing else."""
    with about(folder):
        for path in folder.glob("view_*"):
            if VIEW_FILE.fullmatch(path.name) and path.name not in keep:
                path.unlink(missing_ok=True)


def read_record(folder: Path) -> Record:
    """Empty if there is none, or it is damaged."""
    try:
        record = json.loads(read_bytes(folder / RECORD))
    except (FileError, ValueError, RecursionError):
        return {}
    kinds = {"source": str, "settings": dict, "inputs": dict, "outputs": dict, "warnings": list, "views": list}
    whole = isinstance(record, dict) and all(isinstance(record.get(key), kind) for key, kind in kinds.items())
    return record if whole and record.get("version") == VERSION else {}


def records_in(output: Path) -> Iterator[tuple[Path, Record]]:
    for path in sorted(output.glob(f"*/{RECORD}")):
        if record := read_record(path.parent):
            yield path.parent, record


def unchanged(folder: Path, digests: Mapping[str, str]) -> bool:
    return all(digest(folder / name) == known for name, known in digests.items())


def write_record(folder: Path, record: Record) -> None:
    """Written after the views that it lists, so that those are whole."""
    with replacing(folder / RECORD) as file:
        file.write(json.dumps({"version": VERSION} | record).encode() + b"\n")


def write_manifest(output: Path, settings: Record, done: Mapping[Path, Path], failed: Mapping[Path, str]) -> None:
    """Lists every model that has views in the folder, one to a line. `done` has the folders of this run's models."""
    listed = sorted((Path(record["source"]), folder) for folder, record in records_in(output) if record["views"])
    for folder in set(done.values()) - {folder for _, folder in listed}:
        raise file_error(folder, "the record is missing; do all workers share this folder?")
    errors = {source: error for source, error in _earlier_failures(output).items() if source not in done} | dict(failed)
    failures = [{"source": str(source), "error": error} for source, error in sorted(errors.items())]
    head = json.dumps({"format": FORMAT, "version": VERSION, "settings": settings, "failed": failures})
    with replacing(output / MANIFEST) as file:
        file.write(head[:-1].encode() + _MODELS)
        for index, (source, folder) in enumerate(listed):
            record = read_record(folder)
            entry = {"source": str(source), "folder": folder.name, "views": record["views"]}
            entry |= {"settings": record["settings"]} if record["settings"] != settings else {}
            entry |= {"earlier": record["earlier"]} if record.get("earlier") else {}
            file.write((b",\n" if index else b"\n") + json.dumps(entry).encode())
        file.write(b"\n]}\n")


def _earlier_failures(output: Path) -> dict[Path, str]:
    """Those of models that are still there."""
    try:
        with (output / MANIFEST).open("rb") as file:
            failures = json.loads(file.readline().partition(_MODELS)[0] + b"}")["failed"]
        return {Path(each["source"]): each["error"] for each in failures if os.path.lexists(each["source"])}
    except (OSError, ValueError, LookupError, TypeError):
        return {}
