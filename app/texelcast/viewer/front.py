"""What stands between a controller and the user."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from .controller.controller import Controller


class Front(ABC):
    def __init__(self, controller: Controller) -> None:
        self.controller = controller
        self.on_frame: list[Callable[[], object]] = []
        self.is_open = True

    @abstractmethod
    def update(self) -> bool:
        """One turn, which never waits. It returns whether the front is still open."""

    @abstractmethod
    def run(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    def abandon(self) -> None:
        """An exception has ended the user's loop."""
        self.close()

    def display(self, text: str) -> None:
        """As the value of a cell."""
        print(text)
