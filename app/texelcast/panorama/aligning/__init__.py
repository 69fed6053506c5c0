"""Finds the cameras of photographs that were taken from one place, as Brown and Lowe (2007) do."""

from .aligning import align, cameras_of

__all__ = ["align", "cameras_of"]
