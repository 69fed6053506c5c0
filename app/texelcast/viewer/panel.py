"""The panel of a window, which Dear ImGui lays out from the table of controls."""

import ctypes
import functools
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..errors import printable, warn
from ..plan.tiles import Tile
from ..scene.node import Node
from ..values.lettering import font_bytes
from .controller.control import Control, Group
from .controller.controller import Controller
from .events import Button, Event, Move, Scroll
from .present import Presenter

WIDTH = 260
FONT_SIZE = 17
MARGIN = 8
MOST_CHILDREN = 200
SETTLING_FRAMES = 3
"""Dear ImGui takes one event of a kind in a frame, and sizes a window by the frame before."""
_BUTTONS = {"left": 0, "right": 1, "middle": 2}
_GROUPS: tuple[Group, ...] = ("Time", "View", "Light")


@contextmanager
def open_panel(controller: Controller, presenter: Presenter) -> Iterator["Panel | None"]:
    try:
        from slimgui import imgui
    except ImportError:
        warn("the window has no panel, since slimgui is missing; it has no wheel for an Intel Mac")
        yield None
        return
    callers = imgui.get_current_context()
    context = imgui.create_context()
    try:
        panel = Panel(imgui, context, controller, presenter)
        if callers:
            imgui.set_current_context(callers)
        yield panel
    finally:
        callers = imgui.get_current_context()
        imgui.destroy_context(context)
        if callers and callers is not context:
            imgui.set_current_context(callers)


