"""Runs transform.comp and stroke.comp."""

from ...plan.draws import Flag
from .state import Pass


def transform(work: Pass) -> None:
    starts, faces = work.tables.vertex_starts, work.shot.draws.face_draws
    for stage, first, end in (("transform", starts[0], starts[faces]), ("stroke", starts[faces], starts[-1])):
        if first < end:
            work.kernel(stage, Flag(0), SAMPLES=1).run(first, end, image_size=work.shot.size, **work.uniforms)
