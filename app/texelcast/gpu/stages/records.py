"""Reads the structs that Python fills from the GLSL, so that they are stated once: for the shaders, and for numpy."""

import functools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...values.arrays import Array, ceil_div

Words = Iterator[str]

_VECTOR = re.compile(r"(i?)vec(\d)|mat(\d)(?:x(\d))?")


class Records:
    """The structs in some GLSL, with their fields packed one after another into elements of four words."""

    def __init__(self, source: str, constants: dict[str, Any]) -> None:
        self._structs: dict[str, list[tuple[str, str, tuple[int, ...]]]] = {}
        self.dtype = functools.cache(self._dtype)
        for name, body in re.findall(r"struct (\w+) {(.*?)};", re.sub(r"//.*", "", source), re.DOTALL):
            self._structs[name] = [
                (field, kind, (constants[length],) if length else ())
                for kind, fields in re.findall(r"(\w+) ([^;]+);", body)
                for field, length in re.findall(r"(\w+)(?:\[(\w+)\])?", fields)
            ]

    def _dtype(self, kind: str) -> np.dtype[Any]:
        """A matrix has a row here for each of its columns in GLSL."""
        if kind in self._structs:
            return np.dtype([(field, self.dtype(inner), shape) for field, inner, shape in self._structs[kind]])
        if vector := _VECTOR.fullmatch(kind):
            shape = (int(vector[2]),) if vector[2] else (int(vector[3]), int(vector[4] or vector[3]))
            return np.dtype((np.int32 if vector[1] else np.float32, shape))
        return np.dtype({"int": np.int32, "float": np.float32}[kind])

    def elements(self, struct: str) -> int:
        return ceil_div(self.dtype(struct).itemsize, 16)

    def blank(self, struct: str, count: int) -> Array:
        """Zeroed records, each padded to whole elements."""
        layout = self.dtype(struct)
        fields: Any = {"names": layout.names, "formats": [layout[name] for name in layout.names or ()]}
        return np.zeros(count, np.dtype(fields | {"itemsize": 16 * self.elements(struct)}))

    def loader(self, struct: str) -> str:
        """GLSL for `load_thing(index)`, which makes a Thing of what `thing_element(index, element)` gives."""
        name = struct.lower()
        elements = range(self.elements(struct))
        loads = "".join(f"ivec4 element{element} = {name}_element(index, {element}); " for element in elements)
        words = (f"element{element}.{axis}" for element in elements for axis in "xyzw")
        return f"{struct} load_{name}(int index) {{ {loads}return {self._made_of(words, struct)}; }}"

    def _made_of(self, words: Words, kind: str, shape: tuple[int, ...] = ()) -> str:
        if shape:
            return f"{kind}[]({', '.join(self._made_of(words, kind) for _ in range(shape[0]))})"
        if kind in self._structs:
            return f"{kind}({', '.join(self._made_of(words, *field[1:]) for field in self._structs[kind])})"
        layout = self.dtype(kind)
        form = "intBitsToFloat({})" if layout.base.kind == "f" else "{}"
        return f"{kind}({', '.join(form.format(next(words)) for _ in range(layout.itemsize // 4))})"
