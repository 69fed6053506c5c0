"""A thread that owns a headless device.

OpenGL sends each call to whichever context is current on the calling thread. Keeping ours on a thread of its own
means that renderers cannot disturb each other or the caller's context, and that any thread may use them.
"""

import contextvars
import ctypes
import functools
import os
import queue
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from typing import Any, TypeVar

from ...errors import DeviceError

Result = TypeVar("Result")

OWNS_A_WINDOW = sys.platform == "win32"
"""There, a headless context has a hidden window. Programs that broadcast a message hang until its thread answers."""
WAITS_ARE_DEAF = sys.platform == "win32"
"""There, Ctrl-C does not end a wait for another thread. It is noticed only once the wait is over."""

_first_user: int | None = None


def forked_after_use() -> bool:
    return _first_user not in (None, os.getpid())


def claim_process() -> None:
    """Notes that this process uses a device. In a child forked after that, the driver would hang, so this raises."""
    global _first_user
    if forked_after_use():
        raise DeviceError(
            "this process was forked after a device was used, and the driver cannot work in it. "
            "Start processes with multiprocessing.get_context('spawn'), or render only after forking"
        )
    _first_user = os.getpid()


class DeviceThread:
    def __init__(self) -> None:
        claim_process()
        self._tasks: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = queue.SimpleQueue()
        # A daemon, unlike an executor's thread, still serves the caller's atexit handlers.
        self.thread = threading.Thread(target=self._serve, name="texelcast-device", daemon=True)
        self.thread.start()

    def call(self, work: Callable[[], Result]) -> Result:
        future: Future[Result] = Future()
        self.start(work, future)
        while WAITS_ARE_DEAF and not wait([future], timeout=0.1).done:
            pass
        return future.result()

    def start(self, work: Callable[[], Result], future: Future[Result]) -> None:
        self._tasks.put((functools.partial(contextvars.copy_context().run, work), future))  # such as for progress

    def stop(self, last_work: Callable[[], None]) -> None:
        self._tasks.put((last_work, Future()))
        self._tasks.put(None)
        if threading.current_thread() is not self.thread:  # the garbage collector can run on any thread
            self.thread.join()

    def _next_task(self) -> tuple[Callable[[], Any], Future[Any]] | None:
        while OWNS_A_WINDOW:
            _pump_messages()
            with suppress(queue.Empty):
                return self._tasks.get(timeout=0.1)
        return self._tasks.get()

    def _serve(self) -> None:
        while task := self._next_task():
            try:
                task[1].set_result(task[0]())
            except BaseException as error:
                task[1].set_exception(error)
            del task  # or it would keep the last scene alive


def _pump_messages() -> None:
    user32, message, remove = ctypes.windll.user32, ctypes.create_string_buffer(64), 1  # type: ignore[attr-defined]
    while user32.PeekMessageW(message, None, 0, 0, remove):
        user32.DispatchMessageW(message)
