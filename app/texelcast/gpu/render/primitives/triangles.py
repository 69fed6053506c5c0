"""Faces."""

from ...stages.declaration import Stage, Writes
from ...stages.resources import Image
from ..inputs import Projection, Scene
from ..state import PassState
from ..tables import PrimitiveGroup
from .kind import Kind


class ProjectTriangles(Stage):
    shader = "render/primitives/triangles"

    scene: Scene
    projection: Projection
    new_screen: Writes[Image]


class Triangles(Kind):
    has_sides = True

    def project(self, state: PassState, group: PrimitiveGroup) -> None:
        if state.render_pass.on_screen:
            for start, vertices in zip(state.tables.vertex_starts, state.render_pass.on_screen, strict=False):
                state.screen.write(start, vertices)
            return
        stage = ProjectTriangles(scene=state.scene, projection=state.projection, new_screen=state.screen.image)
        state.device.run(stage, group.vertices)
