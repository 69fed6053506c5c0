"""The options of a render, each stated once.

An option that is added to `KeywordOptions` shows in the signature and docstring of `render`, `batch` and `show`, and
becomes a flag of each command that draws. What is left is to use it in the planner.
"""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple, TypedDict, TypeVar, get_type_hints

from ..errors import suggestion
from ..values.choices import Filter, Mapping, Samples, Wireframe
from ..values.color import ColorLike
from ..values.image import ImageLike
from .lights import Lights

Function = TypeVar("Function", bound=Callable[..., Any])


class Option(NamedTuple):
    default: Any
    doc: str
    help: str  # of its flag


class LeadingOptions(TypedDict, total=False):
    """Those that `render` also takes by position."""

    samples: Annotated[
        Samples,
        Option(4, "1, 4 or 16 for each pixel, to smooth the edges in `color`.", "For each pixel, to smooth edges."),
    ]
    lighting: Annotated[
        Lights,
        Option(
            "headlight",
            '"headlight", "none" for the surfaces\' own colours, or a list of lights.',
            "With none, surfaces show their own colours.",
        ),
    ]
    wireframe: Annotated[
        bool | Wireframe,
        Option(
            False,
            'outlines for every material: "all" (or True), "hidden", "overlay" or "off". False leaves each as it is.',
            "Draw the faces' outlines; alone, it means all.",
        ),
    ]


class KeywordOptions(TypedDict, total=False):
    background: Annotated[
        ColorLike | ImageLike | None,
        Option(
            None,
            "a colour, or an image (height, width[, channels]). By default the scene's own, or transparent.",
            "[default: the scene's own, or transparent]",
        ),
    ]
    mapping: Annotated[Mapping | None, Option(None, "replaces that of every material.", "For every material.")]
    filter: Annotated[Filter | None, Option(None, "replaces that of every material.", "For every material.")]


class RenderOptions(LeadingOptions, KeywordOptions):
    pass


def described(group: type) -> dict[str, tuple[Any, Option]]:
    """The type and the description of each option in a group."""
    hints = get_type_hints(group, include_extras=True)
    return {name: (hint.__origin__, hint.__metadata__[0]) for name, hint in hints.items()}


DEFAULTS: dict[str, Any] = {name: option.default for name, (_, option) in described(RenderOptions).items()}


def completed(options: Any) -> RenderOptions:
    """The options, with the default for each that is left out."""
    for name in options.keys() - DEFAULTS.keys():
        raise TypeError(f"got an unexpected keyword argument {name!r}{suggestion(name, DEFAULTS)}")
    return DEFAULTS | options


def lists_options(group: type, before: str | None = None) -> Callable[[Function], Function]:
    """Spells a group out in a function's signature, in place of its **options, and at the end of its docstring."""

    def apply(function: Any) -> Any:
        signature, options = inspect.signature(function), described(group)
        own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
        place = [each.name for each in own].index(before) if before else len(own)
        own[place:place] = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.default, annotation=kind)
            for name, (kind, option) in options.items()
            if name not in signature.parameters
        ]
        function.__signature__ = signature.replace(parameters=own)
        lines = (f"    {name}: {option.doc}" for name, (_, option) in options.items())
        function.__doc__ = "\n".join([inspect.cleandoc(function.__doc__ or ""), *lines])
        return function

    return apply
