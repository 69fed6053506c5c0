"""Shows the lesson in a window."""

import numpy as np
from PIL import Image

from ...render.renderer import Renderer
from ..controller import overlay
from ..controller.controller import PREPARING
from ..window import open_window
from .board import PAPER, SIZE, Board


def teach(renderer: Renderer) -> None:
    board = Board(renderer)
    with open_window("texelcast learn", SIZE) as window:
        waiting = Image.new("RGBA", window.size, PAPER)
        waiting.alpha_composite(
            Image.fromarray(overlay.notice(PREPARING, waiting.width, window.density, False)), (9, 9)
        )
        window.show(np.asarray(waiting))
        while not (window.closed or board.is_closing):
            events = window.events(0.25)
            for event in events:
                board.handle(event)
            if events and min(window.size) > 0:
                window.show(board.picture(window.size))
