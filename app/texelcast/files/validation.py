"""Words pydantic's findings for the person who has to mend the file."""

from typing import Any, TypeVar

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
