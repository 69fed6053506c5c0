"""A stage's shader, compiled for one value of each switch, and checked against the stage's declaration."""

import functools
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from ..drivers.interface import Driver
from . import glsl
from .declaration import Role, Stage, WiringError
from .resources import Buffer, Image

SET_BY_THE_DEVICE = frozenset(("first_item", "end_item", "group_stride", "no_bits"))
"""The uniforms of dispatch.glsl and driver.glsl that every stage has."""

Getter = Callable[[Stage], tuple[Any, ...]]


class Use(NamedTuple):
    reads: list[Buffer | Image]
    writes: list[Buffer | Image]


class Kernel:
    def __init__(self, driver: Driver, stage: Stage, constants: Mapping[str, Any]) -> None:
        self.kind = type(stage)
        text = glsl.read(f"{stage.shader}.comp")
        source = glsl.assemble(text, {**constants, **switches_of(stage)})
        _check_against_source(self.kind, text, source)
        self.program = driver.compile(stage.shader, source)
        _check_against_program(self.kind, self.program.inputs)
        self._fields = {name: field for name, field in stage.fields.items() if name in self.program.inputs}
        self._values_of = _getter(field.path for field in self._fields.values())

    def bind(self, stage: Stage) -> Use:
        """Hands the program those of the stage's inputs that this variant takes."""
        inputs = {}
        use = Use([], [])
        for (name, field), value in zip(self._fields.items(), self._values_of(stage), strict=True):
            if value is None:
                if not field.may_be_none:
                    raise WiringError(f"{self.kind.__name__} was given None for {name}")
            elif field.role is Role.UNIFORM:
                inputs[name] = value
            else:
                inputs[name] = value.raw
                (use.writes if field.role is Role.WRITES else use.reads).append(value)
        self.program.set(inputs)
        return use


def switches_of(stage: Stage) -> dict[str, Any]:
    return dict(zip(_switch_names(type(stage)), variant_of(stage), strict=True))


def variant_of(stage: Stage) -> tuple[Any, ...]:
    """The values of its switches."""
    kind: type = type(stage)
    return _switch_getter(kind)(stage)


def _switch_names(kind: type[Stage]) -> list[str]:
    return [name for name, field in kind.fields.items() if field.role is Role.SWITCH]


@functools.cache
def _switch_getter(kind: type[Stage]) -> Getter:
    return _getter(kind.fields[name].path for name in _switch_names(kind))


def _getter(paths: Iterable[str]) -> Getter:
    """Unlike `attrgetter`, it gives a tuple for fewer than two paths as well."""
    listed = list(paths)
    if len(listed) > 1:
        return operator.attrgetter(*listed)
    return lambda stage: tuple(operator.attrgetter(path)(stage) for path in listed)


def _check_against_source(kind: type[Stage], text: str, source: str) -> None:
    switches = set(_switch_names(kind))
    if unnamed := switches - glsl.switches_named_in(text):
        raise WiringError(f"{kind.shader}.comp does not name {_listed(unnamed)} among its switches")
    # A group may hold more than one stage takes from it.
    own = {name for name, field in kind.fields.items() if field.path == name}
    if unknown := own - switches - set(re.findall(r"\w+", source.lower())):
        raise WiringError(f"{kind.__name__} declares {_listed(unknown)}, which {kind.shader}.comp does not have")


def _check_against_program(kind: type[Stage], taken: Mapping[str, bool]) -> None:
    if missing := taken.keys() - kind.fields.keys() - SET_BY_THE_DEVICE:
        raise WiringError(f"{kind.shader}.comp takes {_listed(missing)}, which {kind.__name__} does not declare")
    for name in taken.keys() & kind.fields.keys():
        if taken[name] != (kind.fields[name].role is not Role.UNIFORM):
            truth = "an image or a buffer" if taken[name] else "a uniform"
            raise WiringError(f"{name} is {truth} in {kind.shader}.comp, but not in {kind.__name__}")


def _listed(names: Iterable[str]) -> str:
    return ", ".join(sorted(names))
