"""The viewer's frame rate, in a real window."""

import os
import subprocess
import sys

from texelcast.plan.render.options import completed

from ..display import virtual_display
from .measure import medians, ratio, table


def _frame_ms():
    from texelcast.viewer.document import Document
    from texelcast.viewer.viewer import Viewer
    from texelcast.viewer.window import open_window

    with open_window("benchmark", (800, 600)) as window:
        viewer = Viewer(window, Document("cube"), lambda *_: None, (800, 600), completed({}))

        def frame(_):
            window.events(0)
            viewer.controls.advance(0.1)
            viewer.draw(viewer.quality.best)

        return medians({"frame": frame}, 180)["frame"]


def viewer():
    def measured(display):
        command = [sys.executable, "-m", __name__]
        return float(subprocess.check_output(command, env=os.environ | {"DISPLAY": display}))

    if "DISPLAY" in os.environ:
        ms = measured(os.environ["DISPLAY"])
    else:
        with virtual_display() as display:
            ms = measured(display)
    table(
        "The viewer", ["Scene", "ms", "Frames a second"], [["`cube`, 800×600, full quality", ms, ratio(1000 / ms, 30)]]
    )


if __name__ == "__main__":
    print(_frame_ms())
