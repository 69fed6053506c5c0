"""Views that a user steers: a controller that needs no window, its two fronts, the corner picker and the lesson."""

from .viewer import Viewer, show

__all__ = ["Viewer", "show"]
