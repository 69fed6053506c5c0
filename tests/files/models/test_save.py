"""What is saved loads back to the same picture, here and in trimesh."""

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose

import texelcast as tc
from texelcast.scene.placement import place

from ...helpers import difference, noise

RING, CUBE = tc.shapes.torus(1, 0.4, 12, 8), tc.shapes.cube()
MODELS = {
    "baked": tc.Node(RING, tc.Material(noise(8, 8), wrap="clamp", unlit=True)),
    "mirrored": tc.Node(RING, tc.Material(noise(8, 8)), scale=(2, -2, 2), rotation=(20, 0, 0), translation=(1e7, 0, 0)),
    "painted": tc.Node(RING.replace(uv=None, normals=None, colors=noise(len(RING.vertices), 1)[:, 0])),
    "faces": tc.Node(CUBE.replace(uv=None, normals=None, face_colors=noise(6, 1)[:, 0]), tc.Material(shading="smooth")),
    "no coordinates": tc.Node(CUBE.replace(uv=None), tc.Material(noise(4, 4))),
    "several": tc.Scene(
        [tc.Node(RING, tc.Material(color="#c84")), tc.Node(CUBE, tc.Material(color="#28f"), rotation=(0, 30, 0))]
    ),
    "cloud": tc.Node(tc.Mesh.from_points(RING.vertices, colors=noise(len(RING.vertices), 1)[:, 0])),
}


def assert_same_picture(one, other):
    camera = tc.Camera.fit(one, (64, 48))
    ours, back = (tc.render(each, camera, (64, 48), samples=1).color for each in (one, other))
    assert np.mean(difference(ours, back).max(axis=2) > 2) < 0.003


@pytest.mark.parametrize("suffix", ["glb", "obj", "ply"])
@pytest.mark.parametrize("name", MODELS)
def test_a_round_trip(tmp_path, name, suffix):
    tc.save(path := tmp_path / f"my model.{suffix}", MODELS[name])
    assert_same_picture(MODELS[name], tc.load(path))
    theirs, hull = trimesh.load_scene(path), place(MODELS[name]).hull()
    assert_allclose(theirs.bounds, [hull.min(axis=0), hull.max(axis=0)], atol=0.02)
    if name == "baked":
        assert_same_picture(MODELS[name], tc.load(theirs).restyled(unlit=True, wrap="clamp"))


def test_glb_keeps_every_texture_and_obj_most(tmp_path):
    maps = {f"{name}_texture": noise(4, 4, seed=len(name)) for name in ("normal", "metallic_roughness", "emissive")}
    node = tc.Node(RING, tc.Material(noise(4, 4, 4), emissive="#333", roughness=0.8, normal_scale=0.5, **maps))
    tc.save(tmp_path / "a.obj", node)
    assert_same_picture(node, tc.load(tmp_path / "a.obj"))
    node = tc.Node(
        RING.replace(normal_uv=2 * RING.uv), node.material.replace(occlusion_texture=noise(2, 2), alpha_mode="cutout")
    )
    tc.save(tmp_path / "a.glb", node)
    assert_same_picture(node, tc.load(tmp_path / "a.glb"))
    with pytest.warns(tc.TexelcastWarning, match="only the base colour"):
        tc.save(tmp_path / "a.ply", node)


def test_files_are_written_whole_or_not_at_all(tmp_path):
    (tmp_path / "a.obj").write_text("old")
    (tmp_path / "a.mtl").mkdir()
    with pytest.raises(tc.TexelcastError, match=r"a\.mtl"):
        tc.save(tmp_path / "a.obj", MODELS["baked"])
    assert (
        sorted(path.name for path in tmp_path.iterdir()) == ["a.mtl", "a.obj"]
        and (tmp_path / "a.obj").read_text() == "old"
    )


@pytest.mark.parametrize(("first", "second"), [("my_model", "my model"), ("my model", "my_model"), ("a#b", "a b")])
def test_no_model_takes_anothers_mtl(tmp_path, first, second):
    colors = {first: (1, 0, 0, 1), second: (0, 0, 1, 1)}
    for name in (first, second, first, second):
        tc.save(tmp_path / f"{name}.obj", tc.Node(tc.shapes.cube(), tc.Material(color=colors[name])))
    assert {name: tc.load(tmp_path / f"{name}.obj").children[0].material.color for name in colors} == colors
    assert len(list(tmp_path.glob("*.mtl"))) == 2


def test_an_mtl_that_a_renamed_model_uses_is_kept(tmp_path):
    tc.save(tmp_path / "a.obj", tc.Node(tc.shapes.cube(), tc.Material(color="red")))
    (tmp_path / "a.obj").rename(tmp_path / "old.obj")
    tc.save(tmp_path / "a.obj", tc.Node(tc.shapes.cube(), tc.Material(color="blue")))
    assert tc.load(tmp_path / "old.obj").children[0].material.color == (1, 0, 0, 1)
