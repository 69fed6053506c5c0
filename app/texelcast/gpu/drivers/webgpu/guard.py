"""Makes the calls into wgpu that may never return, and raises if one does not.

If the GPU is reset while wgpu submits work or waits for it, wgpu panics, and Rust ends the process. When Metal's
watchdog ends some work, wgpu waits for it for ever. So those calls are made on a thread that can be given up. While
one lasts, a handler stops a thread that panics just before it would end the process.
"""

import ctypes
import functools
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import Any, Self, TypeVar

from ..thread import DeviceThread

Result = TypeVar("Result")

_calls: dict[threading.Thread, Future[Any]] = {}  # those under way
_handler = ExitStack()
_one_at_a_time = threading.Lock()


class Lost(Exception):
    """The device is of no more use. The message says why, as part of a sentence."""


class Guard:
    """Serves one device.

    Attributes:
        loss: why a call did not return. After that, the device must not be touched again, even to close it.
    """

    def __init__(self, device: Any) -> None:
        self._device = device
        self._worker = DeviceThread()
        self.loss = ""
        device._poller.stop()  # noqa: SLF001
        device._poller = _NoPoller()  # noqa: SLF001

    def wait_for(self, promise: Any) -> None:
        """From inside `call`."""
        self._device._poll_wait()  # noqa: SLF001
        promise.sync_wait()

    def call(self, work: Callable[[], Result], seconds: float) -> Result:
        if self.loss:
            raise Lost(self.loss)
        future: Future[Result] = Future()
        try:
            with _catching_panics(self._worker.thread, future):
                self._worker.start(work, future)
                return future.result(seconds)
        except TimeoutError:
            self.loss = f"its work was not done after {seconds:.0f} seconds"
        except _Panic:
            self.loss = "wgpu gave up on it"
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(self._device))  # freeing it would wait or panic again, even at exit
        raise Lost(self.loss)

    def close(self) -> None:
        if not self.loss:
            self._worker.stop(lambda: None)


class _NoPoller:
    """In place of the thread on which wgpu would wait for the device, where no guard could reach it."""

    def get_token(self) -> Self:
        return self

    def set_done(self) -> None:
        pass

    def stop(self) -> None:
        pass


class _Panic(Exception):
    pass


@contextmanager
def _catching_panics(thread: threading.Thread, call: Future[Any]) -> Iterator[None]:
    """The process has our handler only for as long as some device is inside a call."""
    with _one_at_a_time:
        if not _calls:
            _handler.enter_context(_handling_fatal_errors())
        _calls[thread] = call
    try:
        yield
    finally:
        with _one_at_a_time:
            del _calls[thread]
            if not _calls:
                _handler.close()


def _stop_if_ours() -> None:
    """Runs on a thread that is about to end the process. If that is one of ours, this never returns."""
    if call := _calls.get(threading.current_thread()):
        with suppress(InvalidStateError):
            call.set_exception(_Panic())
        threading.Event().wait()


def _handling_fatal_errors() -> AbstractContextManager[None]:
    return _handling_exceptions() if sys.platform == "win32" else _handling_aborts()


@functools.cache
def _libc() -> ctypes.CDLL:
    return ctypes.CDLL(None)


_earlier_action = ctypes.create_string_buffer(256)  # a struct sigaction, which has its own layout on each system


@ctypes.CFUNCTYPE(None, ctypes.c_int)
def _on_abort(number: int) -> None:
    _stop_if_ours()
    _libc().sigaction(number, _earlier_action, None)
    _libc()["raise"](number)


@contextmanager
def _handling_aborts() -> Iterator[None]:
    """Python's own handlers run later and on the main thread, so this goes to the C library."""
    _libc().sigaction(signal.SIGABRT, None, _earlier_action)
    _libc().signal(signal.SIGABRT, _on_abort)
    try:
        yield
    finally:
        _libc().sigaction(signal.SIGABRT, _earlier_action, None)


_Filter = ctypes.CFUNCTYPE(ctypes.c_long, ctypes.c_void_p)
_earlier_filter = ctypes.c_void_p()


@_Filter
def _on_exception(details: int) -> int:
    _stop_if_ours()
    return _Filter(_earlier_filter.value)(details) if _earlier_filter.value else 0


@contextmanager
def _handling_exceptions() -> Iterator[None]:
    """On Windows, a panic is an exception that nothing catches."""
    prototype = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_void_p)
    set_filter = prototype(("SetUnhandledExceptionFilter", ctypes.windll.kernel32))  # type: ignore[attr-defined]
    _earlier_filter.value = set_filter(_on_exception)
    try:
        yield
    finally:
        set_filter(_earlier_filter)