class Panel:
    def __init__(self, imgui: Any, context: Any, controller: Controller, presenter: Presenter) -> None:
        self._imgui = imgui
        self._context = context
        self._controller = controller
        self._presenter = presenter
        self._changes: list[Callable[[], None]] = []
        self._atlases: dict[int, Any] = {}
        self._place = Tile(0, 0, 0, 0)
        self._cursor = (-1.0, -1.0)
        self._has_popup = self._has_button = self._has_opened = False
        self._unsettled = SETTLING_FRAMES
        self._scale = 1.0
        with self._current():
            self._io = imgui.get_io()
            self._io.ini_filename = None
            self._io.backend_flags |= imgui.BackendFlags.RENDERER_HAS_TEXTURES
            self._io.fonts.add_font_from_memory_ttf(font_bytes(), FONT_SIZE)
            style = imgui.get_style()
            style.window_rounding = style.frame_rounding = style.grab_rounding = 4
            style.window_border_size = 0
            style.anti_aliased_lines_use_tex = False  # that would need a filter
            for name in ("TITLE_BG", "TITLE_BG_ACTIVE", "TITLE_BG_COLLAPSED", "WINDOW_BG"):
                style.colors[getattr(imgui.Col, name)] = (0.055, 0.067, 0.1, 0.88)

    @contextmanager
    def _current(self) -> Iterator[None]:
        before = self._imgui.get_current_context()
        self._imgui.set_current_context(self._context)
        try:
            yield
        finally:
            self._imgui.set_current_context(before or self._context)

    def takes(self, event: Event) -> bool:
        """Whether the event is the panel's alone."""
        state = self._controller.state
        was_over = self._is_over
        if isinstance(event, Move):
            self._cursor = event.x, event.y
        if not state.shows_panel or state.dragging or not (was_over or self._is_over):
            return False
        with self._current():
            self._io.add_mouse_pos_event(*self._cursor)
            match event:
                case Button(name, down):
                    self._io.add_mouse_button_event(_BUTTONS[name], down)
                    self._has_button = down
                case Scroll(steps):
                    self._io.add_mouse_wheel_event(0, steps)
        self._unsettled = min(self._unsettled + SETTLING_FRAMES, 3 * SETTLING_FRAMES)
        self._controller.overlay_changed()
        return isinstance(event, Button | Scroll)

    @property
    def _is_over(self) -> bool:
        x, y = np.subtract(self._cursor, self._place[:2])
        return self._has_popup or self._has_button or (0 <= x < self._place.width and 0 <= y < self._place.height)

    def draw(self) -> None:
        if not self._controller.state.shows_panel:
            return
        imgui = self._imgui
        with self._current():
            self._io.display_size = self._controller.size
            if self._scale != self._controller.density:
                imgui.get_style().scale_all_sizes(self._controller.density / self._scale)
                self._scale = imgui.get_style().font_scale_main = self._controller.density
            imgui.new_frame()
            self._lay_out()
            imgui.render()
            self._paint(imgui.get_draw_data())

    def apply_changes(self) -> None:
        """Those that the user made in the last frame. They wait until that has ended, in case one raises."""
        while self._changes:
            self._changes.pop(0)()
        if self._unsettled:
            self._unsettled -= 1
            self._controller.overlay_changed()

    def _lay_out(self) -> None:
        imgui = self._imgui
        controls = [each for each in self._controller.state.controls if each.applies()]
        own = [each for each in controls if each.group == "Controls"]
        width, height = self._controller.size
        margin = MARGIN * self._scale
        imgui.set_next_window_pos((width - margin, margin), pivot=(1, 0))
        imgui.set_next_window_collapsed(True, imgui.Cond.ONCE)
        if own and not self._has_opened:
            imgui.set_next_window_collapsed(False)
            self._has_opened = True
        narrow = 90 if self._place.height <= 2 * FONT_SIZE * self._scale else WIDTH
        imgui.set_next_window_size_constraints((narrow * self._scale, 0), (narrow * self._scale, height - 2 * margin))
        flags = imgui.WindowFlags.NO_MOVE | imgui.WindowFlags.ALWAYS_AUTO_RESIZE
        if imgui.begin("Panel", flags=flags)[0]:
            imgui.push_item_width(-95 * self._scale)
            for control in own:
                self._widget(control)
            for group in _GROUPS:
                has_any = group != "Time" or self._controller.document.duration > 0
                is_open = imgui.TreeNodeFlags.NONE if own else imgui.TreeNodeFlags.DEFAULT_OPEN
                if has_any and imgui.collapsing_header(group, flags=is_open)[0]:
                    for control in controls:
                        if control.group == group:
                            self._widget(control)
            if imgui.collapsing_header("Nodes")[0]:
                self._tree(self._controller.document.scene)
            imgui.pop_item_width()
        place = Tile(*map(int, (*imgui.get_window_pos(), *imgui.get_window_size())))
        self._unsettled = self._unsettled if place == self._place else max(self._unsettled, 2)
        self._place = self._controller.panel = place
        self._has_popup = imgui.is_popup_open("", imgui.PopupFlags.ANY_POPUP)
        imgui.end()

    def _widget(self, control: Control) -> None:
        imgui = self._imgui
        label = f"{printable(control.label)}###{id(control)}"
        value = control.value
        options = control.options()
        if control.kind == "button":
            is_changed = imgui.button(label)
        elif control.kind == "checkbox":
            is_changed, value = imgui.checkbox(label, value)
        elif control.kind == "color":
            is_changed, value = imgui.color_edit3(label, value, imgui.ColorEditFlags.NO_INPUTS)
        elif control.kind == "choice":
            names = [printable(control.name_of(option)) for option in options]
            is_changed, number = imgui.combo(label, options.index(value) if value in options else -1, names)
            value = options[number]
        else:
            slider = imgui.slider_int if control.is_whole else functools.partial(imgui.slider_float, format="%.4g")
            is_changed, value = slider(label, value, *options, flags=imgui.SliderFlags.NO_INPUT)
            value = min(max(value, options[0]), options[1])  # it has gone through float32
        if is_changed:
            self._changes.append(functools.partial(control.put, value))
            if control.group != "Controls":
                self._changes.append(self._controller.changed)

    def _tree(self, parent: Node) -> None:
        imgui = self._imgui
        state = self._controller.state
        for number, node in enumerate(parent.children[:MOST_CHILDREN]):
            imgui.push_id(number)
            if imgui.checkbox("##shown", node not in state.hidden)[0]:
                state.hidden ^= {node}
                self._changes.append(self._controller.changed)
            imgui.same_line()
            name = printable(node.name) or ("mesh" if node.mesh else "group")
            if not node.children:
                imgui.text(name)
            elif imgui.tree_node(f"{name}###node"):
                self._tree(node)
                imgui.tree_pop()
            imgui.pop_id()
        if len(parent.children) > MOST_CHILDREN:
            imgui.text(f"and {len(parent.children) - MOST_CHILDREN:,} more")

    def _paint(self, drawn: Any) -> None:
        imgui = self._imgui
        for atlas in drawn.textures or ():
            self._keep_up_with(atlas)
        for layer in drawn.commands_lists:
            corners = ctypes.string_at(layer.vtx_buffer_data, layer.vtx_buffer_size * imgui.VERTEX_SIZE)
            stored = ctypes.string_at(layer.idx_buffer_data, layer.idx_buffer_size * imgui.INDEX_SIZE)
            indices = np.frombuffer(stored, f"u{imgui.INDEX_SIZE}")
            for command in layer.commands:
                left, top, right, bottom = map(int, command.clip_rect)
                if command.elem_count and right > left and bottom > top:
                    own = indices[command.idx_offset :][: command.elem_count]
                    image = self._atlases[command.tex_ref.get_tex_id()]
                    self._presenter.show_triangles(corners, own, image, Tile(left, top, right - left, bottom - top))

    def _keep_up_with(self, atlas: Any) -> None:
        """Dear ImGui adds letters to its atlas as they are needed."""
        status = self._imgui.TextureStatus
        if atlas.status in (status.WANT_CREATE, status.WANT_UPDATES):
            number = atlas.get_tex_id() or len(self._atlases) + 1
            pixels = np.array(atlas.get_pixels()).reshape(atlas.height, atlas.width, 4)
            self._atlases[number] = self._presenter.upload(f"atlas {number}", pixels)
            atlas.set_tex_id(number)
            atlas.set_status(status.OK)
        elif atlas.status == status.WANT_DESTROY:
            atlas.set_tex_id(0)
            atlas.set_status(status.DESTROYED)
