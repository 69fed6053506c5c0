"""`clip`, against worked values, trimesh's own cuts and the twin."""

import pickle

import numpy as np
import pytest
import trimesh
from numpy.testing import assert_allclose, assert_array_equal
from trimesh.intersections import slice_faces_plane

import texelcast as tc
from texelcast.plan.render.sections import sections_of
from texelcast.plan.render.shot import clipped
from texelcast.scene.placement import place

from ..helpers import difference, embree
from .subjects import CAMERAS, EYE, OUTPUTS, SIZE, assert_agrees_with_twin, beads

once = pytest.mark.once
heavy = pytest.mark.heavy

FRONT = ((0, 0, 0), (0, 0, 1))
ASLANT = ((0.1, 0, 0.2), (0.3, 0.2, 1))
CUBE = tc.shapes.cube(2)


def mixed():
    scene = beads()
    scene.children += [
        tc.Node(tc.shapes.torus(1, 0.4, 16, 8), rotation=(20, 0, 10), clip=[((0.9, 0, 0), (1, 0, 0))]),
        tc.Node(tc.Mesh([(-2, 1, 2), (2, 1.5, -2), (1, 1, 2), (-1, 2, -1)], lines=[[0, 1]], points=[2, 3])),
    ]
    return scene


def cap_area(*nodes, clip=FRONT):
    caps = [each.mesh for each in sections_of(clipped(place(tc.Scene(nodes)), clip))]
    corners = np.concatenate([np.empty((0, 3, 3)), *(cap.vertices[cap.triangles] for cap in caps)])
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]).sum(axis=0) @ clip[1] / 2


def cubes(*parts):
    """One mesh, from each cube's size and place. One of a negative size faces inwards."""
    vertices = np.concatenate([CUBE.vertices * size / 2 + offset for size, offset in parts])
    return tc.Node(tc.Mesh(vertices, np.concatenate([CUBE.faces + 24 * n for n in range(len(parts))])))


@heavy
def test_every_kind_of_primitive_is_cut_as_in_the_twin():
    frame = assert_agrees_with_twin(mixed(), clip=[ASLANT], samples=1)
    assert np.nanmax((frame.position - ASLANT[0]) @ ASLANT[1]) < 0.05  # a line has some width
    assert set(frame.object_id.ravel()) == {-1, 0, 1, 2, 3, 4}


@once
@heavy
def test_the_same_through_a_fisheye():
    assert_agrees_with_twin(mixed(), CAMERAS["fisheye"], clip=[ASLANT], samples=1)


@once
@heavy
def test_a_cut_solid_is_drawn_and_casts_shadows_as_the_one_that_trimesh_cuts():
    ball = trimesh.creation.icosphere(1, 1.3)
    floor = tc.Node(tc.shapes.quad(9, 9), rotation=(-90, 0, 0), translation=(0, -1.6, 0))
    ours = tc.Scene([tc.Node(tc.Mesh(ball.vertices, ball.faces), clip=[((0.2, 0, 0), (1, 0.3, 0.6))]), floor])
    left, *_ = slice_faces_plane(ball.vertices, ball.faces, -np.array([1, 0.3, 0.6]), np.array([0.2, 0, 0]))
    half = trimesh.convex.convex_hull(left)
    theirs = tc.Scene([tc.Node(tc.Mesh(half.vertices, half.faces)), floor])
    options = {"lighting": tc.DirectionalLight((-0.5, -1, -0.3)), "shadows": True}
    frames = [tc.render(each.restyled(shading="flat"), EYE, SIZE, OUTPUTS, **options) for each in (ours, theirs)]
    truth = embree(theirs, EYE.position, EYE.rays(SIZE).reshape(-1, 3)).reshape(SIZE[::-1])
    assert_allclose(np.nan_to_num(np.linalg.norm(frames[0].position - EYE.position, axis=2)), truth, atol=1e-4)
    assert_allclose(frames[0].normal, frames[1].normal, atol=1e-3)
    assert difference(frames[0].color, frames[1].color).mean() < 0.2


@once
@heavy
def test_a_cap_has_its_nodes_number_and_colour_but_is_no_face(backend):
    nodes = [tc.Node(CUBE, translation=(9, 0, 0)), tc.Node(CUBE, tc.Material(color=(0.2, 0.4, 0.8)))]
    options = {"clip": FRONT, "lighting": "none", "backend": backend}
    frame = tc.render(tc.Scene(nodes), tc.Camera.look_at((0, 0, 5), (0, 0, 0)), (9, 9), OUTPUTS, **options)
    middle = {name: values[4, 4].tolist() for name, values in frame.outputs.items()}
    assert middle.pop("depth") == pytest.approx(5)
    assert middle.pop("position") + middle.pop("normal") == pytest.approx([0, 0, 0, 0, 0, 1], abs=1e-6)
    assert middle == {"color": [51, 102, 204, 255], "object_id": 1, "vertex_id": -1, "face_id": -1}


