"""How a model looks at any points of its surface, apart from its lighting."""

from .look import Look
from .part import Part

__all__ = ["Look", "Part"]
