"""What every reader of cameras is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from ...errors import ArgumentError, warn
from ...scene.camera import Camera
from ...values.arrays import Size
from ...values.choices import Lens
from .keys import Keys
from .photos import photos_near, size_of_photo

Item = TypeVar("Item")


@dataclass
class Source:
    """A file, and what the caller knows that it may not say.

    Attributes:
        rectified: by the cameras' names, the rectified ones that the reader has found beside them.
        series: the folder, if the file is one of many there. Warnings then name that, and so are given once.
    """

    path: Path
    lens: Lens | None = None
    size: Size | None = None
    rectified: dict[str, Camera] = field(default_factory=dict)
    series: Path | None = None

    def warn(self, message: str) -> None:
        warn(f"{self.series or self.path}: {message}")

    def name_unread_keys(self, keys: Keys) -> None:
        if unused := list(dict.fromkeys(keys.unused())):
            more = f" and {len(unused) - 12} more" if len(unused) > 12 else ""
            self.warn(f"these keys are not used: {', '.join(each[:60] for each in unused[:12])}{more}")

    def name_left_out(self, names: Sequence[str], reason: str = "have no pose") -> None:
        if names:
            self.warn(f"{len(names)} of its cameras {reason}, such as {names[0]!r}, and are left out")

    def photo_among(self, *names: str) -> str:
        """The first of those names whose photograph lies near, or else the first of all."""
        return next((name for name in names if photos_near(self.path, [name])[0]), names[0])

    def file_near(self, *names: str) -> Path | None:
        """The first of those that lies beside the file, or one or two folders above it."""
        places = (folder / name for folder in self.path.absolute().parents[:3] for name in names)
        return next((each for each in places if each.is_file() and each != self.path.absolute()), None)

    def size_for(self, name: str) -> Size | None:
        """That of the photograph if it lies near, or else the caller's."""
        return size_of_photo(photos_near(self.path, [name])[0]) or self.size


def looked_up(table: Mapping[str, Item], keys: Keys, name: str, default: str | None = None) -> Item:
    """The entry that a key names."""
    if (word := keys.text(name, default=default)) not in table:
        known = ", ".join(filter(None, list(table)[:12]))
        raise keys.error(
            name, f"the value must be one of {known}, not {word!r:.60}" if known else f"there is no {word!r:.60}"
        )
    return table[word]


def no_such_lens(model: str, remedy: str = "export undistorted images, and use their cameras") -> ArgumentError:
    return ArgumentError(f"texelcast has no lens like {model!r:.60}; {remedy}")
