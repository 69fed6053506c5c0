"""Reads GLSL as text, with no help from the product: what a shader's `main` can reach, and what it writes."""

import functools
import re
from typing import NamedTuple

_FUNCTION = re.compile(r"^\w+ (\w+)\([^;{]*\) \{(?:[^\n]*\}$|.*?^\})", re.MULTILINE | re.DOTALL)
_MACRO = re.compile(r"^#define (\w+)((?:.*\\\n)*.*)", re.MULTILINE)
_CONSTANT = re.compile(r"^(?:const )?\w+ (\w+)(?:\[.*\])* = .*;", re.MULTILINE)
_UNIFORM = re.compile(
    r"^(?:layout\(\w+\) (?:writeonly )?uniform \w+|uniform \w+|READ_\w+\(\w+\)) ([^;]+);", re.MULTILINE
)
_BLOCK = re.compile(r"^layout\(std430\) buffer (\w+) \{(.*?)\};", re.MULTILINE | re.DOTALL)


class Access(NamedTuple):
    used: frozenset[str]  # uniforms, images and buffers, by the names that the host gives them
    written: frozenset[str]
    words: frozenset[str]  # all that occur in what `main` reaches


def functions_in(source):
    return [found[1] for found in _FUNCTION.finditer(re.sub(r"//.*", "", source))]


def reached_from_main(source):
    bodies = {}
    for found in (*_FUNCTION.finditer(source), *_MACRO.finditer(source), *_CONSTANT.finditer(source)):
        bodies[found[1]] = bodies.get(found[1], "") + "\n" + found[0]
    reached = ["main"]
    for name in reached:
        reached += [word for word in dict.fromkeys(_words_in(bodies[name])) if word in bodies and word not in reached]
    return "".join(bodies[name] for name in reached)


def _words_in(code):
    """Without the fields of structs."""
    return re.findall(r"(?<![.\w])[A-Za-z_]\w*", code)


def _names_in(declarations):
    return re.findall(r"(\w+)(?:\[[^]]*\])?\s*(?:[,;]|$)", declarations)


@functools.lru_cache(1024)
def access_of(source):
    """Branches that a variant never takes count too. A local variable is mistaken for a uniform of the same name."""
    code = reached_from_main(source)
    words = set(_words_in(code))
    inputs = {name: [name] for found in _UNIFORM.findall(source) for name in _names_in(found)}
    inputs |= {block.lower(): _names_in(members) for block, members in _BLOCK.findall(source)}
    stored = set(re.findall(r"(?:imageStore|imageAtomic[#\w]+|atomic[#\w]+)\((\w+)", code))
    stored |= set(re.findall(r"(?<![.\w])(\w+)(?:\[(?:[^][]|\[[^]]*\])*\]|\.\w+)* [-+|]?= ", code)) & {
        member for _, members in _BLOCK.findall(source) for member in _names_in(members)
    }
    used = {name for name, members in inputs.items() if words.intersection(members)}
    written = {name for name, members in inputs.items() if stored.intersection(members)}
    return Access(frozenset(used), frozenset(written), frozenset(words))
