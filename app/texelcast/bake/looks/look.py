"""Shares spots out among the nodes of a model."""

from collections.abc import Callable

import numpy as np

from ...plan.scales import scales_of
from ...render.backends import Engine
from ...scene import transform
from ...scene.placement import Placement
from ...values.arrays import Array
from ...values.color import linear_rgba
from ..surface_samples import Spots
from .part import Part


class Look:
    """A model, whose faces are numbered through all its nodes.

    The triangles come first, in their usual order. Then come the lines and points of the meshes that have no faces.
    """

    AT_A_TIME = 1 << 20  # spots

    def __init__(self, placed: Placement, engine: Engine) -> None:
        scales = scales_of((mesh, node.material) for mesh, node in zip(placed.meshes, placed.nodes, strict=True))
        self._in_order = [
            Part(placed.posed(index), node.material, placed.matrices[index], scales.get(node.material), engine)
            for index, node in enumerate(placed.nodes)
        ]
        self.parts = sorted(
            (each for each in self._in_order if len(each.faces)), key=lambda each: not len(each.mesh.triangles)
        )
        self._firsts = np.cumsum([0, *(len(each.faces) for each in self.parts)])

    def corners(self, origin: Array) -> Array:
        """(faces, 3, 3) float32, in the world, but counted from that origin."""
        parts = []
        for each in self.parts:
            vertices = transform.apply(each.matrix, each.mesh.vertices) - origin
            parts.append(vertices.astype(np.float32)[each.faces])
        return np.concatenate(parts)

    @property
    def has_faces(self) -> bool:
        return any(len(each.mesh.triangles) for each in self.parts)

    def mirrors(self) -> Array:
        """For each face, −1 if its node mirrors it, and otherwise 1."""
        return np.repeat([np.linalg.slogdet(each.matrix).sign for each in self.parts], np.diff(self._firsts))

    def is_colored(self, faces: Array) -> Array:
        return np.array([each.is_colored for each in self.parts])[self._owners_of(faces)]

    def colors_of_vertices(self) -> Array:
        """(vertices, 3) in linear light, and NaN for a mesh whose vertices have no colours of their own."""
        return np.concatenate(
            [
                (linear_rgba(each.mesh.colors) * linear_rgba(each.material.color))[:, :3]
                if each.is_colored and each.mesh.colors is not None
                else np.full(each.mesh.vertices.shape, np.nan)
                for each in self._in_order
            ]
        )

    def color(self, spots: Spots) -> Array:
        return self.at(spots, Part.color)

    def at(self, spots: Spots, aspect: Callable[[Part, Spots], Array]) -> Array:
        """What a method of `Part` gives for each spot. There must be some."""
        if len(self.parts) == 1:
            return aspect(self.parts[0], spots)
        owners = self._owners_of(spots.faces)
        order = np.argsort(owners, kind="stable")
        found = []
        for own in np.split(order, np.flatnonzero(np.diff(owners[order])) + 1):
            owner, some = owners[own[0]], spots.at(own)
            found.append(aspect(self.parts[owner], some._replace(faces=some.faces - self._firsts[owner])))
        values = np.empty((len(order), found[0].shape[1]), np.float32)
        values[order] = np.concatenate(found)
        return values

    def _owners_of(self, faces: Array) -> Array:
        return np.asarray(np.searchsorted(self._firsts, faces, "right") - 1)
