"""The same programs under pyrender and under the adapter, and what the adapter does of its own."""

import gc
import pickle
import weakref
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose

import texelcast as tc
import texelcast.compat.pyrender as pr
from texelcast.compat.pyrender.shader_program import ShaderProgramCache
from texelcast.gpu.storage import TexelBuffer

from ..helpers import difference, run
from .programs import FACTS, MISTAKES, PICTURES, body, drawn, mapped, pose, staged, waves

PARALLEL = ("orthographic", "weak_perspective")  # whose depths pyrender gets wrong
ROUGHER = {"weak_perspective": "its highlights fan out from the eye", "directional_shadows": "it has shadow acne"}


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    results = []
    for words, platform in (((), "egl"), (("ours",), "nonsense")):
        path = tmp_path_factory.mktemp("pyrender") / "results.pickle"
        done = run(Path(__file__).with_name("programs.py"), path, *words, PYOPENGL_PLATFORM=platform)
        assert done.returncode == 0, done.stderr
        results.append(pickle.loads(path.read_bytes()))
    return results


@pytest.mark.heavy
def test_the_same_programs_give_the_same_results(both, subtests):
    theirs, ours = both
    assert "OpenGL" in theirs["modules"] and not {"OpenGL", "pyglet"} & ours["modules"]
    for name in PICTURES:
        with subtests.test(name):
            (color, depth), (our_color, our_depth) = theirs[name], ours[name]
            assert [(each.shape, each.dtype) for each in theirs[name]] == [
                (each.shape, each.dtype) for each in ours[name]
            ]
            shared = (depth > 0) & (our_depth > 0)
            assert shared.sum() / ((depth > 0) | (our_depth > 0)).sum() > 0.98
            assert name in PARALLEL or np.median(np.abs(our_depth[shared] / depth[shared] - 1)) < 0.002
            errors = difference(color, our_color)
            assert errors[shared].mean() < (6 if name in ROUGHER else 1) and errors[~shared].mean() < 1
    for name in FACTS:
        for one, other in zip(theirs[name], ours[name], strict=True):
            assert_allclose(other, one, atol=1e-5, err_msg=name)
    assert {line: ours[line] for line in MISTAKES} == {line: theirs[line] for line in MISTAKES}


def test_an_orthographic_cameras_depth_is_true():
    scene = staged(pr, pr.Mesh.from_trimesh(trimesh.creation.box()), camera=pr.OrthographicCamera(1, 1))
    assert_allclose(np.unique(drawn(pr, scene, pr.RenderFlags.DEPTH_ONLY)), [0, 2.7], atol=1e-5)


def test_wireframes_and_normals():
    flags, mesh = pr.RenderFlags, pr.Mesh.from_trimesh(trimesh.creation.icosphere(1), wireframe=True)

    def covered(flags):
        return (drawn(pr, staged(pr, mesh), flags)[1] > 0).sum()

    wire, solid = covered(0), covered(flags.ALL_SOLID)
    assert 0 < wire < covered(flags.SKIP_CULL_FACES) < solid / 3
    assert covered(flags.FLIP_WIREFRAME) == solid and covered(flags.FLIP_WIREFRAME | flags.ALL_WIREFRAME) == wire
    assert covered(flags.ALL_SOLID | flags.VERTEX_NORMALS) > solid < covered(flags.ALL_SOLID | flags.FACE_NORMALS)


@pytest.mark.parametrize(("mode", "pixels"), list(enumerate([4, 40, 80, 60, 200, 300, 400])))
def test_every_mode(mode, pixels):
    """Of a square of 20 pixels, whose corners run round it."""
    corners = np.array([(-10, -10, 0), (10, -10, 0), (10, 10, 0), (-10, 10, 0)]) + np.array([0.5, 0.4, 0])
    scene = staged(pr, pr.Mesh([pr.Primitive(corners, mode=mode)]), camera=pr.OrthographicCamera(75, 75))
    assert (drawn(pr, scene, pr.RenderFlags.SKIP_CULL_FACES)[1] > 0).sum() == pytest.approx(pixels, rel=0.06)


def test_only_what_changed_is_uploaded_and_nothing_is_held(monkeypatch):
    mesh = pr.Mesh.from_trimesh(mapped(None), pr.MetallicRoughnessMaterial(baseColorTexture=waves(1)))
    scene, cells, write = staged(pr, mesh), [], TexelBuffer.write
    (primitive,), first = mesh.primitives, drawn(pr, scene)[0]
    monkeypatch.setattr(
        TexelBuffer, "write", lambda heap, start, rows: cells.append(len(rows)) or write(heap, start, rows)
    )
    scene.set_pose(next(iter(scene.mesh_nodes)), pose(turn=30))
    turned = drawn(pr, scene)[0]
    assert max(cells) < 10 and (turned != first).any()
    primitive.material.baseColorTexture.source = waves(2)
    repainted = drawn(pr, scene)[0]
    primitive.positions *= 0.5
    assert (repainted != turned).any() and (drawn(pr, scene)[0] != repainted).any()

    gone = weakref.ref(primitive)
    del mesh, scene, primitive
    gc.collect()
    assert gone() is None


def test_the_viewer_is_ours_and_names_what_it_lacks(monkeypatch):
    frames, scene = [], pr.Scene()
    scene.add(pr.Mesh.from_trimesh(body()))

    def opened(*given, where):
        frames.append(tc.render(*given).color)
        return mock.MagicMock(update=lambda: False)

    monkeypatch.setattr(pr.viewer, "OurViewer", opened)
    pr.Viewer(scene, (40, 30))
    pr.Viewer(scene, (40, 30), use_raymond_lighting=True, render_flags={"shadows": True})
    is_model = (frames[0][..., :3] == 0).all(axis=2)
    assert is_model.sum() > 100 and 100 < frames[1][is_model, 0].mean() < 200
    with pytest.raises(NotImplementedError, match=r"does not offer record$"):
        pr.Viewer(scene, run_in_thread=True, record=True)


def test_the_viewer_centres_on_a_point(monkeypatch):
    opened, scene = mock.MagicMock(), pr.Scene()
    opened.return_value.update = lambda: False
    scene.add(pr.Mesh.from_trimesh(body()))
    monkeypatch.setattr(pr.viewer, "OurViewer", opened)
    pr.Viewer(scene, (40, 30), view_center=(0.5, 0.2, 0))
    assert_allclose(opened.call_args.args[1].project((0.5, 0.2, 0), (40, 30))[:2], (20, 15))


def test_swapping_the_shaders_points_to_the_outputs():
    with pytest.raises(NotImplementedError, match="'normal'"):
        ShaderProgramCache(shader_dir="shaders")
    with pytest.raises(NotImplementedError, match="'normal'"):
        pr.OffscreenRenderer(8, 8)._renderer._program_cache = object()
