"""Skins, morph targets, clips and lights."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.gpu.storage import TexelBuffer

from ..samples import SQUARE, Gltf

CAMERA = tc.Camera.look_at((2, 1, 12), (2, 1, 0), size=(60, 40))


def clip(gltf, name, node, path, values):
    sampler = {"input": gltf.accessor(np.float32([0, 2])), "output": gltf.accessor(np.float32(values))}
    return {"name": name, "samplers": [sampler], "channels": [{"sampler": 0, "target": {"node": node, "path": path}}]}


def rigged(gltf):
    """The top edge has weights 1 and 3, in two sets, for a still joint and for one whose parent moves."""
    top = np.float32(SQUARE[:, 1:2] > 0)
    for number, weights in enumerate([(1 + 0 * top) * (1, 0, 0, 0), top * (0, 0, 0, 3)]):
        gltf.primitive["attributes"][f"JOINTS_{number}"] = gltf.accessor(np.uint8([(0, 0, 0, 1)] * 4))
        gltf.primitive["attributes"][f"WEIGHTS_{number}"] = gltf.accessor(np.float32(weights))
    gltf.primitive["targets"] = [{"POSITION": gltf.accessor(np.float32(SQUARE * share))} for share in (1, 0, 0, -0.5)]
    gltf.update(skins=[{"joints": [1, 3]}], scenes=[{"nodes": [0, 1]}])
    gltf["nodes"] = [{"mesh": 0, "skin": 0}, {}, {"children": [3], "name": "hip"}, {}]
    gltf["animations"] = [
        clip(gltf, "Lean", 2, "translation", [(0, 0, 0), (8, 0, 0)]),
        clip(gltf, "Rise", 2, "translation", [(0, 0, 0), (0, 4, -4)]),
        clip(gltf, "Swell", 0, "weights", [0, 0, 0, 0, 2, 0, 0, 2]),
    ]
    return gltf


def assert_shows(scene, vertices, **options):
    ours = tc.render(scene, CAMERA, outputs=("depth", "normal"), **options)
    plain = tc.render(tc.Node(tc.Mesh(vertices, [[0, 1, 2], [0, 2, 3]])), CAMERA, outputs=("depth", "normal"))
    assert_allclose(ours.depth, plain.depth, rtol=1e-5)
    assert_allclose(ours.normal, plain.normal, atol=1e-5)


@pytest.mark.parametrize(
    ("animation", "scale", "shift"),
    [("Lean", 1, (3, 0, 0)), (1, 1, (0, 1.5, -1.5)), ("Swell", 1.5, 0), (None, 1.5, (3, 0, 0))],
)
def test_a_clip_moves_the_skin_and_the_targets(tmp_path, backend, animation, scale, shift):
    scene = tc.load(rigged(Gltf()).write(tmp_path / "a.glb"), animation=animation)
    assert (scene.animations, scene.duration) == (("Lean", "Rise", "Swell"), 2)
    expected = scale * SQUARE + (SQUARE[:, 1:2] > 0) * shift
    for each in (scene, pickle.loads(pickle.dumps(scene)), scene.restyled(color="red")):
        assert_shows(each.at(1), expected, backend=backend)
    fitted = tc.Camera.fit(scene.at(1), tight=True).project(expected, (800, 600))[:, :2]
    assert 0.85 < (np.ptp(fitted, axis=0) / (800, 600)).max() < 0.95


def test_joints_can_be_posed_and_a_wrong_clip_is_named(tmp_path):
    scene = tc.load(path := rigged(Gltf()).write(tmp_path / "a.glb"))
    scene.find("hip").translation = (4, 0, 0)
    assert_shows(
        tc.Node(translation=(0, 1, 0), children=[scene]), SQUARE + (0, 1, 0) + (SQUARE[:, 1:2] > 0) * (3, 0, 0)
    )
    with pytest.raises(tc.TexelcastError, match="no animation 'Walk'; it has 'Lean', 'Rise'"):
        tc.load(path, animation="Walk")


def test_a_skin_without_normals_keeps_its_further_textures(tmp_path, backend):
    gltf = rigged(Gltf())
    gltf.material["extensions"] = {}
    glow = {"color": "black", "emissive": "white", "emissive_texture": np.uint8([[(0, 200, 0)]])}
    scene = tc.load(gltf.write(tmp_path / "a.glb")).restyled(**glow)
    color = tc.render(scene, CAMERA, lighting=[tc.AmbientLight(intensity=0)], backend=backend).color
    assert {*map(tuple, color[color[..., 3] == 255])} == {(0, 200, 0, 255)}


def test_a_frame_uploads_only_what_changed(tmp_path, monkeypatch):
    scene, ball = tc.load(rigged(Gltf()).write(tmp_path / "a.glb")), tc.shapes.sphere(1, 100, 50)
    scene.children.append(body := tc.Node(ball.replace(colors=np.ones(ball.vertices.shape))))
    sizes, write = [], TexelBuffer.write
    with tc.Renderer() as renderer:
        for step in range(30):
            if step == 5:
                monkeypatch.setattr(TexelBuffer, "write", lambda *each: sizes.append(len(each[2])) or write(*each))
            body.mesh = body.mesh.replace(vertices=ball.vertices * (1 + step / 30))
            frame = renderer.render(scene.at(step / 15), CAMERA)
    assert [size for size in sizes if size > 1000] == [len(ball.vertices)] * 25
    assert_array_equal(frame.color, tc.render(pickle.loads(pickle.dumps(scene)).at(29 / 15), CAMERA).color)


def test_a_files_own_lights_ride_on_their_nodes(tmp_path):
    gltf = Gltf()
    gltf.material["extensions"] = {}
    gltf["extensions"] = {"KHR_lights_punctual": {"lights": [{"type": "spot", "intensity": 4 * np.pi}]}}
    gltf["nodes"].append({"translation": [1, 0, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}})
    gltf.update(scenes=[{"nodes": [0, 1]}], extensionsRequired=["KHR_lights_punctual"])
    scene = tc.load(gltf.write(tmp_path / "a.glb"))
    same = tc.SpotLight((1, 0, 2), (0, 0, -1), intensity=4, inner=0)
    assert_array_equal(*(tc.render(scene, CAMERA, lighting=each).color for each in ("scene", same)))


def test_a_scene_keeps_its_time_wherever_it_is_placed(tmp_path, backend):
    model = tc.load(rigged(Gltf()).write(tmp_path / "a.glb"), animation="Lean")

    def mask(scene):
        return tc.render(scene, CAMERA, outputs="depth", backend=backend).depth > 0

    assert (mask(model.at(2)) != mask(model)).sum() > 10
    assert_array_equal(mask(tc.Node(children=[model.at(2)])), mask(model.at(2)))
    both = tc.Scene([model.at(0), model.at(2)])
    assert_array_equal(mask(both.at(1)), mask(model.at(0)) | mask(model.at(2)))
    assert_array_equal(mask(tc.Scene([model]).at(2)), mask(model.at(2)))
    assert (both.duration, tc.Scene([model]).duration) == (0, 2)
