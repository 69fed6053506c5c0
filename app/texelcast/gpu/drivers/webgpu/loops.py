"""Rewrites the loops of a SPIR-V module so that they survive wgpu's translation to Metal and HLSL.

naga, which does that, writes a loop's continue block at the top of the next turn. The values of the body are out of
scope there, so it works them out anew, from variables that may have changed since; for a call's result it cannot.
It does the same with the condition of a `do … while`. But it keeps each OpPhi in a variable of its own. So all those
values are passed through one.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from .words import Instruction, Op, instructions_of, module_of

_HAVE_NO_VALUE = {Op.LINE, Op.NO_LINE, Op.STORE, Op.COPY_MEMORY, Op.IMAGE_WRITE, Op.ATOMIC_STORE}
_HAVE_NO_VALUE |= {Op.CONTROL_BARRIER, Op.MEMORY_BARRIER}
_CONTROL_FLOW = range(Op.LOOP_MERGE, Op.UNREACHABLE + 1)

# Most operands name values. These tell which are plain numbers: all from some place on, or just one.
_FIRST_LITERAL: dict[int, int] = {
    Op.LINE: 0,
    Op.LOAD: 3,
    Op.STORE: 2,
    Op.ARRAY_LENGTH: 3,
    Op.VECTOR_SHUFFLE: 4,
    Op.COMPOSITE_EXTRACT: 3,
    Op.COMPOSITE_INSERT: 4,
    Op.LOOP_MERGE: 0,
    Op.SELECTION_MERGE: 0,
    Op.BRANCH_CONDITIONAL: 1,
    Op.SWITCH: 1,
}
_ONLY_LITERAL: dict[int, int] = {Op.EXT_INST: 3, Op.IMAGE_FETCH: 4, Op.IMAGE_READ: 4, Op.IMAGE_WRITE: 3}
_TARGETS: dict[int, slice] = {Op.BRANCH: slice(1), Op.BRANCH_CONDITIONAL: slice(1, 3), Op.SWITCH: slice(1, None, 2)}

Block = list[Instruction]
"""From a label up to the next."""


class _Use(NamedTuple):
    instruction: Instruction
    place: int  # among its operands


def with_portable_loops(code: bytes) -> bytes:
    return _Rewriter(code).rewritten()


class _Rewriter:
    def __init__(self, code: bytes) -> None:
        self._code = code
        self._preamble: Block = []
        self._blocks: dict[int, Block] = {}
        block = self._preamble
        for instruction in instructions_of(code):
            if instruction.opcode == Op.LABEL:
                block = self._blocks[instruction.operands[0]] = []
            block.append(instruction)
        self._new_ids = itertools.count(int.from_bytes(code[12:16], "little"))
        self._booleans = [each.operands[0] for each in self._preamble if each.opcode == Op.TYPE_BOOL]
        self._followers: dict[int, int] = {}  # the blocks that were split off, by those that they follow

    def rewritten(self) -> bytes:
        labels = list(self._blocks)
        for header in labels:
            for instruction in list(self._blocks[header]):
                if instruction.opcode == Op.LOOP_MERGE:
                    self._mend(header, *instruction.operands[:2])
        in_order = (self._blocks[each] for label in labels for each in (label, self._followers.get(label)) if each)
        return module_of(self._code, itertools.chain(self._preamble, *in_order), next(self._new_ids))

    def _mend(self, header: int, merge: int, continuing: int) -> None:
        body = self._reached_from(header, but_not={merge, continuing})
        tail = self._reached_from(continuing, but_not={merge, header})
        if entries := [label for label in body if continuing in self._successors(label)]:
            self._pass_values(body, entries, tail, (header, merge))
            for label in tail:
                if {header, merge} == set(self._successors(label)):
                    self._pass_condition(label)

    def _pass_values(self, body: list[int], entries: list[int], tail: list[int], exits: tuple[int, int]) -> None:
        """Gives the tail's first block a phi for each value of the body that the tail takes, or hands on."""
        made = (each for label in body for each in _own(self._blocks[label]) if _has_value(each))
        types = {each.operands[1]: each.operands[0] for each in made}
        phis: dict[int, Instruction] = {}
        for instruction, place in [*self._uses_in(tail), *self._handed_on(tail, exits)]:
            if (value := instruction.operands[place]) in types:
                if value not in phis:
                    sources = [word for entry in entries for word in (value, entry)]
                    phis[value] = Instruction(Op.PHI, [types[value], next(self._new_ids), *sources])
                instruction.operands[place] = phis[value].operands[1]
        self._blocks[tail[0]][1:1] = phis.values()

    def _pass_condition(self, label: int) -> None:
        """Moves the block's branch into a block of its own, where a phi holds the condition."""
        block = self._blocks[label]
        follower = self._followers[label] = next(self._new_ids)
        for instruction, place in self._handed_on([label], self._successors(label)):
            instruction.operands[place + 1] = follower
        end = block.index(branch := _branch_of(block))
        phi = Instruction(Op.PHI, [self._booleans[0], next(self._new_ids), branch.operands[0], label])
        branch.operands[0] = phi.operands[1]
        self._blocks[follower] = [Instruction(Op.LABEL, [follower]), phi, *block[end:]]
        block[end:] = [Instruction(Op.BRANCH, [follower])]

    def _uses_in(self, tail: list[int]) -> Iterator[_Use]:
        for label in tail:
            for instruction in _own(self._blocks[label]):
                if label != tail[0] or instruction.opcode != Op.PHI:  # those are set at the end of the body
                    yield from (_Use(instruction, place) for place in _places_of_values(instruction))

    def _handed_on(self, sources: list[int], targets: tuple[int, ...]) -> Iterator[_Use]:
        """The values that the targets' phis take from those blocks."""
        for phi in (each for label in targets for each in self._blocks[label] if each.opcode == Op.PHI):
            places = range(2, len(phi.operands), 2)
            yield from (_Use(phi, place) for place in places if phi.operands[place + 1] in sources)

    def _reached_from(self, start: int, but_not: set[int]) -> list[int]:
        reached = [start]
        seen = but_not | {start}
        for label in reached:
            new = [each for each in dict.fromkeys(self._successors(label)) if each not in seen]
            reached += new
            seen.update(new)
        return reached

    def _successors(self, label: int) -> tuple[int, ...]:
        opcode, operands = _branch_of(self._blocks[label])
        return tuple(operands[_TARGETS[opcode]]) if opcode in _TARGETS else ()


def _own(block: Block) -> Iterator[Instruction]:
    """A function's last block is followed by the head of the next function."""
    return itertools.takewhile(lambda each: each.opcode != Op.FUNCTION_END, block)


def _branch_of(block: Block) -> Instruction:
    """Or whatever else ends it."""
    return next(each for each in reversed(block) if Op.BRANCH <= each.opcode <= Op.UNREACHABLE)


def _has_value(instruction: Instruction) -> bool:
    """If so, its first two operands are the value's type and its id."""
    return instruction.opcode not in _HAVE_NO_VALUE and instruction.opcode not in _CONTROL_FLOW


def _places_of_values(instruction: Instruction) -> Iterator[int]:
    opcode, operands = instruction
    places = range(2 if _has_value(instruction) else 0, _FIRST_LITERAL.get(opcode, len(operands)))
    return (place for place in places if place != _ONLY_LITERAL.get(opcode))
