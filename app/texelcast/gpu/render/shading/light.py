"""Runs the stages of shaders/light, and hands lights to the shade stage."""

from typing import Any

import numpy as np

from ....plan.render.passes import RenderPass
from ....plan.tiles import Tile
from ....values import choices
from ...stages.glsl import bits
from ...storage import TexelBuffer
from ..state import PassState


class ShadowMaps(TexelBuffer):
    made_for: Any = None


def keep_shadow(state: PassState, maps: ShadowMaps, number: int) -> None:
    """Copies the tile that has just been covered into the map of that number."""
    width, height = state.render_pass.size
    kernel = state.kernel("light/shadow", 0, STEPS=state.device.tuning.steps)
    kernel.run_in_bands(map_at=number * width * height, map_width=width, new_shadows=maps.image, **state.inputs)


def draw_sky(
    state: PassState,
    tile: Tile,
) -> None:
    """Into the backdrop, and the colour of the results."""
    (variant, uniforms), picture = lighting(state), state.render_pass.outputs[0]
    constants: dict[str, Any] = {
        "WRAPS": bits(choices.WarpWrap, ("repeat", "clamp")),
        "OUTPUTS": bits(choices.Output, [picture]),
    }
    constants |= {"BACKDROP_FORMAT": "rgba32f"} if picture == "radiance" else {}
    kernel = state.kernel("light/sky", 0, None, NEUTRAL=variant["NEUTRAL"], GAMMA=variant["GAMMA"], **constants)
    kernel.run(0, tile.width * tile.height, cost=160, **state.inputs, **uniforms)


def lighting(state: PassState) -> tuple[dict[str, Any], dict[str, Any]]:
    """The constants and the uniforms of light/."""
    render_pass, lights = state.render_pass, state.render_pass.lights
    variant = {
        "LIGHTS": len(lights.colors) if lights else 0,
        "PLACED_LIGHTS": bool(lights and lights.places[:, 3].any()),
        "SHADOWS": len(lights.shadows) if lights else 0,
        "ENVIRONMENT": bool(lights and lights.has_environment),
        "NEUTRAL": render_pass.tone_mapping == "neutral",
        "GAMMA": render_pass.tone_mapping == "gamma",
        "TONE_MAPS": render_pass.tone_mapping != "none" or render_pass.exposure != 1,
        "UNLIT_FRAME": lights is None,
    }
    values: dict[str, Any] = {"rays_to_world": render_pass.transforms.to_world.T, "exposure": render_pass.exposure}
    values["frame_size"] = render_pass.size
    places: dict[str, Any] = {"panorama_at": (1, 1, 0, 0)}
    if lights:
        values |= {"ambient": lights.ambient, "softbox": lights.softbox}
        values |= {"light_places": lights.places, "light_colors": lights.colors, "light_cones": lights.cones}
    if environment := render_pass.environment:
        values |= {"to_panorama": environment.to_panorama.T, "panorama_gain": environment.gain}
        places = dict(zip(("panorama_at", "sunless_at"), state.tables.panoramas_at, strict=False))
        if sun := environment.sun:
            variant["SUNNY"], places["first_sunless"] = variant["ENVIRONMENT"], environment.first_sunless
            values |= {"sun": (*environment.to_sun, environment.widening), "sun_color": sun.color * environment.gain}
            values["bounces"] = environment.bounces
    uniforms = {name: np.array(value, np.float32) for name, value in values.items() if np.size(value)}
    return variant, uniforms | _shadow_uniforms(render_pass) | places


def _shadow_uniforms(render_pass: RenderPass) -> dict[str, Any]:
    if not (render_pass.lights and (maps := render_pass.lights.shadows)):
        return {}
    frames, origin = np.array([each.frame[:3] for each in maps]), render_pass.transforms.to_world[:, 3]
    frames[..., 3] = frames @ origin
    starts = np.cumsum([0, *(each.count * each.side**2 for each in maps)])
    rows = [(start, each.side, each.count, each.parallel) for start, each in zip(starts, maps, strict=False)]
    return {
        "shadow_frames": frames.astype(np.float32),
        "shadow_maps": np.array(rows, np.int32),
        "shadow_focals": np.array([(each.focal, 0, 0, 0) for each in maps], np.float32),
    }
