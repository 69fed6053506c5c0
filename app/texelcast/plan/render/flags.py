"""The flags of a draw."""

import enum
import functools
import struct
from collections.abc import Collection

from ...scene.texture import Slot


class Flag(enum.IntFlag):
    """The ways in which a draw differs from a plain unlit surface. The shaders know them by the same names.

    They take three words of 32 bits, each of which has room for more. A stage loads only the words that it reads.
    """

    # The first word has these two for each texture slot in turn.
    TEXTURED = 1 << 0
    OWN_UV = 1 << 1  # the texture has coordinates of its own

    LINE_OR_POINT = 1 << 32  # drawn at a width in pixels, and so one of the next two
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
    FACE_COLORS = enum.auto()
    RENUMBERED = enum.auto()  # its vertices are not the mesh's, whose numbers follow their UVs
    GLASS = enum.auto()  # a translucent draw that lets each channel through by its own amount
    SOLID_ALPHA = enum.auto()  # that glass does not blend by its alpha as well
    VALUES = enum.auto()  # its COLORS or FACE_COLORS are places on a colour map
    CAPSULES = enum.auto()  # spheres, or with the next, tubes
    TUBES = enum.auto()
    SILHOUETTE = enum.auto()  # its lines show only where they are one; or a ring is drawn around its capsules

    # The third word has those that only shading reads, and that most scenes lack.
    SPECULAR = 1 << 64  # it reflects more or less than the usual 4%
    SHEEN = enum.auto()
    CLEARCOAT = enum.auto()
    PACKED_OCCLUSION = enum.auto()  # in the red of the metallic-roughness texture, which spares a lookup
    FADES = enum.auto()  # towards the edges of the image
    CAP = enum.auto()  # its faces close a cut solid, and are none of the mesh's own
    OCCLUDED = enum.auto()  # ambient occlusion darkens it

    def of(self, slot: Slot) -> "Flag":
        return Flag(self << 2 * slot.number)

    def without(self, other: "Flag") -> "Flag":
        return Flag(self & ~int(other))  # ~other would drop the further slots' bits too, since they have no names

    @property
    def words(self) -> tuple[int, ...]:
        """The same bits as three GLSL ints."""
        return struct.unpack("<3i", int(self).to_bytes(12, "little"))


CAPSULE_KINDS = Flag.CAPSULES | Flag.TUBES

PRIMITIVE_KINDS = Flag.LINES | Flag.POINTS | CAPSULE_KINDS
"""These tell a draw's kind. One of faces has none of them."""

KINDS = PRIMITIVE_KINDS | Flag.LINE_OR_POINT | Flag.EVERY_VERTEX | Flag.SILHOUETTE
"""The flags that it takes to load a triangle."""

EXTENDED = Flag.GLASS | Flag.SPECULAR | Flag.SHEEN | Flag.CLEARCOAT
"""A draw with any of these has material extensions."""

EVERY_FLAG = Flag((1 << 96) - 1)


def any_and_all(flags: Collection[Flag]) -> tuple[Flag, Flag]:
    """The flags that any of those has, and the flags that all have."""
    of_any = functools.reduce(Flag.__or__, flags, Flag(0))
    return of_any, functools.reduce(Flag.__and__, flags, of_any)
