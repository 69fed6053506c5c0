"""The reference is made without running the source. This fetches the docstrings and defaults that need an import."""

import inspect
from typing import Any

import griffe

import texelcast


class ImportedDocstrings(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: Any) -> None:
        owner = getattr(texelcast, func.parent.name, None) if func.parent and func.parent.is_class else texelcast
        imported = getattr(owner, func.name, None)
        if (
            inspect.isfunction(imported)
            and imported.__doc__
            and f"{imported.__module__}.{imported.__qualname__}" == func.path
        ):
            func.docstring = griffe.Docstring(inspect.getdoc(imported) or "", parent=func, parser="google")
            func.docstring.parser_options = {"warnings": False}


class ImportedDefaults(griffe.Extension):
    """A reader wants a default's value, and not the name of a constant or the code that makes it."""

    def on_package(self, *, pkg: griffe.Module, **_: Any) -> None:
        griffe.DataclassesExtension().on_package(pkg=pkg)  # which would otherwise come after this
        for name in texelcast.__all__ if pkg.name == "texelcast" else ():
            if callable(thing := getattr(texelcast, name)):
                _show_values(pkg.modules_collection[f"{thing.__module__}.{name}"], thing)


def _show_values(described: griffe.Object, thing: Any) -> None:
    if isinstance(described, griffe.Class):
        for name, method in described.functions.items():
            _show_values(method, getattr(thing, name))
    elif isinstance(described, griffe.Function):
        for name, parameter in inspect.signature(thing).parameters.items():
            if name in described.parameters and parameter.default is not parameter.empty:
                is_plain = isinstance(parameter.default, str | int | float | tuple | None)
                described.parameters[name].default = repr(parameter.default) if is_plain else "..."
