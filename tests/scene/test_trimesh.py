"""trimesh's objects, given as they are."""

from unittest import mock

import numpy as np
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import texelcast as tc

from ..files.models.test_gltf import seen
from ..files.samples import SKIN, SQUARE, SQUARE_UV
from ..helpers import meshes_of


def test_trimesh_objects_are_drawn_as_they_are():
    visual = trimesh.visual.TextureVisuals(SQUARE_UV * (1, -1) + (0, 1), image=Image.fromarray(SKIN))
    square = trimesh.Trimesh(SQUARE, [[0, 1, 2], [0, 2, 3]], visual=visual, process=False)
    assert_array_equal(seen(square, lighting="none")[..., :3], SKIN)
    scene = trimesh.Scene()
    square.visual.material = trimesh.visual.material.PBRMaterial(baseColorTexture=Image.fromarray(SKIN))
    scene.add_geometry(square, node_name="turned", transform=tc.transform.rotation((0, 0, 90)))
    assert_array_equal(seen(scene, lighting="none")[..., :3], np.rot90(SKIN))
    assert tc.load(scene).find("turned").mesh
    painted = trimesh.Trimesh(SQUARE, [[0, 1, 2], [0, 2, 3]], face_colors=[(255, 0, 0), (0, 0, 255)], process=False)
    assert seen(painted, lighting="none")[[3, 0], [0, 3], :3].tolist() == [[255, 0, 0], [0, 0, 255]]


def test_its_own_normals_are_kept_and_those_that_it_works_out_are_not():
    leaning = trimesh.Trimesh(SQUARE, [[0, 1, 2], [0, 2, 3]], vertex_normals=[(0.6, 0, 0.8)] * 4, process=False)
    assert leaning.face_angles.any()
    assert_allclose(tc.render(leaning, size=(3, 3), outputs="normal").normal[1, 1], (0.6, 0, 0.8), atol=1e-6)
    box = trimesh.creation.box()
    assert box.vertex_normals.any() and meshes_of(tc.load(box))[0].normals is None


def test_a_path_keeps_its_colours_and_its_arcs():
    entities = [trimesh.path.entities.Line([0, 1]), trimesh.path.entities.Arc([1, 2, 0])]
    path = trimesh.path.Path2D(
        entities, [(-1, 0), (1, 0), (0, 1)], colors=[(255, 0, 0, 255), (0, 0, 255, 255)], process=False
    )
    (mesh,) = meshes_of(tc.load(path))
    line, arc = mesh.lines
    assert (mesh.colors[line] == (1, 0, 0, 1)).all() and (mesh.colors[arc] == (0, 0, 1, 1)).all() and len(arc) > 9
    assert_allclose(np.linalg.norm(mesh.vertices[arc], axis=1), 1)


def test_whatever_takes_a_scene_takes_a_trimesh(monkeypatch):
    box, shown = trimesh.creation.box(), []
    assert_allclose(tc.Camera.fit(box).view, tc.Camera.fit(tc.load(box)).view)
    assert_allclose(tc.turntable(box, 3)[1].view, tc.turntable(tc.load(box), 3)[1].view)
    monkeypatch.setattr(
        "texelcast.viewer.opening.open_front", lambda document, *_: shown.append(document.scene) or mock.Mock()
    )
    tc.show(box)
    assert len(meshes_of(shown[0])[0].faces) == 12
