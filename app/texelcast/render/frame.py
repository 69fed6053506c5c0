"""What a render returns."""

import inspect
import textwrap
from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from ..errors import ArgumentError
from ..scene.camera import Camera
from ..scene.mesh import Mesh
from ..scene.node import Node
from ..values.arrays import Array, Size
from ..values.choices import Per
from ..values.outputs import LAYOUTS, Output, described
from ..values.pictures import picture_of
from .interpolation import interpolated


class MissingOutput(ArgumentError, AttributeError):
    """Also an AttributeError, so that `hasattr` and tab completion work on a frame."""


class Frame:
    """The outputs of one render, top row first. Only those that were asked for are there.

    All but `color` and `radiance` hold the value at each pixel's centre, and are never blended.

    Attributes:
        {outputs}
        outputs: the arrays above, by name.
        nodes: the nodes that have a mesh, parents first.
        camera: the camera that was used.
        size: (width, height) in pixels.
    """

    color: Array
    depth: Array
    uv: Array
    normal: Array
    position: Array
    barycentrics: Array
    face_id: Array
    triangle_id: Array
    object_id: Array
    distance: Array
    vertex_id: Array
    radiance: Array
    shading_normal: Array
    occlusion: Array
    _meshes: Sequence[Mesh] = ()  # the nodes' own at the time of drawing

    def __init__(
        self, outputs: dict[Output, Array], nodes: list[Node], camera: Camera, size: Size, meshes: Sequence[Mesh] = ()
    ) -> None:
        self._meshes = meshes
        self.outputs = outputs
        self.nodes = nodes
        self.camera = camera
        self.size = size
        vars(self).update(outputs.items())

    def __getattr__(self, name: str) -> Any:
        if name in LAYOUTS:
            raise MissingOutput(f"this frame has no {name}; ask for it with outputs=(..., {name!r})")
        raise AttributeError(f"a Frame has no attribute {name!r}")

    def __repr__(self) -> str:
        return f"<Frame of {self.size[0]}x{self.size[1]} with {', '.join(self.outputs)}>"

    def picture(self, output: Output = "color") -> Array:
        """An output as (h, w, 4) uint8 for looking at: near is bright, vectors are colours, and ids are hues."""
        return picture_of(output, getattr(self, output))

    def interpolate(self, values: ArrayLike | Sequence[ArrayLike], *, per: Per | None = None) -> Array:
        """Any values of the vertices or the faces, at each pixel: (h, w, channels), with no conversion of colour.

        It needs the outputs `triangle_id` and `barycentrics`, with `object_id` if there are several nodes. Points and
        lines need `vertex_id`, and show the value of their nearest vertex.

        Args:
            values: (n,) or (n, channels). For several nodes, a list with an array for each of `nodes`, or all in one.
                Those of vertices are blended, and come as floats. They may also have a row for each vertex of the
                mesh's file. Those of faces keep their dtype.
            per: "vertex" or "face", if the number of values does not tell.

        Returns NaN where nothing is, or in integers −1, or if they have no sign, 0.
        """
        meshes = self._meshes or [node.mesh for node in self.nodes if node.mesh]
        return interpolated(self, meshes, values, per)

    def _repr_png_(self) -> bytes:
        """Lets a notebook show the frame."""
        from ..files.images.png import png_bytes

        return png_bytes(self.picture("color" if "color" in self.outputs else next(iter(self.outputs))))


def _with_outputs_listed(docstring: str) -> str:
    entries = (textwrap.fill(line, 116, initial_indent=" " * 4, subsequent_indent=" " * 8) for line in described())
    return inspect.cleandoc(docstring).replace("    {outputs}", "\n".join(entries))


Frame.__doc__ = _with_outputs_listed(Frame.__doc__ or "")
