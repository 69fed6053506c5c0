"""The largest inputs that texelcast accepts. Anything larger is refused before memory is spent on it."""

from .errors import ArgumentError

IMAGE_SIDE = 65_535
IMAGE_PIXELS = 2**28
TRIANGLES = 25_000_000
POINTS = 50_000_000
SPLATS = 16_000_000
VERTICES = 75_000_000
NODES = 1_000_000
NESTING = 2_000
INCLUDES = 32
FILE_BYTES = 2**32
TARGETS = 4_096
LAYERS = 16
LIGHTS = 12
CUTS = 6
STROKE_WIDTH = 256
CELLS_PER_BLOCK = 1_024
FRAMES = 1_000_000


def check(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise ArgumentError(f"{count:,} {what} is over the limit of {limit:,}")


def check_image(width: int, height: int) -> None:
    if max(width, height) > IMAGE_SIDE or width * height > IMAGE_PIXELS:
        raise ArgumentError(
            f"a size of {width}x{height} is over the limit of {IMAGE_SIDE:,} pixels a side and {IMAGE_PIXELS:,} in all"
        )
