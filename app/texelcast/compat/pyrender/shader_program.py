"""Programs swap pyrender's shaders to draw normals, coordinates or ids. There are none to swap here."""

from typing import Any, NoReturn


def _refuse() -> NoReturn:
    raise NotImplementedError(
        "texelcast does not run pyrender's shaders, so they cannot be swapped. texelcast.render gives what they are "
        "swapped for as its outputs, such as 'normal', 'position', 'uv', 'triangle_id' and 'object_id', and "
        "frame.interpolate gives any values of the vertices"
    )


class ShaderProgram:
    def __init__(self, *arguments: Any, **options: Any) -> None:
        _refuse()


class ShaderProgramCache(ShaderProgram):
    pass


class Shaderless:
    """Stands for the renderer inside an `OffscreenRenderer`."""

    @property
    def _program_cache(self) -> Any:
        _refuse()

    @_program_cache.setter
    def _program_cache(self, cache: Any) -> None:
        _refuse()
