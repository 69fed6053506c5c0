"""Checks tables of keys with pydantic, and words its findings for the person who has to mend the file."""

from typing import Annotated, Any, TypeVar

import pydantic

from ..errors import ArgumentError, suggestion

Model = TypeVar("Model", bound=pydantic.BaseModel)


def validated(model: type[Model], data: Any) -> Model:
    try:
        return model.model_validate(data)
    except pydantic.ValidationError as failure:
        error = failure.errors()[0]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in error["loc"]).lstrip(".")
    if error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"] == "missing":
        cause = "this is missing"
    elif error["type"] == "recursion_loop":
        place, cause = place[:40] + "...", "this is nested too deeply"
    else:
        wanted = "a table of keys" if error["type"] == "model_type" else error["msg"].removeprefix("Input should be ")
        known = str(error.get("ctx", {}).get("expected", "")).replace(" or ", ", ").replace("'", "").split(", ")
        cause = (
            f"expected {wanted[0].lower()}{wanted[1:]}, not {error['input']!r:.60}{suggestion(error['input'], known)}"
        )
        cause = cause if wanted != error["msg"] else f"{wanted}, but it is {error['input']!r:.60}"
    raise ArgumentError(f"{place}: {cause}" if place else cause)


def expecting(what: str) -> pydantic.WrapValidator:
    """One message for a value that may take several forms, in place of one for each form."""

    def check(value: Any, handler: Any) -> Any:
        try:
            return handler(value)
        except pydantic.ValidationError:
            raise ValueError(f"expected {what}, not {value!r:.60}") from None

    return pydantic.WrapValidator(check)


Number = Annotated[float, pydantic.Field(strict=True, allow_inf_nan=False)]
Pair = Annotated[tuple[Number, Number], expecting("two numbers")]
Vector = Annotated[tuple[Number, Number, Number], expecting("three numbers")]
Pixels = Annotated[tuple[int, int], expecting("[width, height] in whole pixels")]
Rows = list[list[Number]]
Numbers = Annotated[list[Number] | Rows, expecting("numbers, or rows of numbers")]


class Table(pydantic.BaseModel):
    @pydantic.model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                hint = suggestion(key, cls.model_fields) or f"; expected one of {', '.join(cls.model_fields)}"
                raise ValueError(f"unknown key {key!r}{hint}")
        return data

    def given(self, *leave_out: str) -> dict[str, Any]:
        return {key: value for key, value in self if key in self.model_fields_set and key not in leave_out}
