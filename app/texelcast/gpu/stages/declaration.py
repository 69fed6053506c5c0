"""How a stage says what it takes.

A stage is a class, with a field for each thing that its shader takes, under the shader's own name for it:

    class Blur(Stage):
        shader = "post/blur"

        picture: Reads[Image]  # images and buffers; a buffer goes by its block's name, in lower case
        new_picture: Writes[Image]
        radius: float  # a uniform
        WIDE: bool  # a switch, which is compiled in
        scene: Scene  # a group of further fields, which several stages share

Every field must be given. One whose type allows None may be None in a variant that never reads it.
"""

import enum
import inspect
import types
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeVar, dataclass_transform, get_args, get_origin

from ...errors import suggestion

Resource = TypeVar("Resource")


class Role(enum.Enum):
    READS = enum.auto()
    WRITES = enum.auto()  # and may read as well
    UNIFORM = enum.auto()
    SWITCH = enum.auto()


Reads = Annotated[Resource, Role.READS]
Writes = Annotated[Resource, Role.WRITES]


class Field(NamedTuple):
    path: str  # from the stage through its groups, such as "scene.geometry"
    role: Role
    may_be_none: bool


class WiringError(TypeError):
    """A stage, its shader and its caller disagree. That is a mistake in texelcast, and never in its input."""


@dataclass_transform(kw_only_default=True)
class Inputs:
    """A group of fields. Most stand for the declarations of one GLSL file.

    Attributes:
        fields: all that it declares, with those of its groups, by their names in the shader.
    """

    fields: ClassVar[dict[str, Field]] = {}
    _own: ClassVar[frozenset[str]] = frozenset()

    def __init_subclass__(cls) -> None:
        annotations = {name: kind for name, kind in inspect.get_annotations(cls).items() if kind is not ClassVar[str]}
        cls._own = frozenset(annotations)
        cls.fields = {}
        for own_name, kind in annotations.items():
            for name, field in _fields_of(own_name, kind).items():
                if cls.fields.setdefault(name, field) is not field:
                    raise WiringError(f"{cls.__name__} declares {name} twice")

    def __init__(self, **values: Any) -> None:
        if values.keys() != self._own:
            raise WiringError(self._complaint_about(set(values)))
        self.__dict__ = values

    def _complaint_about(self, given: set[str]) -> str:
        if unknown := sorted(given - self._own):
            return f"{type(self).__name__} has no input {unknown[0]!r}{suggestion(unknown[0], self._own)}"
        return f"{type(self).__name__} was not given {', '.join(sorted(self._own - given))}"

    def replace(self, **changes: Any) -> Self:
        return type(self)(**(vars(self) | changes))


class Stage(Inputs):
    """One run of a compute shader, with all that it takes."""

    shader: ClassVar[str]  # its path in shaders/, without .comp


def _fields_of(name: str, kind: Any) -> dict[str, Field]:
    role = Role.SWITCH if name.isupper() else Role.UNIFORM
    if get_origin(kind) is Annotated:
        kind, role = get_args(kind)
    elif get_origin(kind) is None and inspect.isclass(kind) and issubclass(kind, Inputs):
        return {inner: field._replace(path=f"{name}.{field.path}") for inner, field in kind.fields.items()}
    return {name: Field(name, role, types.NoneType in get_args(kind))}
