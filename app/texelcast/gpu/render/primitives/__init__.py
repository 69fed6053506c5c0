"""The kinds of primitive. `kind.py` says what each has to offer, and shaders/render/primitives has its GLSL."""

from ....plan.render.flags import Flag
from ..state import PassState
from ..tables import PrimitiveGroup
from .capsules import Capsules
from .kind import Kind
from .lines import Lines
from .points import BinnedPoints, CoveredPoints
from .triangles import Triangles

_KINDS: dict[Flag, Kind] = {
    Flag(0): Triangles(),
    Flag.LINES: Lines(),
    Flag.POINTS: BinnedPoints(),
    Flag.CAPSULES: Capsules(),
    Flag.CAPSULES | Flag.TUBES: Capsules(),
}
_WHERE_NONLINEAR: dict[Flag, Kind] = _KINDS | {Flag.POINTS: CoveredPoints()}


def kind_of(group: PrimitiveGroup, state: PassState) -> Kind:
    return (_WHERE_NONLINEAR if state.projection.NONLINEAR else _KINDS)[group.kind]
