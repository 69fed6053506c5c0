"""What has been promised to users. A line of fixtures/surface.txt may be added or grow options, but never go."""

import fnmatch
import inspect
import tomllib

import click
import pytest

import texelcast as tc
from texelcast.cli import texelcast

from .helpers import ROOT


def public_callables():
    for name in tc.__all__:
        thing = getattr(tc, name)
        if inspect.ismodule(thing):
            yield from ((f"{name}.{member}", getattr(thing, member)) for member in thing.__all__)
        elif callable(thing):
            yield name, thing
        if inspect.isclass(thing) and not issubclass(thing, BaseException):
            members = (member for member in vars(thing) if not member.startswith("_"))
            yield from ((f"{name}.{member}", getattr(thing, member)) for member in members)


def described(name, thing):
    made_by_us = thing in (tc.Frame, tc.WarpMap, tc.BatchResult, tc.TexelcastError, tc.TexelcastWarning)
    if made_by_us or not callable(thing):
        return name
    parameters = [each.replace(annotation=each.empty) for each in inspect.signature(thing).parameters.values()]
    return f"{name}{inspect.Signature(parameters)}"


def surface():
    yield from (described(name, thing) for name, thing in public_callables())
    for name, command in texelcast.commands.items():
        yield f"texelcast {name}"
        for option in command.params:
            choices = option.type.choices if isinstance(option.type, click.Choice) else ()
            yield f"texelcast {name} {' '.join(option.opts)} {'|'.join(map(str, choices))}".strip()


def test_the_public_signatures_and_flags_are_those_on_record():
    assert list(surface()) == (ROOT / "tests/fixtures/surface.txt").read_text().splitlines()


def test_everything_public_is_documented():
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    for name, thing in public_callables():
        assert inspect.getdoc(thing), name
        assert name.split(".")[-1] in manual, name
    for command in texelcast.commands.values():
        for option in command.params:
            assert isinstance(option, click.Argument) or max(option.opts, key=len) in manual, option.opts


@pytest.mark.parametrize(
    ("command", "functions"),
    [
        ("render", [tc.render, tc.write_video]),
        ("view", [tc.show]),
        ("batch", [tc.batch]),
        ("warp", [tc.warp, tc.WarpMap.apply]),
        ("rectify", [tc.rectify, tc.WarpMap.apply]),
    ],
)
def test_a_flag_has_the_default_of_its_argument(command, functions):
    arguments = {name: each for function in functions for name, each in inspect.signature(function).parameters.items()}
    required = ["a"] if command == "view" else ["a", "-o", "b"]
    flags = texelcast.commands[command].make_context(command, required).params
    shared = [name for name in flags.keys() & arguments.keys() if flags[name] is not None]
    compared = [name for name in shared if arguments[name].default is not inspect.Parameter.empty]
    assert len(compared) >= 2
    assert {name: flags[name] for name in compared} == {name: arguments[name].default for name in compared}


def test_every_file_of_the_product_is_packaged():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]
    patterns = ["*.py", *settings["package-data"]["*"]]
    for package, folder in settings["package-dir"].items():
        for path in (ROOT / folder).rglob("*.*"):
            if "__pycache__" not in path.parts:
                assert ".".join([package, *path.parent.relative_to(ROOT / folder).parts]) in settings["packages"], path
                assert any(fnmatch.fnmatch(path.name, pattern) for pattern in patterns), path