@once
@pytest.mark.parametrize(
    ("node", "area"),
    [
        (cubes((2, 0)), 4),
        (cubes((4, 0), (-2, 0)), 12),
        (cubes((4, 0), (-2, 0), (1, 0), (1, (9, 0, 0)), (-0.5, (9, 0, 0))), 13.75),
        (cubes((2, 0), (2, (2, 0, 0))), 8),
        (cubes((-2, 0)), 0),
        (tc.Node(CUBE.replace(faces=CUBE.faces[1:])), 0),
        (tc.Node(children=[tc.Node(CUBE.replace(faces=CUBE.faces[part])) for part in (slice(2), slice(2, 6))]), 4),
        (tc.Node(CUBE, scale=(-1, 1, 1)), 4),
        (tc.Node(CUBE.replace(vertices=CUBE.vertices + np.array([5e6, 4e6, 0]))), 4),
        (cubes((2, (0, 0, -1))), 0),
        (tc.Node(tc.shapes.sphere(1, 4, 2)), 2),
    ],
    ids=["plain", "hollow", "nested", "touching", "room", "open", "in two", "mirrored", "far", "flush", "at vertices"],
)
def test_a_cap_has_the_area_of_the_section(node, area):
    assert cap_area(node) == pytest.approx(area, abs=1e-6)


@once
@heavy
def test_a_face_in_the_plane_stays_whole(backend):
    turn = tc.transform.rotation((25, 35, 0))
    sheet = tc.shapes.grid(3, 3)
    node = tc.Node(sheet.replace(vertices=tc.transform.apply(turn, sheet.vertices)))
    whole = tc.render(node, EYE, SIZE, OUTPUTS, lighting="none", backend=backend)
    cut = tc.render(node, EYE, SIZE, OUTPUTS, lighting="none", backend=backend, clip=((0, 0, 0), turn[:3, 2]))
    assert_array_equal(cut.face_id, whole.face_id)


@once
def test_a_nodes_planes_move_with_it_and_spare_its_neighbours():
    shell = tc.Node(
        children=[tc.Node(CUBE)], rotation=(0, 90, 0), translation=(0, 0, 0.25), clip=((0, 0, 0), (-1, 0, 0))
    )
    scene = pickle.loads(pickle.dumps(tc.Scene([shell, tc.Node(CUBE, scale=0.4)])))
    camera = tc.Camera(view=tc.Camera.look_at((0, 0, 5), (0, 0, 0)).view, projection="parallel", height=3)
    with tc.Renderer() as renderer:
        assert_allclose(
            renderer.render(scene, camera, (5, 5), "depth", backend="reference").depth[2], [0, 4.75, 4.6, 4.75, 0]
        )
        scene.children[0].clip = ((-0.25, 0, 0), (-1, 0, 0))
        assert_allclose(renderer.render(scene, camera, (5, 5), "depth", backend="reference").depth[2, 1:4], 4.5)
        opened = renderer.render(scene, camera, (5, 5), "depth", backend="reference", cap_color="transparent")
        assert_allclose(opened.depth[2, 1:4], [5.75, 4.6, 5.75])


@heavy
def test_what_is_cut_away_hides_nothing_and_a_cap_does(backend):
    ball = tc.Node(tc.Mesh.from_points([(3, 0, 0)], radius=1))
    scene = tc.Scene([tc.Node(CUBE), ball, tc.Node(CUBE, translation=(-3, 0, 3))])
    camera = tc.Camera.look_at((0, 0, 50), (0, 0, 0))
    seen = [(0.5, 0, 0), (3.5, 0, 0), (-3, 0, -1)]
    hidden = [(0.5, 0, -0.5), (3, 0, -2), (0, 0, 1)]
    assert tc.visible(scene, camera, seen + hidden, clip=FRONT, backend=backend).tolist() == [True] * 3 + [False] * 3


@once
def test_bad_planes_are_refused_and_unused_ones_are_named(tmp_path):
    for clip in ((0, 0, 1), ((0, 0, 0), (0, 0, 0)), [FRONT] * 7, "z"):
        with pytest.raises(tc.TexelcastError, match="clip"):
            tc.Node(clip=clip)
    node = tc.Node(CUBE, clip=[FRONT] * 4)
    with pytest.raises(tc.TexelcastError, match="8 planes that clip one node"):
        tc.render(node, clip=node.clip, backend="reference")
    with pytest.warns(tc.TexelcastWarning, match="not the scene's clip"):
        tc.save(tmp_path / "a.glb", node)
    with pytest.warns(tc.TexelcastWarning, match="clip.*whole surface"):
        tc.render_uv(tc.Node(tc.shapes.quad(), clip=FRONT), (4, 4), backend="reference")
