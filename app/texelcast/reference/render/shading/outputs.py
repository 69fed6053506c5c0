"""The data outputs."""

import numpy as np

from ....plan.render.flags import Flag
from ....scene.transform import apply
from ....values.arrays import Array
from ....values.outputs import LAYOUTS, Output
from ..draw import Triangles
from ..ray import Ray
from ..state import PassState
from .normal import as_seen, own_normal
from .occlusion import openness_at
from .slots import shading_normal
from .surface import point_at, surface_at


def data_at(state: PassState, t: Triangles, ray: Ray) -> dict[Output, Array]:
    transforms = state.render_pass.transforms
    s = surface_at(t, ray, transforms)
    point = point_at(ray, s, transforms)
    vertex = t.vertices[np.arange(len(point)), s.weights.argmax(axis=1)]
    source = t.draw.geometry.source_rows
    of_the_mesh: dict[Output, Array] = {
        "vertex_id": vertex if source is None else source[vertex],
        "barycentrics": s.weights,
        "face_id": t.faces,
        "triangle_id": np.where(t.faces < 0, -1, t.local),
    }
    if t.has(Flag.CAP):
        of_the_mesh = {name: np.full_like(values, LAYOUTS[name].empty) for name, values in of_the_mesh.items()}
    return of_the_mesh | {
        "depth": point[:, 2],
        "distance": s.z if transforms.parallel else np.linalg.norm(point @ transforms.to_view[:3, :3].T, axis=1),
        "uv": s.hit.uv,
        "normal": as_seen(t, s, ray, transforms, own_normal(t, s)),
        "shading_normal": shading_normal(state, t, s, ray),
        "occlusion": openness_at(state, t, s, ray),
        "position": apply(transforms.to_world, point),
        "object_id": state.render_pass.draws.object_ids[t.number],
    }
