"""What a frame asks of a kind of primitive."""

from ...compact import Runs
from ..state import PassState, TileState
from ..tables import PrimitiveGroup
from ..visibility.cover import cover, runs_in
from ..visibility.depth_test import DepthTest, DepthTesting, run_depth_test
from ..visibility.layer import Batch, Culling, Layer
from ..visibility.lists import BatchLists
from ..visibility.setup import set_up


class Kind:
    """As it stands, this draws whatever `load_triangle` gives. A kind overrides the steps in which it differs.

    Attributes:
        has_sides: whether it has fronts and backs, and can lie in one plane with another, so that ties need breaking.
        makes_jobs: whether it goes through setup and cover.
    """

    has_sides = False
    makes_jobs = True

    def project(self, state: PassState, group: PrimitiveGroup) -> None:
        """Once in each pass: puts on the screen the vertices that `load_triangle` will read."""

    def outlines(self, state: PassState) -> str:
        """The file in shaders/render/visibility/coverage that finds where it lies along a row."""
        return "arcs" if state.projection.NONLINEAR else "spans"

    def count_lists(self, drawing: TileState, group: PrimitiveGroup) -> int:
        """How many lists it needs for a tile."""
        return runs_in(drawing)

    def fill_lists(
        self, drawing: TileState, layer: Layer, lists: BatchLists, batch: Batch, culling: Culling | None
    ) -> None:
        """Adds each primitive of a batch to the lists of the pixels that it may show in."""
        set_up(drawing, layer, lists, batch, culling)
        cover(drawing, lists, batch.group, self.outlines(drawing.state))

    def test_depth(self, drawing: TileState, lists: BatchLists, group: PrimitiveGroup, testing: DepthTesting) -> None:
        """Goes through those lists, and keeps the nearest at each sample."""
        stage = DepthTest(testing=testing, LISTS="render/visibility/coverage/lists.glsl", links=lists.links)
        runs = Runs(lists.heads, runs_in(drawing) // drawing.tile.strips)
        run_depth_test(drawing, lists, stage, testing.PACKET_PIXELS, runs)
