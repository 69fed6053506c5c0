"""pyrender's lights as ours, and its choice of those that light a node."""

import math
from collections.abc import Iterable

from .... import DirectionalLight, PointLight, SpotLight
from ....scene.light import PunctualLight
from ....values.arrays import Array
from .. import light as their_lights
from ..constants import MAX_N_LIGHTS, RenderFlags
from ..node import Node
from .keeping import kept
from .materials import strongest

SHADOW_FLAGS = {
    DirectionalLight: RenderFlags.SHADOWS_DIRECTIONAL,
    PointLight: RenderFlags.SHADOWS_POINT,
    SpotLight: RenderFlags.SHADOWS_SPOT,
}
Placed = tuple[PunctualLight, Array]
"""With the place of its node, which even a directional light has."""


def lights_among(poses: Iterable[tuple[Node, Array]]) -> list[Placed]:
    return [(_punctual_light(node, pose), pose[:3, 3]) for node, pose in poses if node.light]


def nearest(lights: list[Placed], place: Array) -> tuple[PunctualLight, ...]:
    """The four of each kind that pyrender uses for a node at that place, in the scene's order."""
    if len(lights) <= MAX_N_LIGHTS:
        return tuple(light for light, _ in lights)
    ordered = [light for light, _ in sorted(lights, key=lambda each: math.dist(each[1], place))]
    used = [light for kind in SHADOW_FLAGS for light in [each for each in ordered if type(each) is kind][:MAX_N_LIGHTS]]
    return tuple(light for light, _ in lights if light in used)


def _punctual_light(node: Node, pose: Array) -> PunctualLight:
    light = node.light

    def make() -> PunctualLight:
        color, intensity = strongest(light.color * light.intensity / math.pi)
        if isinstance(light, their_lights.SpotLight):
            inner, outer = (min(math.degrees(angle), 90) for angle in (light.innerConeAngle, light.outerConeAngle))
            return SpotLight(
                pose[:3, 3],
                -pose[:3, 2],
                color,
                intensity,
                range=light.range,
                inner=min(inner, outer),
                outer=max(outer, 1e-6),
            )
        if isinstance(light, their_lights.PointLight):
            return PointLight(pose[:3, 3], color, intensity, range=light.range)
        return DirectionalLight(-pose[:3, 2], color, intensity)

    return kept(node, "light", (light._stamp, light.color.tobytes(), pose.tobytes()), make)
