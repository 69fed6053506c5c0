"""Reads from SPIR-V what a shader takes: its images and buffers, and where each uniform lies in their block."""

import collections
import itertools
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from ....values.arrays import Array

# The specification's numbers for instructions, decorations and formats.
NAME, MEMBER_NAME, INT, FLOAT, VECTOR, MATRIX, IMAGE, ARRAY, POINTER = 5, 6, 21, 22, 23, 24, 25, 28, 32
CONSTANT, VARIABLE, LOAD, ACCESS_CHAIN, DECORATE, MEMBER_DECORATE, STRUCT = 43, 59, 61, 65, 71, 72, 30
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


class Module:
    """Its `resources` are those that some function uses, and its `uniforms` go by their names.

    glslang gives the number 0 to all that only a dead branch uses, so `code` is the same with the bindings renumbered.
    It also lacks the marks of `precise`, which wgpu would ignore with a line of complaint each.
    """

    def __init__(self, code: bytes) -> None:
        self._defined: dict[int, tuple[int, list[int]]] = {}
        self._names: dict[tuple[int, ...], str] = {}
        self._marks: dict[tuple[int, ...], dict[int, int]] = collections.defaultdict(dict)
        used, bindings, whole = set(), itertools.count(), np.frombuffer(code, "<u4").copy()
        kept = np.ones(len(whole), bool)
        for end, opcode, words in _instructions(whole.tolist()):
            if opcode == DECORATE and words[1] == NO_CONTRACTION:
                kept[end - 3 : end] = False
            if opcode == DECORATE and words[1] == BINDING:
                whole[end - 1] = words[-1] = next(bindings)
            if opcode in (NAME, MEMBER_NAME):
                at = 1 + (opcode == MEMBER_NAME)
                self._names[*words[:at]] = np.array(words[at:], "<u4").tobytes().partition(b"\0")[0].decode()
            elif opcode in (DECORATE, MEMBER_DECORATE):
                at = 1 + (opcode == MEMBER_DECORATE)
                self._marks[*words[:at]][words[at]] = words[-1]
            elif INT <= opcode <= POINTER:
                self._defined[words[0]] = opcode, words[1:]
            elif opcode in (CONSTANT, VARIABLE):
                self._defined[words[1]] = opcode, [words[0], *words[2:]]
            elif opcode in (LOAD, ACCESS_CHAIN):
                used.add(words[2])
        self.code = whole[kept].tobytes()
        self.uniforms: dict[str, Uniform] = {}
        self.resources = [self._resource(each) for each in sorted(used) if BINDING in self._marks.get((each,), ())]

    def _resource(self, variable: int) -> Resource:
        marks, pointer = self._marks[variable,], self._defined[variable][1][0]
        opcode, operands = self._defined[kind := self._defined[pointer][1][1]]
        if opcode == IMAGE:
            texel, *_, is_sampled, format = operands[:7]
            name, binding = self._names[variable,], marks[BINDING]
            if is_sampled == 1:
                return Resource(name, binding, "fetched", "r32float" if self._defined[texel][0] == FLOAT else "r32uint")
            return Resource(name, binding, "write-only" if NON_READABLE in marks else "read-write", _FORMATS[format])
        if BLOCK not in self._marks[kind,]:
            return Resource(self._names[kind,].lower(), marks[BINDING], "buffer")
        for member, inner in enumerate(operands):
            own = self._marks[kind, member]
            offsets, dtype = self._layout(inner, own.get(MATRIX_STRIDE, 0))
            self.uniforms[self._names[kind, member]] = Uniform((own[OFFSET] + offsets) // 4, dtype)
        return Resource("", marks[BINDING], "uniforms")

    def _layout(self, kind: int, matrix_stride: int) -> tuple[Array, type]:
        """The byte at which each number of a type lies, and their dtype."""
        opcode, operands = self._defined[kind]
        if opcode in (INT, FLOAT):
            return np.zeros(1, int), np.float32 if opcode == FLOAT else np.int32
        inner, dtype = self._layout(operands[0], matrix_stride)
        count = self._defined[operands[1]][1][1] if opcode == ARRAY else operands[1]
        stride = {VECTOR: 4, MATRIX: matrix_stride, ARRAY: self._marks[kind,].get(ARRAY_STRIDE, 0)}[opcode]
        return (stride * np.arange(count)[:, None] + inner).ravel(), dtype


def _instructions(words: list[int]) -> Iterator[tuple[int, int, list[int]]]:
    """Where each ends, its opcode and its operands."""
    at = 5
    while at < len(words):
        length, opcode = divmod(words[at], 1 << 16)
        yield at + length, opcode, words[at + 1 : at + length]
        at += length
