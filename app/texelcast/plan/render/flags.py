"""The flags of a draw."""

import enum
import functools
from collections.abc import Collection

from ...scene.texture import Slot


class Flag(enum.IntFlag):
    """The ways in which a draw differs from a plain unlit surface. The shaders know them by the same names."""

    LINE_OR_POINT = enum.auto()  # drawn at a width in pixels, and so one of the next two
    LINES = enum.auto()
    POINTS = enum.auto()
    EVERY_VERTEX = enum.auto()  # each is a point, so they need no indices
    ONE_SIDED = enum.auto()
    LIT = enum.auto()
    NORMALS = enum.auto()
    COLORS = enum.auto()
    EMISSIVE = enum.auto()
    PIXELATED = enum.auto()
    QUADS = enum.auto()  # the mapping needs the four corners of quads
    UV_FROM_MESH = enum.auto()
    UV_FROM_AXES = enum.auto()
    UV_FROM_FACE = enum.auto()  # from axes made for each face
    CURVED = enum.auto()  # those axes snap to the nearest side of a box, or every facet would have its own
    ALPHA_TEST = enum.auto()  # samples with less alpha than the cutoff are not covered
    ALPHA_TEST_BY_TEXTURE = enum.auto()  # only the texture's alpha counts towards that
    TRANSLUCENT = enum.auto()
    HOLDOUT = enum.auto()  # hides what is behind it, and shows the background
    SEAMLESS = enum.auto()  # faces that share a vertex look alike where they meet
    PBR = enum.auto()  # it has a metallic and a roughness
    TANGENTS = enum.auto()
    PACKED_OCCLUSION = enum.auto()  # in the red of the metallic-roughness texture, which spares a lookup
    FACE_COLORS = enum.auto()
    RENUMBERED = enum.auto()  # its vertices are not the mesh's, whose numbers follow their UVs
    GLASS = enum.auto()  # a translucent draw that lets each channel through by its own amount
    SOLID_ALPHA = enum.auto()  # that glass does not blend by its alpha as well
    SPECULAR = enum.auto()  # it reflects more or less than the usual 4%
    SHEEN = enum.auto()
    CLEARCOAT = enum.auto()
    FADES = enum.auto()  # towards the edges of the image
    # The second word has these two for each texture slot in turn.
    TEXTURED = 1 << 32
    OWN_UV = 1 << 33  # the texture has coordinates of its own

    def of(self, slot: Slot) -> "Flag":
        return Flag(self << 2 * slot.number)

    def without(self, other: "Flag") -> "Flag":
        return Flag(self & ~int(other))  # ~other would drop the further slots' bits too, since they have no names

    @property
    def words(self) -> tuple[int, int]:
        """The same bits as two GLSL ints: those of the draw itself, and those of its slots."""
        return int(self) & 0xFFFFFFFF, int(self) >> 32


KINDS = Flag.LINE_OR_POINT | Flag.LINES | Flag.POINTS | Flag.EVERY_VERTEX
"""The flags that it takes to load a triangle."""

EXTENDED = Flag.GLASS | Flag.SPECULAR | Flag.SHEEN | Flag.CLEARCOAT
"""A draw with any of these has material extensions."""


def any_and_all(flags: Collection[Flag]) -> tuple[Flag, Flag]:
    """The flags that any of those has, and the flags that all have."""
    of_any = functools.reduce(Flag.__or__, flags, Flag(0))
    return of_any, functools.reduce(Flag.__and__, flags, of_any)
