"""Reads from SPIR-V what a shader takes: its images and buffers, and where each uniform lies in their block."""

import collections
import itertools
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from ....values.arrays import Array
from .words import Op, instructions_of, module_of

# The specification's numbers for decorations and formats.
BLOCK, ARRAY_STRIDE, MATRIX_STRIDE, NON_READABLE, BINDING, OFFSET, NO_CONTRACTION = 2, 6, 7, 25, 33, 35, 42
_FORMATS = {1: "rgba32float", 3: "r32float", 4: "rgba8unorm", 30: "rgba32uint", 33: "r32uint", 35: "rg32uint"}


class Resource(NamedTuple):
    name: str
    binding: int
    kind: Literal["uniforms", "buffer", "fetched", "write-only", "read-write"]
    format: str = ""  # of an image; for one that is only fetched from, any of its type


class Uniform(NamedTuple):
    words: Array  # of the block, one for each of its numbers
    dtype: type


class UniformBlock:
    """The values of a module's uniforms, as the bytes of their block."""

    def __init__(self, uniforms: Mapping[str, Uniform]) -> None:
        last_word = max(int(each.words.max()) for each in uniforms.values())
        self.data = np.zeros(16 * (last_word // 4 + 1), np.uint8)
        self._uniforms = uniforms
        self._views: dict[type, Any] = {dtype: self.data.view(dtype) for dtype in (np.float32, np.int32)}
        self._values: dict[str, Any] = {}

    def set(self, values: Mapping[str, Any]) -> None:
        for name in self._uniforms.keys() & values.keys():
            value = values[name]
            words, dtype = self._uniforms[name]
            if isinstance(value, np.ndarray):
                self._views[np.int32][words[: value.size]] = np.frombuffer(value.tobytes(), np.int32)[: len(words)]
            elif self._values.get(name) != value:
                self._views[dtype][words] = self._values[name] = value


class Module:
    """Its `resources` are those that some function uses, and its `uniforms` go by their names. `inputs` is `Program`'s.

    glslang gives the number 0 to all that only a dead branch uses, so `code` is the same with the bindings renumbered.
    It also lacks the marks of `precise`, which wgpu would ignore with a line of complaint each.
    """

    def __init__(self, code: bytes) -> None:
        self._defined: dict[int, tuple[int, list[int]]] = {}
        self._names: dict[tuple[int, ...], str] = {}
        self._marks: dict[tuple[int, ...], dict[int, int]] = collections.defaultdict(dict)
        self._reached: set[tuple[int, ...]] = set()  # the start and the first index of each access chain
        self.inputs: dict[str, bool] = {}
        used: set[int] = set()
        bindings = itertools.count()
        kept = [
            each for each in instructions_of(code) if each.opcode != Op.DECORATE or each.operands[1] != NO_CONTRACTION
        ]
        for opcode, words in kept:
            if opcode == Op.DECORATE and words[1] == BINDING:
                words[-1] = next(bindings)
            if opcode in (Op.NAME, Op.MEMBER_NAME):
                at = 1 + (opcode == Op.MEMBER_NAME)
                self._names[*words[:at]] = np.array(words[at:], "<u4").tobytes().partition(b"\0")[0].decode()
            elif opcode in (Op.DECORATE, Op.MEMBER_DECORATE):
                at = 1 + (opcode == Op.MEMBER_DECORATE)
                self._marks[*words[:at]][words[at]] = words[-1]
            elif Op.TYPE_INT <= opcode <= Op.TYPE_POINTER:
                self._defined[words[0]] = opcode, words[1:]
            elif opcode in (Op.CONSTANT, Op.VARIABLE):
                self._defined[words[1]] = opcode, [words[0], *words[2:]]
            elif opcode in (Op.LOAD, Op.ACCESS_CHAIN):
                used.add(words[2])
                self._reached.update([tuple(words[2:4])] if opcode == Op.ACCESS_CHAIN else [])
        self.code = module_of(code, kept)
        self.uniforms: dict[str, Uniform] = {}
        self.resources = [self._resource(each) for each in sorted(used) if BINDING in self._marks.get((each,), ())]
        self.inputs |= {each.name: True for each in self.resources if each.kind != "uniforms"}

    def _resource(self, variable: int) -> Resource:
        marks = self._marks[variable,]
        pointer = self._defined[variable][1][0]
        opcode, operands = self._defined[kind := self._defined[pointer][1][1]]
        if opcode == Op.TYPE_IMAGE:
            texel, *_, is_sampled, format = operands[:7]
            name = self._names[variable,]
            binding = marks[BINDING]
            if is_sampled == 1:
                return Resource(
                    name, binding, "fetched", "r32float" if self._defined[texel][0] == Op.TYPE_FLOAT else "r32uint"
                )
            return Resource(name, binding, "write-only" if NON_READABLE in marks else "read-write", _FORMATS[format])
        if BLOCK not in self._marks[kind,]:
            return Resource(self._names[kind,].lower(), marks[BINDING], "buffer")
        members_read = {self._defined[index][1][1] for start, index in self._reached if start == variable}
        self.inputs |= {self._names[kind, member]: False for member in members_read}
        for member, inner in enumerate(operands):
            own = self._marks[kind, member]
            offsets, dtype = self._layout(inner, own.get(MATRIX_STRIDE, 0))
            self.uniforms[self._names[kind, member]] = Uniform((own[OFFSET] + offsets) // 4, dtype)
        return Resource("", marks[BINDING], "uniforms")

    def _layout(self, kind: int, matrix_stride: int) -> tuple[Array, type]:
        """The byte at which each number of a type lies, and their dtype."""
        opcode, operands = self._defined[kind]
        if opcode in (Op.TYPE_INT, Op.TYPE_FLOAT):
            return np.zeros(1, int), np.float32 if opcode == Op.TYPE_FLOAT else np.int32
        inner, dtype = self._layout(operands[0], matrix_stride)
        count = self._defined[operands[1]][1][1] if opcode == Op.TYPE_ARRAY else operands[1]
        array_stride = self._marks[kind,].get(ARRAY_STRIDE, 0)
        stride = {Op.TYPE_VECTOR: 4, Op.TYPE_MATRIX: matrix_stride, Op.TYPE_ARRAY: array_stride}[Op(opcode)]
        return (stride * np.arange(count)[:, None] + inner).ravel(), dtype
