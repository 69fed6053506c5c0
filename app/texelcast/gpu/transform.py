"""Runs transform.comp and stroke.comp."""

from ..scene.draws import Flag
from .stage import Pass


def transform(work: Pass) -> None:
    for stage, (first, end) in zip(("transform", "stroke"), work.tables.vertices, strict=True):
        if first < end:
            work.kernel(stage, Flag(0), SAMPLES=1).run(first, end, image_size=work.shot.size, **work.uniforms)
