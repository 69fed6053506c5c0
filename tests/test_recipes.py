"""Follows the recipes of docs/architecture.md in a copy of the package. Each may touch three files, and no more."""

import shutil

import pytest

from .helpers import ROOT, run

pytestmark = pytest.mark.heavy

BEFORE = """
import numpy as np
import texelcast as tc

assert "copy" in tc.__file__
ring = tc.Node(tc.shapes.torus(1, 0.4, 24, 12), tc.Material(color="orange"))
camera = tc.Camera.look_at((0, 2, 3), (0, 0, 0))


def drawn(camera=camera, output="color", **options):
    ours, twin = (
        tc.render(ring, camera, (64, 48), output, backend=name, **options).outputs[output].astype(float)
        for name in ("gpu", "reference")
    )
    assert np.mean(np.abs(ours - twin) > (1 if output == "color" else 1e-4)) < 0.005
    return ours
"""

LENS = {
    "values/choices.py": ('"equirectangular"]', '"equirectangular", "stereographic"]'),
    "shaders/lens/stereographic.glsl": """
#include "lens/lens.glsl"

Spot stereographic_point(Lens lens, vec3 d) {
    float gain = 2.0 / (1.0 + d.z);
    vec2 point = gain * d.xy;
    mat3x2 free = mat3x2(vec2(gain, 0), vec2(0, gain), -0.5 * gain * point);
    vec2 radial = free * d;
    return Spot(point, mat3x2(free[0] - radial * d.x, free[1] - radial * d.y, free[2] - radial * d.z));
}

vec3 stereographic_direction(Lens lens, vec2 point) {
    float square = dot(point, point);
    return vec3(4.0 * point, 4.0 - square) / (4.0 + square);
}
""",
    "scene/lens/stereographic.py": """
import math

import numpy as np

from .model import LensModel


def stereographic_point(k, d):
    gain = 2 / (1 + d[..., 2:])
    point = gain * d[..., :2]
    free = np.concatenate([gain[..., None] * np.eye(2), (-0.5 * gain * point)[..., None]], axis=-1)
    return point, free - (free @ d[..., None]) * d[..., None, :]


def stereographic_direction(k, limit, point):
    square = (point * point).sum(axis=-1, keepdims=True)
    return np.concatenate([4 * point, 4 - square], axis=-1) / (4 + square)


LENS = LensModel(
    point=stereographic_point,
    direction=stereographic_direction,
    widest=math.radians(170),
    radius=lambda k, angle: 2 * math.tan(angle / 2),
    usual_fov=180,
)
""",
}
LENS_CHECK = """
planet = camera.replace(lens="stereographic", fov=120)
assert 0.02 < np.mean(drawn(planet)[..., 3] == 255) < 0.5
straight = tc.Camera(lens="stereographic", size=(100, 100))
assert np.allclose(straight.project([(1, 0, 0), (1, 0, 1)])[:, :2], [(100, 50), (50 + 50 * np.tan(np.pi / 8), 50)])
assert tc.reproject(np.ones((100, 100)), straight, tc.Camera(), (8, 8)).min() > 0.999
"""

OUTPUT = {
    "values/outputs.py": [
        ('    "shading_normal",\n', '    "shading_normal",\n    "height",\n'),
        ('    "object_id": ', '    "height": Layout(1, np.float32, 0, "stretched", "world y"),\n    "object_id": '),
    ],
    "shaders/render/shading/outputs.glsl": (
        "    put(OUTPUT_DEPTH",
        "    put(OUTPUT_HEIGHT, index, 1, floatBitsToUint(position.yyy));\n    put(OUTPUT_DEPTH",
    ),
    "reference/render/shading/outputs.py": (
        '        "depth":',
        '        "height": apply(transforms.to_world, point)[:, 1],\n        "depth":',
    ),
}
OUTPUT_CHECK = """
frame = tc.render(ring, camera, (64, 48), ("height", "position"))
assert np.ptp(frame.height) > 0.3
assert np.allclose(drawn(output="height"), np.nan_to_num(frame.position[..., 1]), atol=1e-5)
assert frame.picture("height").shape == (48, 64, 4)
assert "height: (h, w) float32 world y; 0 where nothing is." in tc.Frame.__doc__
"""

EFFECT = {
    "plan/render/options.py": (
        "    matte: Annotated[",
        '    dim: Annotated[float | None, Option(None, "divides the light.", "", is_effect=True)]\n'
        "    matte: Annotated[",
    ),
    "shaders/render/post/dim.glsl": """
vec4 effect(ivec2 pixel, vec4 settings) {
    vec4 color = picture_at(pixel);
    return vec4(color.rgb / settings.x, color.a);
}
""",
    "reference/render/post/dim.py": """
from .picture import picture_at


def effect(picture, pixels, settings):
    return picture_at(picture, pixels) / (settings[0], settings[0], settings[0], 1)
""",
}
EFFECT_CHECK = """
assert np.abs(drawn(dim=4) - drawn(exposure=-2)).max() <= 1
assert np.abs(drawn(dim=1, background="teal") - drawn(background="teal")).max() <= 1
"""


@pytest.mark.parametrize("driver_name", ["auto", "webgpu"])
@pytest.mark.parametrize(
    ("changes", "check"),
    [(LENS, LENS_CHECK), (OUTPUT, OUTPUT_CHECK), (EFFECT, EFFECT_CHECK)],
    ids=["lens", "output", "post-process"],
)
def test_three_files_are_enough(tmp_path, changes, check, driver_name):
    package = shutil.copytree(ROOT / "app/texelcast", tmp_path / "copy/texelcast")
    for folder in ("shaders", "textures"):
        shutil.copytree(ROOT / folder, package / folder)
    assert len(changes) <= 3
    for name, change in changes.items():
        text = change if isinstance(change, str) else edited((package / name).read_text(encoding="utf-8"), change)
        (package / name).write_text(text, encoding="utf-8")
    done = run("-c", BEFORE + check, cwd=package.parent, TEXELCAST_DRIVER=driver_name)
    assert done.returncode == 0, done.stderr


def edited(text, edits):
    for old, new in edits if isinstance(edits, list) else [edits]:
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text
