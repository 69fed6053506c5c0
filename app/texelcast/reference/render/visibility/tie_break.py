"""Stage 5: of the faces that are tied with a sample's leader, the best in rank takes its place."""

from ....values.arrays import Array
from ..ray import Ray
from ..screen import NO_TRIANGLE
from .cover import Cover
from .order import first_at_each, tie_entry


def tie_break(cover: Cover, leaders: Array, triangles: Array, place: Array, ray: Ray) -> Array:
    """What each pixel shows, given the triangles that may be tied, each with its pixel and its ray."""
    entry = tie_entry(cover.fragments(triangles, ray), cover.fragments(leaders[place], ray))
    best = first_at_each(place, entry != NO_TRIANGLE, entry)
    shown = leaders.copy()
    shown[place[best]] = triangles[best]
    return shown
