"""What the modules of this folder need of a camera, so that they need not import its class."""

from typing import Any, Protocol, Self, TypeVar

from ...values.arrays import Array, Size
from ...values.choices import Lens, Projection
from .span import Span


class Viewing(Protocol):
    """Those of a `Camera`'s attributes that say where a point of the world lands."""

    view: Array
    projection: Projection
    lens: Lens
    distortion: tuple[float, ...] | None
    focal: float | tuple[float, float] | None
    fov: float | None
    height: float | None
    aspect: float | None
    center: tuple[float, ...] | None
    skew: float
    size: Size | None
    span: Span | None

    def replace(self, **changes: Any) -> Self: ...


AnyCamera = TypeVar("AnyCamera", bound=Viewing)
