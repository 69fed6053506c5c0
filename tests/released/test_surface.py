"""What has been promised to users. Lines are only ever added to fixtures/surface.txt."""

import ast
import importlib
import inspect
import re

import click
import pytest

import texelcast as tc
from texelcast.cli import texelcast
from texelcast.plan.render.options import DEFAULTS

from ..helpers import ROOT

RECORD = ROOT / "tests/fixtures/surface.txt"
UNLISTED = r", (\w+_(?:wrap|filter))=None"
"""The keywords of `Material` that `Texture` has taken the place of."""
NEED_TORCH = ("torch", "compat.nvdiffrast")
MODULES = ("compat", "compat.pyrender", *NEED_TORCH)
"""The public modules that `import texelcast` leaves out."""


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


def members_of(module_name):
    """Its classes are listed with what they inherit, since the adapters' classes share bases."""
    module = importlib.import_module(f"texelcast.{module_name}")
    for name in module.__all__:
        thing = getattr(module, name)
        yield f"{module_name}.{name}", thing
        if inspect.isclass(thing):
            members = (member for member in dir(thing) if not member.startswith("_") and not hasattr(tuple, member))
            yield from ((f"{module_name}.{name}.{member}", getattr(thing, member)) for member in members)


def module_of(line):
    """The one among MODULES that a line of the record is about, or "" for the package itself."""
    return max((name for name in MODULES if line.startswith(f"{name}.")), key=len, default="")


def described(name, thing):
    made_by_us = thing in (tc.Frame, tc.WarpMap, tc.BatchResult, tc.TexelcastError, tc.TexelcastWarning)
    if made_by_us or not callable(thing):
        return name
    parameters = [each.replace(annotation=each.empty) for each in inspect.signature(thing).parameters.values()]
    return f"{name}{inspect.Signature(parameters)}".replace("<factory>", "...")


def surface(module_name=""):
    if module_name:
        yield from (described(name, thing) for name, thing in members_of(module_name))
        return
    yield from (described(name, thing) for name, thing in public_callables())
    for name, command in texelcast.commands.items():
        yield f"texelcast {name}"
        for option in command.params:
            choices = option.type.choices if isinstance(option.type, click.Choice) else ()
            flags = " ".join(option.opts + option.secondary_opts)
            yield f"texelcast {name} {flags} {'|'.join(map(str, choices))}".strip()


def parsed(line):
    """A line's name, what is given by position, and what is given by name: keywords with defaults, or choices."""
    if line.startswith("texelcast "):
        name, _, choices = line.rpartition(" ") if "|" in line else (line, "", "")
        return name, [], choices.split("|") if choices else []
    name, _, rest = line.partition("(")
    arguments = ast.parse(f"def f({rest or ')'}: pass").body[0].args
    defaults = [None] * (len(arguments.args) - len(arguments.defaults)) + arguments.defaults

    def pairs(names, defaults):
        return [(each.arg, default and ast.unparse(default)) for each, default in zip(names, defaults, strict=True)]

    keywords = pairs(arguments.kwonlyargs, arguments.kw_defaults) + [("**", "any")] * bool(arguments.kwarg)
    return name, pairs(arguments.args, defaults), keywords


def serves(new, old):
    """Whether every call that the old line allowed still means the same."""
    (_, positions, keywords), (_, old_positions, old_keywords) = parsed(new), parsed(old)
    remaining = iter(keywords)
    added = positions[len(old_positions) :] + [each for each in keywords if each not in old_keywords]
    return (
        len(positions) >= len(old_positions)
        and all(
            now == before or before == (now[0], None)  # a required argument may gain a default
            for now, before in zip(positions, old_positions, strict=False)
        )
        and all(each in remaining for each in old_keywords)
        and all(each[1] is not None for each in added if isinstance(each, tuple))
    )


def as_help_shows_it(line):
    return re.sub(UNLISTED, "", line) if line.startswith("Material(") else line


def test_the_keywords_that_left_the_signature_still_work():
    lines = [line for line in RECORD.read_text(encoding="utf-8").splitlines() if line.startswith("Material(")]
    names = set(re.findall(UNLISTED, "\n".join(lines)))
    assert len(names) == 26
    for name in names:
        value = "mirror" if name.endswith("wrap") else "area"
        assert getattr(tc.Material(), name) is None
        assert getattr(tc.Material(**{name: value}).replace(color="red"), name) == value


@pytest.mark.parametrize(
    "module_name", [pytest.param(name, marks=[pytest.mark.heavy] * (name in NEED_TORCH)) for name in ("", *MODULES)]
)
def test_all_that_is_on_record_is_still_there_and_all_that_is_there_is_on_record(module_name):
    today = {parsed(line)[0]: line for line in surface(module_name)}
    recorded = [line for line in RECORD.read_text(encoding="utf-8").splitlines() if module_of(line) == module_name]
    assert [line for line in recorded if parsed(line)[0] not in today] == []
    assert [line for line in recorded if not serves(today[parsed(line)[0]], as_help_shows_it(line))] == []
    assert [line for line in today.values() if line not in recorded] == [], "add these lines to the end of the record"


@pytest.mark.parametrize(
    ("new", "allowed"),
    [
        ("f(a, b=1, *, c=2, d=3)", True),
        ("f(a=None, b=1, e=0, *, c=2, g=0, d=3, **more)", True),
        ("f(a, *, c=2, d=3)", False),
        ("f(a, e=0, b=1, *, c=2, d=3)", False),
        ("f(a, b=5, *, c=2, d=3)", False),
        ("f(a, b=1, *, d=3, c=2)", False),
        ("f(a, b=1, *, c=2)", False),
        ("f(a, b=1, *, c=2, d=3, needed)", False),
    ],
)
def test_a_signature_may_only_grow(new, allowed):
    assert serves(new, "f(a, b=1, *, c=2, d=3)") == allowed


@pytest.mark.parametrize(("choices", "allowed"), [("a|b|c|d", True), ("a|c", False), ("b|a|c", False)])
def test_a_flags_choices_may_only_grow(choices, allowed):
    assert serves(f"texelcast view --x {choices}", "texelcast view --x a|b|c") == allowed


def test_everything_public_is_documented():
    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").rglob("*.md"))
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
    assert compared
    assert {name: flags[name] for name in compared} == {name: arguments[name].default for name in compared}


def test_each_render_option_shows_in_every_signature_docstring_and_command():
    for function in (tc.render, tc.batch, tc.show):
        parameters = inspect.signature(function).parameters
        assert {name: parameters[name].default for name in DEFAULTS} == DEFAULTS
        assert all(f"    {name}: " in function.__doc__ for name in DEFAULTS)
    for command in ("render", "batch", "view"):
        assert {option.name for option in texelcast.commands[command].params} >= DEFAULTS.keys()
    with pytest.raises(TypeError, match="'backgrund'; did you mean 'background'"):
        tc.render(tc.Node(), backgrund="red")


if __name__ == "__main__":  # adds what is new to the record
    known = RECORD.read_text(encoding="utf-8").splitlines()
    new = [line for name in ("", *MODULES) for line in surface(name) if line not in known]
    RECORD.write_text("\n".join([*known, *new]) + "\n")
