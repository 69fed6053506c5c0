"""The steps of a robust bake, in their order."""

import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...plan.bake import Sight, View
from ...plan.consensus import gains_of, kept_bright, residual_of
from ...progress import steps
from ...render.backends import Engine
from ...scene.camera import Camera
from ...scene.node import Node
from ...values.arrays import Array
from ...values.color import to_linear
from ...values.image import size_of
from ..canvas import Canvas
from ..finishing import Finisher
from ..painting import resolved
from ..photos import Photos, Prepared
from ..spool import Spool, Ticket
from ..views import Viewing
from .agreement import agreement_in, spread_of
from .poses import refined
from .probes import probes_on
from .solving import solve
from .survey import Survey, survey_size
from .weight_maps import Weigher

FEWEST_PROBES, MOST_PROBES = 1024, 1 << 17
PIXELS_FOR_A_PROBE = 24

_LIGHT_OF_LEVEL = to_linear(np.arange(256) / 255).astype(np.float32)


@dataclass
class RobustBake:
    engine: Engine
    canvas: Canvas
    viewing: Viewing
    photos: Photos
    spool: Spool
    finisher: Finisher
    _ceiling: float = field(init=False)

    def run(self, prepared: Iterator[Prepared], refine: bool) -> tuple[dict[str, Any], list[Sight]]:
        """The fields of a `Baked`, and what each photograph saw."""
        survey, cameras = self._survey(prepared), list(self.photos.cameras)
        gains = _gains(survey)
        if moved := refined(survey, gains) if refine else {}:
            for number, camera in steps(moved.items(), len(moved), "comparing them again, from better cameras"):
                survey.move(number, camera)
                cameras[number] = cameras[number].replace(view=camera.view)
            gains = _gains(survey)
        weigher = Weigher(survey, gains)
        self._ceiling = weigher.ceiling
        weight_map = [self.spool.keep(weigher.weight_map(number)) for number in range(len(cameras))]

        views = functools.partial(self._views, cameras, weight_map)

        sums, saw = self._gathered("blending", views())
        moments = sums.pop() / sums[0][:, 3:].clip(1e-30)
        measured, seen = resolved(sums, self.photos)
        spread = spread_of(measured, sums[0][:, 3], moments[:, 2:])
        blurs = moments[:, :2].astype(np.float16)
        del moments

        light = self._solved(measured.copy(), seen, blurs)
        if self._can_correct:
            light = self._corrected(self.finisher.drafted(light, seen), views, seen, blurs)
        for name, part in self.canvas.parts.items():
            agreement = agreement_in(self.canvas.pages[name].covered, measured[part], light[part], spread[part])
            light[part] += (1 - agreement[:, None]) * (measured[part] - light[part])
        fields = self.finisher.finished(light, seen)
        return fields | {"cameras": tuple(cameras), "gains": gains, "misfits": weigher.misfits}, saw

    @property
    def _can_correct(self) -> bool:
        """A render has 8 bits, and the baked model has none of the holes that the photographs look through."""
        return bool(self.canvas.pages) and self.photos.first.dtype == np.uint8 and not self.viewing.has_holes

    def _survey(self, prepared: Iterator[Prepared]) -> Survey:
        first, count = next(prepared), len(self.photos.cameras)
        wanted = np.clip(np.prod(survey_size(size_of(first.values))) // PIXELS_FOR_A_PROBE, FEWEST_PROBES, MOST_PROBES)
        probes = probes_on(self.viewing.placed, self.viewing.origin, int(wanted))
        survey = Survey(self.engine, self.viewing, probes, self.spool)
        for photo in steps(itertools.chain([first], prepared), count, f"comparing {count:,} photos"):
            survey.add(photo)
        return survey

    def _views(self, cameras: list[Camera], weight_map: list[Ticket], model: Node | None = None) -> Iterator[View]:
        for photo, camera, own in zip(self.photos.again(), cameras, weight_map, strict=True):
            view = self.viewing.view(photo._replace(camera=camera), self.spool.read(own), model)
            yield replace(view, ceiling=self._ceiling)

    def _gathered(self, doing: str, views: Iterator[View]) -> tuple[list[Array], list[Sight]]:
        count = len(self.photos.cameras)
        return self.engine.gather(self.canvas.samples, steps(views, count, f"{doing} {count:,} photos"))

    def _solved(self, light: Array, seen: Array, blurs: Array) -> Array:
        for name, part in self.canvas.parts.items():
            solve(self.engine, self.canvas.pages[name], light[part], seen[part], blurs[part])
        return light

    def _corrected(
        self, draft: dict[str, Any], views: Callable[[Node], Iterator[View]], seen: Array, blurs: Array
    ) -> Array:
        """The light of a draft's textures, and that by which its renders fall short of the photographs."""
        sums, _ = self._gathered("checking the texture against", views(_faces_of(draft["node"])))
        light = self._solved(resolved(sums, self.photos)[0], seen, blurs)
        for name, part in self.canvas.parts.items():
            light[part] += _LIGHT_OF_LEVEL[draft["textures"][name][self.canvas.pages[name].covered]]
        return light


def _gains(survey: Survey) -> Array:
    readings = survey.sample()[1]
    light, votes = readings["light"], readings["vote"]
    residual = residual_of(light * gains_of(light, votes)[:, None], votes)
    gains = gains_of(light, votes * (residual < 1))  # once more, without what would skew even a median
    return kept_bright(gains, light, votes)


def _faces_of(model: Node) -> Node:
    """Lines and points hide nothing from a photograph."""
    nodes = []
    for node in model.walk():
        if node.mesh and len(node.mesh.triangles):
            has_lines_or_points = len(node.mesh.lines) or len(node.mesh.points)
            mesh = node.mesh.replace(lines=None, points=None) if has_lines_or_points else node.mesh
            nodes.append(Node(mesh, node.material, matrix=node.matrix))
    return Node(children=nodes)
