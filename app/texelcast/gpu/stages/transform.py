"""Runs transform.comp and stroke.comp."""

from ...plan.draws import Flag
from .state import PassState


def transform(state: PassState) -> None:
    starts, faces = state.tables.vertex_starts, state.render_pass.draws.face_draws
    for stage, first, end in (("transform", starts[0], starts[faces]), ("stroke", starts[faces], starts[-1])):
        if first < end:
            state.kernel(stage, Flag(0), SAMPLES=1).run(first, end, image_size=state.render_pass.size, **state.uniforms)
