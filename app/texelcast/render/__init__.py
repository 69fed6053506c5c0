"""The renderer, what it returns, and the opening of backends."""

# Released pickles look for these here.
from .renderer import Renderer, render, render_views, shared

__all__ = ["Renderer", "render", "render_views", "shared"]
