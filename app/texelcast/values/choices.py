"""Every named choice, spelled as in Python, on the command line and in scene files.

The name of a mapping, filter or lens is also the name of its GLSL file and of its numpy twin: both are found from here.
"""

from numbers import Integral
from typing import Any, Literal, TypeVar

from ..errors import ArgumentError, suggestion

Mapping = Literal["projective", "plane", "bilinear", "affine"]
Filter = Literal["nearest", "bilinear", "bicubic", "trilinear", "anisotropic", "area"]
Wrap = Literal["repeat", "clamp", "mirror"]
WarpMapping = Literal["projective", "bilinear"]
WarpWrap = Literal[Wrap, "fill"]
Fit = Literal["projective", "affine"]
Keep = Literal["valid", "all", "focal"]
Content = Literal["color", "light", "data", "labels"]
Blend = Literal["robust", "mean"]
Unseen = Literal["fill", "clear"]
Map = Literal["color", "normal", "occlusion", "metallic_roughness", "emissive"]
Per = Literal["vertex", "face"]
Projection = Literal["perspective", "parallel"]
Lens = Literal["pinhole", "fisheye", "cylindrical", "equirectangular"]
AlphaMode = Literal["blend", "cutout", "opaque"]
Shading = Literal["auto", "smooth", "flat"]
Wireframe = Literal["off", "all", "hidden", "overlay"]
Lighting = Literal["headlight", "none", "studio", "scene"]
ToneMapping = Literal["none", "neutral", "gamma"]
RotationOrder = Literal["zyx", "zxy", "yzx", "yxz", "xzy", "xyz"]
Up = Literal["y", "z", "x", "-y", "-z", "-x"]
Samples = Literal[1, 4, 16]
FloatFormat = Literal["tif", "exr"]
Driver = Literal["auto", "opengl", "webgpu", "software"]
Backend = Literal["gpu", "reference"]

Choice = TypeVar("Choice")


def options(kind: Any) -> tuple[Any, ...]:
    return kind.__args__


def choose(name: str, value: Choice, kind: Any) -> Choice:
    """The value, once it is known to be one of the kind's options."""
    allowed = options(kind)
    if not isinstance(value, str | Integral) or value not in allowed:
        names = [str(option) for option in allowed]
        raise ArgumentError(f"{name} must be one of {', '.join(names)}, not {value!r}{suggestion(value, names)}")
    return allowed[allowed.index(value)]


def wireframe_style(value: bool | Wireframe) -> Wireframe:
    if isinstance(value, bool):
        return "all" if value else "off"
    return choose("wireframe", value, Wireframe)
