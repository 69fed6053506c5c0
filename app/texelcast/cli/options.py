"""Options that several commands share. Each has the name and the default of the Python argument."""

import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import click
from click.core import ParameterSource

from .. import errors
from ..errors import ArgumentError
from ..files.images.decoders import IMAGE_SUFFIXES
from ..files.sources import Sources
from ..files.writing import STANDARD_OUTPUT
from ..plan.render.options import DEFAULTS, Option, RenderOptions, Usual, completed, described
from ..plan.render.shot import is_sky
from ..render.renderer import Renderer
from ..scene.camera import Camera
from ..scene.light import EnvironmentLight
from ..scene.material import VALUE_ARGUMENTS
from ..scene.scene import Scene
from ..scene.styling import unusable
from ..values import choices
from ..values.outputs import Output
from .spelling import AMOUNT, COLOR, NUMBERS, OUTPUTS, PLANE, RANGE, SIZE, VECTOR, color_in

Decorator = Callable[[Any], Any]

_METAVARS = {"background": "COLOR|IMAGE"}
PATH = click.Path(path_type=Path, readable=False)


def choice(flag: str, kind: Any, help: str, default: Any = None) -> Decorator:
    kinds = click.Choice(choices.options(kind), case_sensitive=False)
    return click.option(flag, type=kinds, default=default, show_default=default is not None, help=help)


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def output(help: str) -> Decorator:
    return click.option("-o", "--output", type=PATH, required=True, help=help)


def picture_output(help: str) -> Decorator:
    def checked(context: click.Context, parameter: click.Parameter, path: Path) -> Path:
        if path == STANDARD_OUTPUT and sys.stdout.isatty():
            raise click.BadParameter("a terminal cannot show a PNG; send it on with | or >")
        return path

    help += " With -, a PNG goes to standard output."
    return click.option("-o", "--output", type=PATH, required=True, callback=checked, help=help)


def say(text: str) -> None:
    """Prints a result, but never into a picture."""
    click.echo(errors.printable(text), err=click.get_current_context().params.get("output") == STANDARD_OUTPUT)


def name_unused(reason: str, *names: str) -> None:
    """Warns of those of these options that the user gave."""
    context = click.get_current_context()
    given = list(filter(is_given, names))
    errors.name_unused((each.opts[-1] for each in context.command.params if each.name in given), reason)


def is_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE


def renderer(values: dict[str, Any]) -> Renderer:
    if values.get("backend") == "reference":
        name_unused("the reference backend uses no device", "device", "driver")
    return Renderer(values["device"], driver=values["driver"])


_GROUPS = {
    "Camera": "camera cameras pick azimuth elevation eye target projection fov lens distortion up upright",
    "New camera": "to to_fov yaw pitch roll keep",
    "Light": "lighting environment shadows shadow_size exposure tone_mapping matte",
    "Surfaces": "variant texture color mapping tile_size filter wrap shading double_sided "
    "fill nodata alpha linear_light",
    "Lines and points": "wireframe line_width line_color point_size radius as_points columns",
    "Values": "values colormap value_range bands nan_color value_name colorbar",
    "Figures": "ambient_occlusion outlines outline_color crease_angle clip cap_color label",
    "Motion": "animation time turntable frames fps",
    "Running": "backend driver device jobs scheduler overwrite help",
}


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Under headings, with the command's own options first."""
        heading_of = {name: heading for heading, names in _GROUPS.items() for name in names.split()}
        records = [
            (heading_of.get(each.name or "", "Options"), each.get_help_record(ctx))
            for each in self.get_params(ctx)
            if isinstance(each, click.Option)
        ]
        for heading in ("Options", *_GROUPS):
            if rows := [record for own, record in records if record and own == heading]:
                with formatter.section(heading):
                    formatter.write_dl(rows)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Lets a flag whose value is optional stand before a file's name, without taking that for its value."""
        words = [
            f"{word}={_WHEN_BARE[word]}" if word in _WHEN_BARE and not _is_value(word, after) else word
            for word, after in zip(args, [*args[1:], ""], strict=False)
        ]
        return super().parse_args(ctx, words)


_WHEN_BARE = {"--wireframe": "all", "--outlines": "on", "--ambient-occlusion": "on"}


def _is_value(flag: str, word: str) -> bool:
    if flag == "--wireframe":
        return word.lower() in choices.options(choices.Wireframe)
    return bool(re.fullmatch(r"on|off|-?[\d.]+(e-?\d+)?", word, re.IGNORECASE))


overwrite = click.option("--overwrite", is_flag=True, help="Allow the output to replace one of the inputs.")
driver = choice("--driver", choices.Driver, "What runs the shaders.", "auto")
device = together(
    driver, click.option("--device", type=click.IntRange(0), metavar="N", help="A number from `texelcast doctor`.")
)
engine = together(choice("--backend", choices.Backend, "The reference needs no driver, and is slow.", "gpu"), device)
alpha = click.option(
    "--alpha/--no-alpha",
    default=None,
    help="Whether the last of 2 or 4 channels is alpha.  [default: as the file says]",
)
animation = click.option("--animation", metavar="NAME|N", help="Which of a glTF file's clips to play.")
variant = click.option("--variant", metavar="NAME|N", help="Which of a glTF file's sets of materials to use.")
columns = click.option("--columns", metavar="X,Y,Z", help="Of a table of points, by name or by number from 0.")
label = click.option(
    "--label",
    type=(str, VECTOR),
    multiple=True,
    metavar="TEXT X,Y,Z",
    help="Write this at that point; may be repeated.",
)
up = choice("--up", choices.Up, "The model's up axis.  [default: the file's own, or y]")
outputs = together(
    click.option(
        "--outputs",
        type=OUTPUTS,
        default="color",
        show_default=True,
        help=f"Any of {', '.join(choices.options(Output))}.",
    ),
    click.option(
        "--depth-scale", type=float, help="Write depth times this as 16 bits; 1000 turns metres to millimetres."
    ),
)
lens = together(
    click.option("--fov", type=float, help="The vertical field of view in degrees."),
    choice("--lens", choices.Lens, "[default: the camera's own, or pinhole]"),
    click.option("--distortion", type=NUMBERS, help="OpenCV's coefficients, in its order."),
)


