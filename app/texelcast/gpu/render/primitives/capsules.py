"""Spheres and tubes, which need no place on the screen: each ray meets them as their mesh has them."""

from ..state import PassState
from .kind import Kind


class Capsules(Kind):
    """To the depth test and the tie-break they are faces, of which only the fronts are ever seen."""

    has_sides = True

    def outlines(self, state: PassState) -> str:
        return "near_capsule"
