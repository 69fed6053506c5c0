"""Shadows against Embree's rays, and the studio."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import texelcast as tc
from texelcast.gpu.render import frame as pipeline
from texelcast.values.arrays import unit

from ..counting import counting
from ..helpers import difference, embree, interior

LIGHTS = {
    "directional": lambda at: tc.DirectionalLight((1, -1.2, 0.4)),
    "spot": lambda at: tc.SpotLight(at((-2, 4, 1)), (2, -4, -1), intensity=12),
    "far point": lambda at: tc.PointLight(at((-3, 5, 2)), intensity=25),
    "point among them": lambda at: tc.PointLight(at((0.3, 1.3, 0.6)), intensity=3),
}


def yard():
    return [
        tc.Node(tc.shapes.quad(200, 200), rotation=(-90, 0, 0)),
        tc.Node(tc.shapes.torus(0.8, 0.25, 64, 32), rotation=(40, 0, 20), translation=(-1, 1, 0)),
        tc.Node(tc.shapes.cube(1), rotation=(0, 25, 0), translation=(1.3, 0.5, 0.3)),
        tc.Node(tc.shapes.sphere(0.4, 48, 24), translation=(0, 0.4, 1.6)),
    ]


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-4, 0), (1e5, 3e9)])
@pytest.mark.parametrize("kind", LIGHTS)
@pytest.mark.heavy
def test_shadows_are_embrees_at_any_scale(kind, scale, shift):
    def at(point):
        return np.multiply(point, scale) + shift

    light, plain = LIGHTS[kind](at), LIGHTS[kind](np.array)
    light = light if kind == "directional" else light.replace(intensity=light.intensity * scale**2)
    scene, camera = (
        tc.Node(scale=scale, translation=at((0, 0, 0)), children=yard()),
        tc.Camera.look_at(at((2, 4, 5)), at((0, 0.3, 0))),
    )
    lit, shaded = (
        tc.render(scene, camera, (400, 300), samples=1, lighting=light, shadows=each).color[..., 0]
        for each in (False, True)
    )
    data = tc.render(tc.Scene(yard()), tc.Camera.look_at((2, 4, 5), (0, 0.3, 0)), (400, 300), ("position", "normal"))
    facing = lit > 40
    start = (data.position + 1e-3 * data.normal)[facing]
    way = -1e3 * np.array(plain.direction) if kind == "directional" else plain.position - start
    reach = embree(tc.Scene(yard()), start, unit(way))
    blocked = (reach > 0) & (reach < np.linalg.norm(way, axis=-1))
    assert 0.03 < blocked.mean() < 0.6
    assert np.mean(((shaded[facing] / lit[facing]) ** 2.2 < 0.5) == blocked) > 0.995
    clear = np.zeros(facing.shape, bool)
    clear[facing] = ~blocked
    assert np.mean((shaded != lit)[clear & interior(clear)]) < 0.005  # no acne
    assert np.any((shaded > 0.3 * lit) & (shaded < 0.9 * lit) & facing)  # soft edges


def test_no_light_leaks_into_a_closed_cube(backend, random):
    cube, inside = tc.Node(tc.shapes.cube(2)), tc.Camera.look_at((0.2, 0.1, 0.3), (0, 0, 0), lens="equirectangular")
    options = {"shadows": True, "shadow_size": 1024 if backend == "gpu" else 256, "backend": backend}
    for way in [(0, -1, 0), (-1, -1, -1), *random.normal(size=(20 if backend == "gpu" else 1, 3))]:
        assert (
            not tc.render(cube, inside, (240, 120), lighting=tc.DirectionalLight(way), **options).color[..., :3].any()
        )


def test_light_does_not_creep_under_a_wall():
    floor, wall = tc.Node(tc.shapes.quad(9, 9), rotation=(-90, 0, 0)), tc.Node(tc.shapes.quad(4, 2))
    behind, light = tc.Camera.look_at((0, 0.2, -0.4), (0, 0, 0)), tc.DirectionalLight((0.1, -1, -1))
    assert not tc.render(tc.Scene([floor, wall]), behind, (200, 150), lighting=light, shadows=True).color[..., :3].any()


def test_cut_outs_and_back_faces_cast_shadows(backend):
    leaf = tc.Material(np.uint8([[(255, 255), (255, 0)]]), filter="nearest", alpha_mode="cutout", double_sided=False)
    scene = tc.Scene(
        [tc.Node(tc.shapes.quad(9, 9)), tc.Node(tc.shapes.quad(2, 2), leaf, (1, 1, -1), translation=(0, 0, 5))]
    )
    camera, light = tc.Camera.look_at((0, 0, 4), (0, 0, 0), size=(32, 32)), tc.DirectionalLight((0, 0, -1))
    color = tc.render(scene, camera, lighting=light, shadows=True, shadow_size=128, backend=backend).color
    assert color[16, [2, 11, 21], 0].tolist() == [255, 0, 255]


def test_shadows_are_redrawn_only_when_something_moves(monkeypatch):
    drawn, keep = [], pipeline.keep_shadow
    monkeypatch.setattr(pipeline, "keep_shadow", lambda *arguments: drawn.append(keep(*arguments)))
    scene = tc.Scene(yard()[1:])
    for camera in tc.turntable(scene, 3):
        before = tc.render(scene, camera, (40, 30), lighting="studio", shadows=True).color
    assert len(drawn) == 3  # the key light's, and the ground's two
    scene.children[0].translation = (0, 2, 0)
    with counting() as counts:
        after = tc.render(scene, camera, (40, 30), lighting="studio", shadows=True).color
    assert (after != before).any() and len(drawn) == 6
    assert counts["bytes read"] < after.nbytes + 2000  # the ground's maps stay on the device
    twin = tc.render(scene, camera, (40, 30), lighting="studio", shadows=True, backend="reference").color
    assert np.quantile(difference(after[..., 3], twin[..., 3]), 0.99) <= 1


@pytest.mark.parametrize("up", ["y", "z"])
def test_the_studios_ground_shows_only_a_shadow(up):
    scene = tc.Scene([tc.Node(tc.shapes.sphere())], up=up)
    camera = tc.Camera.fit(scene).replace(fov=60, size=(120, 90))
    bare, frame = (
        tc.render(scene, camera, outputs=("color", "depth"), lighting="studio", shadows=each) for each in (False, True)
    )
    assert_array_equal(frame.depth, bare.depth)
    shadow = frame.color * (bare.color[..., 3:] == 0)
    assert not shadow[..., :3].any() and 40 < shadow[45:, :, 3].max() < 200 and not shadow[:15].any()
    assert bare.color[bare.color[..., 3] == 255, :3].max() < 242  # so it shows on white


def test_lights_that_cannot_do_what_is_asked_warn():
    with pytest.warns(tc.TexelcastWarning, match="no shadows"):
        tc.render(tc.Node(), size=(4, 4), lighting=tc.AmbientLight(), shadows=True)
    with pytest.warns(tc.TexelcastWarning, match="no lights of its own"):
        tc.render(tc.Node(), size=(4, 4), lighting="scene")


def test_only_the_listed_lights_cast_shadows(backend):
    red, blue = (tc.DirectionalLight((x, 0, -1), color) for x, color in ((1, "red"), (-1, "blue")))
    scene = tc.Scene([tc.Node(tc.shapes.quad(6, 6)), tc.Node(tc.shapes.quad(), translation=(0, 0, 1))])
    camera = tc.Camera.look_at((0, 0, 5), (0, 0, 0))
    none, some, every = (
        tc.render(scene, camera, (48, 48), lighting=[red, blue], shadows=each, shadow_size=64, backend=backend).color
        for each in (False, [blue], True)
    )
    assert (some[..., 0] == none[..., 0]).all() and (some[..., 2] == every[..., 2]).all()
    assert (some != none).any() and (some != every).any()
    with pytest.raises(tc.TexelcastError, match="shadows may list only"):
        tc.render(scene, lighting=red, shadows=[blue])


@pytest.mark.heavy
def test_the_shadows_of_twelve_lights_add_up():
    scene = tc.Scene(yard())
    camera = tc.Camera.look_at((0, 4, 4), (0, 0, 0), size=(96, 72))
    places = [(3 * np.cos(turn), 4, 3 * np.sin(turn)) for turn in np.radians(range(0, 360, 30))]
    lights = [tc.PointLight(place) for place in places[::3]]
    lights += [tc.SpotLight(place, np.negative(place)) for place in places[1::3]]
    lights += [tc.DirectionalLight(np.negative(place), intensity=0.05) for place in places[2::3]]

    def radiance(lighting, shadows=True):
        frame = tc.render(scene, camera, None, "radiance", lighting=lighting, shadows=shadows, shadow_size=256)
        return frame.radiance[..., :3]

    together = radiance(lights)
    assert np.abs(together - sum(radiance([light]) for light in lights)).max() < 1e-5
    assert (together < 0.9 * radiance(lights, shadows=False)).mean() > 0.05
