"""The table of controls as a notebook's widgets."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..values.color import rgba
from .controller.control import Control, Group
from .controller.controller import Controller

_GROUPS: tuple[Group, ...] = ("Time", "View", "Light")


class Widgets:
    """They stand beside the canvas, or below it if there is no room.

    Attributes:
        box: the canvas and the widgets together.
        messages: where whatever is printed or raised between cells shows.
    """

    def __init__(self, controller: Controller, canvas: Any, after_a_change: Callable[[], None]) -> None:
        import ipywidgets

        self._library = ipywidgets
        self._controller = controller
        self._canvas = canvas
        self._after_a_change = after_a_change
        self._is_following = False
        self.of: dict[Control, Any] = {}
        self._groups = {group: ipywidgets.VBox() for group in ("Controls", *_GROUPS)}
        self.messages = ipywidgets.Output()
        sections = ipywidgets.Accordion([self._groups[group] for group in _GROUPS], titles=_GROUPS)
        self._column = ipywidgets.VBox([self._groups["Controls"], sections], layout={"width": "340px"})
        view = ipywidgets.HBox([canvas, self._column], layout={"flex_flow": "row wrap"})
        self.box = ipywidgets.VBox([view, self.messages])
        self.follow()

    def follow(self) -> None:
        """Brings the widgets to the state of the controls."""
        state = self._controller.state
        shown = [control for control in state.controls if control.group in self._groups and control.applies()]
        self._is_following = True
        try:
            for control in shown:
                self._set(self.of.get(control) or self._new(control), control)
        finally:
            self._is_following = False
        for group, box in self._groups.items():
            box.children = tuple(self.of[control] for control in shown if control.group == group)
        self._column.layout.display = None if state.shows_panel else "none"

    def close(self) -> None:
        for widget in (self.box, self._canvas, *self.of.values()):
            widget.close()

    def _new(self, control: Control) -> Any:
        library = self._library
        kinds = {
            "button": library.Button,
            "checkbox": library.Checkbox,
            "choice": library.Dropdown,
            "color": library.ColorPicker,
            "slider": library.IntSlider if control.is_whole else library.FloatSlider,
        }
        widget = self.of[control] = kinds[control.kind](description=control.label)
        if control.kind == "button":
            widget.on_click(lambda _: self._changed(control, None))
        else:
            widget.observe(lambda change: self._changed(control, change.new), "value")
        return widget

    def _set(self, widget: Any, control: Control) -> None:
        options = list(control.options())
        if control.kind == "slider":
            with widget.hold_trait_notifications():
                widget.min, widget.max = options
            widget.step = 1 if control.is_whole else (options[1] - options[0]) / 1000 or 1
        if control.kind == "choice":
            names = tuple((control.name_of(option), number) for number, option in enumerate(options))
            widget.options = names
            widget.value = options.index(control.value)
        elif control.kind == "color":
            widget.value = "#" + np.rint(np.multiply(control.value, 255)).astype(np.uint8).tobytes().hex()
        elif control.kind != "button":
            widget.value = control.value

    def _changed(self, control: Control, value: Any) -> None:
        if self._is_following:
            return
        with self.messages:
            if control.kind == "choice":
                value = control.options()[value]
            control.put(rgba(control.label, value) if control.kind == "color" else value)
            self._controller.changed()
            self._after_a_change()
