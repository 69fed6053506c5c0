"""The options of a render, each stated once.

An option that is added to `KeywordOptions` shows in the signature and docstring of `render`, `batch` and `show`, and
becomes a flag of each command that draws. What is left is to use it in shot.py, unless it is an effect.
"""

import inspect
from collections.abc import Callable, Sequence
from typing import Annotated, Any, NamedTuple, TypedDict, TypeVar, get_type_hints

from numpy.typing import ArrayLike

from ...errors import suggestion
from ...scene.light import EnvironmentLight, PunctualLight
from ...values.choices import Filter, Mapping, Samples, ToneMapping, Wireframe
from ...values.color import ColorLike
from ...values.image import ImageLike
from .light.lights import Lights

Function = TypeVar("Function", bound=Callable[..., Any])


class Usual(str):
    """A default that a scene's own options take the place of, unlike the same word from the caller."""

    __slots__ = ()


HEADLIGHT: Any = Usual("headlight")
OUTLINE_WIDTH = 1.5
OUTLINE_COLOR = "#1a1a1a"
CREASE_ANGLE = 35


class Option(NamedTuple):
    default: Any
    doc: str
    help: str  # of its flag
    is_effect: bool = False  # whether it asks for the post-process of its name


class LeadingOptions(TypedDict, total=False):
    """Those that `render` also takes by position."""

    samples: Annotated[
        Samples,
        Option(4, "1, 4 or 16 for each pixel, to smooth the edges in `color`.", "For each pixel, to smooth edges."),
    ]
    lighting: Annotated[
        Lights,
        Option(
            HEADLIGHT,
            '"headlight"; "studio"; "scene" for its own lights; "none" for the surfaces\' own colours; or a list of '
            "lights, which may have those names in it.",
            "With none, surfaces show their own colours.  [default: the scene's own, or headlight]",
        ),
    ]
    wireframe: Annotated[
        bool | Wireframe,
        Option(
            False,
            'edges for every material: "all" (or True), "hidden", "overlay" or "off". False leaves each as it is.',
            "Draw the faces' edges; alone, it means all.",
        ),
    ]


class KeywordOptions(TypedDict, total=False):
    background: Annotated[
        ColorLike | ImageLike | EnvironmentLight | None,
        Option(
            None,
            'a colour; an image (height, width[, channels]); an `EnvironmentLight`, or "environment" for that of the '
            "lighting. By default the scene's own, or transparent.",
            "Or the word environment.  [default: the scene's own, or transparent]",
        ),
    ]
    mapping: Annotated[Mapping | None, Option(None, "replaces each material's own.", "For every material.")]
    filter: Annotated[Filter | None, Option(None, "replaces each material's own.", "For every material.")]
    shadows: Annotated[
        bool | Sequence[PunctualLight] | None,
        Option(
            None,
            "whether lights cast shadows, or a list of the lights that do. In the studio, a shadow also falls on the "
            "ground.",
            "Cast shadows.",
        ),
    ]
    shadow_size: Annotated[
        int | None,
        Option(None, "texels along the side of a shadow map; 1024 by default. More are sharper.", "[default: 1024]"),
    ]
    exposure: Annotated[float | None, Option(None, "in stops; each stop doubles the light.", "In stops.  [default: 0]")]
    tone_mapping: Annotated[
        ToneMapping | None,
        Option(
            None,
            '"neutral" for Khronos\'s PBR Neutral, which the studio has by default; "none"; or "gamma" to '
            "shade as pyrender does, with a plain gamma of 2.2, and colours mixed as they are encoded.",
            "[default: none, or neutral in the studio]",
        ),
    ]
    matte: Annotated[
        bool | None,
        Option(
            None, "draw every material without highlights, normal textures or occlusion.", "No highlights or bumps."
        ),
    ]
    colorbar: Annotated[
        bool | str | None,
        Option(
            None,
            "whether to draw a colour bar for each material that shows values, or else the title of such a bar.",
            "Draw a bar that shows which colour is which value.",
        ),
    ]
    ambient_occlusion: Annotated[
        bool | float | None,
        Option(
            None,
            "whether near things shut out ambient and environment light, or else how far away they still do, in the "
            "world's units. By default only a bare cloud has it, in the studio and the viewer.",
            "Darken corners and hollows. A number says how far away things still shut out the light.",
        ),
    ]
    outlines: Annotated[
        bool | float | None,
        Option(
            None,
            f"whether to outline silhouettes and creases, or else the width in pixels; True is {OUTLINE_WIDTH}.",
            f"Draw lines along silhouettes and creases, so many pixels wide; alone, it means {OUTLINE_WIDTH}.",
        ),
    ]
    outline_color: Annotated[
        ColorLike | None, Option(None, "of those lines; nearly black by default.", "[default: nearly black]")
    ]
    crease_angle: Annotated[
        float | None,
        Option(
            None,
            f"the degrees by which two faces must bend for a line to run between them; {CREASE_ANGLE} by default.",
            f"Outline the edges that bend by more degrees than this.  [default: {CREASE_ANGLE}]",
        ),
    ]
    clip: Annotated[
        ArrayLike | None,
        Option(
            None,
            "up to six planes that cut the scene, each a pair of a point and a normal in the world. The normal points "
            "to what is cut away.",
            "Cut away what this point's normal points to. It may be given several times.",
        ),
    ]
    cap_color: Annotated[
        ColorLike | None,
        Option(
            None,
            'of the faces that close a solid where it is cut; by default its own. "transparent" leaves it open.',
            "Of a cut solid's section.  [default: the solid's own]",
        ),
    ]


class RenderOptions(LeadingOptions, KeywordOptions):
    pass


def described(group: type) -> dict[str, tuple[Any, Option]]:
    """The type and the description of each option in a group."""
    hints = get_type_hints(group, include_extras=True)
    return {name: (hint.__origin__, hint.__metadata__[0]) for name, hint in hints.items()}


DEFAULTS: dict[str, Any] = {name: option.default for name, (_, option) in described(RenderOptions).items()}


def completed(options: Any, liked: Any = ()) -> RenderOptions:
    """The options, with the scene's liking, or else the default, for each that is left out."""
    if liked:
        given = {name: value for name, value in options.items() if not (value is None or isinstance(value, Usual))}
        options = dict(liked) | given
    for name in options.keys() - DEFAULTS.keys():
        raise TypeError(f"got an unexpected keyword argument {name!r}{suggestion(name, DEFAULTS)}")
    return DEFAULTS | options


def lists_options(group: type, before: str | None = None) -> Callable[[Function], Function]:
    """Spells a group out in a function's signature, in place of its **options, and at the end of its docstring."""

    def apply(function: Any) -> Any:
        signature = inspect.signature(function)
        options = described(group)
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
