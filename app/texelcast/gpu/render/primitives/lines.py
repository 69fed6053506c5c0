"""Lines, whose segments each become a rectangle of two triangles."""

from ....plan.render.flags import Flag
from ....values.arrays import Size
from ...stages.declaration import Stage, Writes
from ...stages.resources import Image
from ..inputs import Flags, Projection, Scene
from ..state import PassState
from ..tables import PrimitiveGroup
from .kind import Kind


class ProjectLines(Stage):
    shader = "render/primitives/lines"

    scene: Scene
    flags: Flags
    projection: Projection
    image_size: Size
    new_screen: Writes[Image]
    new_planes: Writes[Image]


class Lines(Kind):
    def project(self, state: PassState, group: PrimitiveGroup) -> None:
        stage = ProjectLines(
            scene=state.scene,
            flags=state.flags(Flag.SILHOUETTE, group),
            projection=state.projection,
            image_size=state.render_pass.size,
            new_screen=state.screen.image,
            new_planes=state.planes.planes,
        )
        state.device.run(stage, group.vertices)
