import inspect
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.files.scenes import schema

from ...helpers import ROOT, meshes_of
from ..samples import SKIN, write_scene


@pytest.mark.parametrize("name", ["Node", "Material", "Camera", "Mesh"])
def test_a_file_can_say_all_that_python_can(name):
    assert (
        inspect.signature(getattr(tc, name)).parameters.keys() - {"sampling"}
        <= getattr(schema, f"{name}Table").model_fields.keys()
    )


def test_the_version_1_fixture_opens_whole():
    scene = tc.load(ROOT / "tests/fixtures/scene-v1.toml")
    hand, card = scene.find("hand"), scene.find("card")
    assert (scene.size, scene.background, scene.duration) == ((64, 48), (0, 0, 1, 1), 12)
    assert_allclose(scene.camera.project([(0, 0, 0)], scene.size), [(32, 24, 5)])
    assert scene.find("arm").children == [scene.find("outline"), hand]
    assert (hand.order, hand.pivot, hand.scale, hand.swing) == ("xyz", (0, 1, 0), (1, -1, 2), (0, 0, 10))
    assert (card.material.mapping, card.material.wrap, card.material.texture.shape) == (
        "plane",
        ("mirror", "clamp"),
        (512, 512, 3),
    )
    assert scene.find("model").children[0].children[0].material.color == (1, 0, 0, 1)
    frame = tc.render(scene, outputs="object_id")
    assert set(np.unique(frame.object_id)) == {-1, *range(len(frame.nodes))}


def test_paths_are_relative_to_the_file_and_a_model_is_loaded_once(tmp_path):
    scene = tc.load(
        write_scene(
            tmp_path, 'version = 1\nnodes = [{model = "model.obj"}, {model = "./model.obj", material = {unlit = true}}]'
        )
    )
    assert len(set(meshes_of(scene))) == 2
    changed = scene.children[1].find("café skin").material
    assert changed.unlit and not scene.children[0].find("café skin").material.unlit
    assert_array_equal(changed.texture, SKIN)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[nodes]]\nrotaton = [0, 0, 1]", "nodes[0]: unknown key 'rotaton'; did you mean 'rotation'?"),
        ("[[nodes]]\nrotation = [0, 1]", "nodes[0].rotation: expected three numbers, not [0, 1]"),
        ("[[nodes]]\nscale = nan", "nodes[0].scale: expected one number or three"),
        ("[[nodes]]\nperiod = '4'", "nodes[0].period: expected a valid number"),
        ("[[nodes]]\nmaterial = {colour = 'red'}", "nodes[0].material: unknown key 'colour'; did you mean 'color'?"),
        ("[materials.a]\nfilter = 'bilinar'", "not 'bilinar'; did you mean 'bilinear'?"),
        ("[materials.a]\ntexture = 'gone.png'", "materials.a: the file 'gone.png' was not found"),
        ("[[nodes]]\nmesh = 'cub'", "nodes[0].mesh: there is no mesh or shape named 'cub'; did you mean 'cube'?"),
        ("[[nodes]]\nmesh = {shape = 'cube', radius = 1}", "a cube has no 'radius'"),
        ("[meshes.a]\nvertices = [[0, 0]]\nfaces = [[0, 0, 1]]", "meshes.a: faces[0] has the index 1"),
        ("[[nodes]]\nname = 'a'\nparent = 'a'", "nodes[0].parent: there is no earlier node"),
        ("[[nodes]]\nmodel = 'scene.toml'", "nodes[0].model: the scene files form a cycle"),
        ("[camera]\nfov = 500", "camera: fov must be between"),
        ("size = [1", "not valid TOML"),
    ],
)
def test_a_mistake_names_the_file_the_key_and_what_was_expected(tmp_path, text, message):
    with pytest.raises(tc.TexelcastError, match=rf"scene\.toml: .*{re.escape(message)}"):
        tc.load(write_scene(tmp_path, f"version = 1\n{text}"))


@pytest.mark.parametrize(("text", "message"), [("nodes = []", "version = 1"), ("version = 2\nnew = 1", "version 2")])
def test_the_version_comes_first(tmp_path, text, message):
    with pytest.raises(tc.TexelcastError, match=message):
        tc.load(write_scene(tmp_path, text))


def test_lights_and_options_yield_to_the_callers(tmp_path):
    text = """version = 1
        options = { lighting = "scene", shadows = true, exposure = -1 }
        nodes = [{ mesh = "torus" }, { light = { type = "point", intensity = 9 }, translation = [0, 1, 3] }]"""
    scene, light = tc.load(write_scene(tmp_path, text)), tc.PointLight((0, 1, 3), intensity=9)
    bare = tc.Scene(scene.children[:1])
    assert_array_equal(tc.render(scene).color, tc.render(bare, lighting=light, shadows=True, exposure=-1).color)
    assert_array_equal(tc.render(scene, lighting="headlight", shadows=False, exposure=0).color, tc.render(bare).color)