def render_flag(name: str, kind: Any, option: Option) -> Decorator:
    """A choice among the names that the type allows, or else a switch, a number or text."""
    flag = f"--{name.replace('_', '-')}"
    if name == "clip":
        return click.option(
            flag, type=PLANE, multiple=True, callback=lambda *given: given[-1] or None, help=option.help
        )
    if kind == bool | float | None:
        return click.option(flag, type=AMOUNT, help=option.help)
    if name.endswith("_color"):
        return click.option(flag, type=COLOR, help=option.help)
    if named := [each for each in (kind, *get_args(kind)) if get_origin(each) is Literal]:
        return choice(
            flag, named[0], option.help, None if isinstance(option.default, Usual) else option.default or None
        )
    if get_args(kind)[:1] == (bool,):
        return click.option(f"{flag}/--no-{flag[2:]}", default=None, help=option.help)
    number = next((each for each in (int, float) if kind == each | None), None)
    return click.option(flag, type=number, metavar=_METAVARS.get(name), default=option.default, help=option.help)


look = together(
    click.option("--size", type=SIZE, help="In pixels.  [default: the background's, camera's or scene's, or 800x600]"),
    *(render_flag(name, *description) for name, description in described(RenderOptions).items()),
    click.option("--texture", type=PATH, metavar="IMAGE", help="Put this image on every material."),
    click.option("--color", type=COLOR, help="Of every material. It multiplies any texture."),
    click.option(
        "--environment", type=PATH, metavar="IMAGE", help="Light the scene with this panorama, such as an HDR."
    ),
    animation,
    variant,
    columns,
    click.option("--tile-size", type=float, help="Mesh units to one copy of the texture, for the plane mapping."),
    choice("--wrap", choices.Wrap, "For every material."),
    click.option(
        "--double-sided/--single-sided", default=None, help="For every material. Single-sided culls back faces."
    ),
    choice("--shading", choices.Shading, "For every material."),
    click.option("--line-width", type=float, help="In pixels."),
    click.option("--line-color", type=COLOR, help="Of the wireframe."),
    click.option("--point-size", type=float, help="In pixels."),
    click.option("--radius", type=float, help="Draw points as spheres and lines as tubes, in the model's units."),
    click.option("--as-points", is_flag=True, help="Draw Gaussian splats as a plain cloud of their centres."),
    click.option("--values", metavar="NAME", help="Colour by height, or by a field such as intensity or class."),
    click.option("--colormap", metavar="NAME", help="Such as magma or coolwarm.  [default: viridis]"),
    click.option("--value-range", type=RANGE, help="What the colour map covers.  [default: all the values]"),
    click.option("--bands", type=int, metavar="N", help="Cut the colour map into so many plain colours."),
    click.option("--nan-color", type=COLOR, help="Of a value that is missing."),
    click.option("--value-name", metavar="TEXT", help="The title of the colour bar."),
    up,
    choice("--projection", choices.Projection, "[default: the camera's own, or perspective]"),
    lens,
)

_MATERIAL = (
    "texture",
    "color",
    "tile_size",
    "wrap",
    "shading",
    "double_sided",
    "line_width",
    "line_color",
    "point_size",
    *VALUE_ARGUMENTS,
)


class Look:
    """The options of `look`, sorted into arguments of `render` and of `Material`, with their files read."""

    def __init__(self, values: dict[str, Any]) -> None:
        self.render: Any = completed({name: values[name] for name in DEFAULTS if values[name] is not None})
        self.material = {name: values[name] for name in _MATERIAL if values[name] is not None}
        self.files: list[Path] = []
        self._photo: Path | None = None
        if "texture" in self.material:
            self.files.append(values["texture"])
            self.material["texture"] = Sources().image(values["texture"])
        if values["environment"]:
            self.files.append(values["environment"])
            light = EnvironmentLight(Sources().light(values["environment"]))
            self.render["lighting"] = [values["lighting"], light] if values["lighting"] else light
        if (text := values["background"]) is not None:
            self.render["background"] = text if is_sky(text) else self._background(text)

    def _background(self, text: str) -> Any:
        try:
            return color_in(text)
        except ArgumentError as error:
            if Path(text).suffix.lower() not in IMAGE_SUFFIXES and not Path(text).exists():
                raise click.BadParameter(str(error), param_hint="--background") from None
        self._photo = Path(text)
        self.files.append(self._photo)
        return Sources().image(self._photo)

    def meet(self, camera: Camera) -> None:
        """Turns a background photograph as that camera has it."""
        if self._photo and camera.size:
            self.render["background"] = Sources().image(self._photo, calibrated=camera.size)

    def name_unused(self, scene: Scene, has_keys: bool = False) -> None:
        """Warns of the options that this scene gives nothing to work on. A viewer's keys can still add outlines."""
        for name, reason in unusable(scene, has_keys or self.render["wireframe"]).items():
            name_unused(reason, name)
