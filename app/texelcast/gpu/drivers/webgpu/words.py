"""SPIR-V's binary form: a header of five words, and then the instructions."""

import enum
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np


class Op(enum.IntEnum):
    """The specification's numbers, for the instructions that matter here."""

    NAME = 5
    MEMBER_NAME = 6
    LINE = 8
    EXT_INST = 12
    TYPE_BOOL = 20
    TYPE_INT = 21
    TYPE_FLOAT = 22
    TYPE_VECTOR = 23
    TYPE_MATRIX = 24
    TYPE_IMAGE = 25
    TYPE_ARRAY = 28
    TYPE_POINTER = 32
    CONSTANT = 43
    FUNCTION_END = 56
    VARIABLE = 59
    LOAD = 61
    STORE = 62
    COPY_MEMORY = 63
    ACCESS_CHAIN = 65
    ARRAY_LENGTH = 68
    DECORATE = 71
    MEMBER_DECORATE = 72
    VECTOR_SHUFFLE = 79
    COMPOSITE_EXTRACT = 81
    COMPOSITE_INSERT = 82
    IMAGE_FETCH = 95
    IMAGE_READ = 98
    IMAGE_WRITE = 99
    CONTROL_BARRIER = 224
    MEMORY_BARRIER = 225
    ATOMIC_STORE = 228
    PHI = 245
    LOOP_MERGE = 246
    SELECTION_MERGE = 247
    LABEL = 248
    BRANCH = 249
    BRANCH_CONDITIONAL = 250
    SWITCH = 251
    UNREACHABLE = 255
    NO_LINE = 317


class Instruction(NamedTuple):
    opcode: int
    operands: list[int]


def instructions_of(code: bytes) -> Iterator[Instruction]:
    words = np.frombuffer(code, "<u4").tolist()
    start = 5
    while start < len(words):
        length, opcode = divmod(words[start], 1 << 16)
        yield Instruction(opcode, words[start + 1 : start + length])
        start += length


def module_of(original: bytes, instructions: Iterable[Instruction], id_bound: int | None = None) -> bytes:
    """Those instructions under the original's header, which says what number all ids stay below."""
    words = np.frombuffer(original, "<u4", 5).tolist()
    words[3] = id_bound or words[3]
    for opcode, operands in instructions:
        words += [(1 + len(operands)) << 16 | opcode, *operands]
    return np.array(words, "<u4").tobytes()
