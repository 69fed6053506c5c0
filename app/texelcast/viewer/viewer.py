"""The viewer as Python drives it."""

import functools
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar, Unpack

import numpy as np

from ..errors import ArgumentError, TexelcastError, suggestion
from ..plan.render.options import RenderOptions, completed, lists_options
from ..scene.camera import Camera
from ..scene.node import Node
from ..values.arguments import instance, number
from ..values.arrays import Array, Size
from ..values.choices import Driver, choose
from .controller.control import Control, Kind, button
from .events import KEYS

if TYPE_CHECKING:
    from .front import Front

Function = TypeVar("Function", bound=Callable[..., Any])
Where = Literal["auto", "window", "notebook"]


class Viewer:
    """Opens a view of a scene, and returns at once. On a Mac, use it from the main thread.

    If one of your functions raises, the window closes, and the exception comes out of `update` or `run`.
    """

    @lists_options(RenderOptions)
    def __init__(
        self,
        scene: Node | Any,
        camera: Camera | None = None,
        size: Size | None = None,
        *,
        driver: Driver = "auto",
        where: Where = "auto",
        **options: Unpack[RenderOptions],
    ) -> None:
        """Opens it.

        Args:
            scene: a scene, a node, or anything that `load` takes.
            camera: where the view starts. By default the scene's own camera, or else one that fits it.
            size: (width, height) of the view. Its background must be a colour, not an image.
            driver: as for `Renderer`.
            where: "window", or "notebook" for a view below the cell, which needs the extra `notebook`. By default it
                is the notebook, if there is one.
        """
        from .controller.document import Document
        from .opening import open_front

        where = choose("where", where, Where)
        self._front: Front = open_front(Document(scene), lambda *_: camera, size, completed(options), driver, where)
        self._controller = self._front.controller
        self._given = scene if isinstance(scene, Node) else None

    def __repr__(self) -> str:
        return "<Viewer that is {}, {}x{}>".format("open" if self._front.is_open else "closed", *self._controller.size)

    def _ipython_display_(self) -> None:
        self._front.display(repr(self))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def update(self) -> bool:
        """Takes input, calls back, and draws whatever has changed. It returns False once the viewer is closed."""
        with self._closing_on_errors():
            return self._front.is_open and self._front.update()

    def run(self) -> None:
        """Goes on until the window is closed, and calls the functions of `on_frame` before each frame.

        In a notebook it returns at once, and they are called whenever no cell is running.
        """
        with self._closing_on_errors():
            if self._front.is_open:
                self._front.run()

    def close(self) -> None:
        """Removes the view, and frees its device. `scene` and `camera` can still be read."""
        self._front.close()

    @property
    def scene(self) -> Node:
        """What is shown. Change its nodes, or set another scene, which keeps the camera."""
        return self._controller.document.scene if self._given is None else self._given

    @scene.setter
    def scene(self, scene: Node | Any) -> None:
        from .controller.document import Document

        self._controller.open(Document(scene))
        self._given = scene if isinstance(scene, Node) else None

    @property
    def camera(self) -> Camera:
        """The camera as the user has left it, with the view's size. Setting None fits one to the scene."""
        return self._controller.camera

    @camera.setter
    def camera(self, camera: Camera | None) -> None:
        if camera is not None:
            instance("camera", camera, Camera)
        self._controller.look_through(camera)

    def screenshot(self) -> Array:
        """(height, width, 4) uint8: the scene as it is now, at full quality, without the text and the panel."""
        if not self._front.is_open:
            raise TexelcastError("this viewer is closed; tc.render(viewer.scene, viewer.camera) draws its last view")
        return self._controller.screenshot()

    def on_frame(self, function: Function) -> Function:
        """`run` calls `function()` before each frame. Like the next method, it also serves as a decorator."""
        self._front.on_frame.append(_callable(function))
        return function

    def on_click(self, function: Function) -> Function:
        """A click on the scene calls `function(hit)`. A click on the background calls nothing.

        The hit has `pixel`, `node`, `position`, `face_id`, `vertex_id`, `uv` and `depth`.
        """
        self._controller.on_click.append(_callable(function))
        return function

    def on_key(self, key: str, function: Callable[[], object]) -> None:
        """The key calls `function()`, in place of what it did. It is a letter, a digit, or a name like "space"."""
        name = "space" if key == " " else str(key).lower()
        if name not in KEYS:
            raise ArgumentError(f"there is no key {key!r}{suggestion(name, KEYS)}")
        label = getattr(_callable(function), "__name__", "").replace("<lambda>", "") or "your function"
        self._add(button(label, "Window", functools.partial(self._controller.calls.append, function), name))

    def button(self, label: str, function: Callable[[], object]) -> Control:
        """Adds a button, which calls `function()`."""
        return self._add(
            button(str(label), "Controls", functools.partial(self._controller.calls.append, _callable(function)))
        )

    def slider(
        self, label: str, low: float, high: float, value: float, function: Callable[[Any], object] | None = None
    ) -> Control:
        """Adds a slider, which calls `function(value)`. If all three numbers are integers, so are its values."""
        is_whole = all(isinstance(each, int | np.integer) for each in (low, high, value))
        ends = number("low", low), number("high", high)
        if not ends[0] < ends[1]:
            raise ArgumentError(f"low must be less than high, but they are {low} and {high}")
        return self._holding(label, "slider", value, function, tuple(map(int if is_whole else float, ends)))

    def checkbox(self, label: str, value: bool, function: Callable[[bool], object] | None = None) -> Control:
        """Adds a check box, which calls `function(value)`."""
        return self._holding(label, "checkbox", value, function)

    def choice(
        self, label: str, options: Iterable[Any], value: Any, function: Callable[[Any], object] | None = None
    ) -> Control:
        """Adds a list to choose from, which calls `function(value)` with one of the options."""
        return self._holding(label, "choice", value, function, tuple(options))

    def _holding(
        self,
        label: str,
        kind: Kind,
        value: Any,
        function: Callable[[Any], object] | None,
        options: tuple[Any, ...] = (),
    ) -> Control:
        def put(new: Any) -> None:
            nonlocal value
            value = new
            self._controller.overlay_changed()
            if function:
                self._controller.calls.append(functools.partial(function, new))

        function = function and _callable(function)
        control = Control(str(label), kind, "Controls", lambda: value, put, options=lambda: options)
        value = control.checked(value)
        return self._add(control)

    def _add(self, control: Control) -> Control:
        self._controller.state.controls.append(control)
        self._controller.overlay_changed()
        return control

    @contextmanager
    def _closing_on_errors(self) -> Iterator[None]:
        """A window that nobody updates would stay on the screen, and answer nothing."""
        try:
            yield
        except BaseException:
            self._front.abandon()
            raise


def _callable(function: Function) -> Function:
    if not callable(function):
        raise ArgumentError(f"function must be something to call, not {function!r:.60}")
    return function


@lists_options(RenderOptions)
def show(
    scene: Node | Any,
    camera: Camera | None = None,
    size: Size | None = None,
    *,
    driver: Driver = "auto",
    **options: Unpack[RenderOptions],
) -> Camera:
    """Opens a window on a scene. When that is closed, it returns the camera that the user ended with.

    Args:
        scene: a scene, a node, or anything that `load` takes.
        camera: where the view starts. By default the scene's own camera, or else one that fits it.
        size: (width, height) of the window. Its background must be a colour, not an image.
        driver: as for `Renderer`.
    """
    with Viewer(scene, camera, size, driver=driver, where="window", **options) as viewer:
        viewer.run()
        return viewer.camera
