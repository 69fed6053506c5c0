"""New texture coordinates, checked by drawing the model flat."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import texelcast as tc
from texelcast.bake.unwrapping import unwrapped
from texelcast.scene.placement import placed_now

from ..benchmarks.subjects import scan
from ..helpers import meshes_of

pytestmark = pytest.mark.once


def ramp():
    """It winds round three times, so seen from above it lies over itself."""
    angle, radius = np.meshgrid(np.linspace(0, 6 * np.pi, 120), (1, 1.5, 2))
    vertices = np.dstack([radius * np.cos(angle), 0.05 * angle, radius * np.sin(angle)]).reshape(-1, 3)
    corners = np.arange(360).reshape(3, 120)[:-1, :-1].ravel()
    return tc.Mesh(vertices, corners[:, None] + (0, 1, 121, 120))


def soup():
    random = np.random.default_rng(0)
    corners = random.normal(size=(1500, 1, 3)) + 0.1 * random.normal(size=(1500, 3, 3))
    return tc.Mesh(corners.reshape(-1, 3), np.arange(4500).reshape(-1, 3))


def areas(corners):
    sides = np.pad(corners[:, 1:] - corners[:, :1], ((0, 0), (0, 0), (0, 3 - corners.shape[2])))
    return np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1) / 2


@pytest.mark.parametrize(
    ("shape", "least"),
    [
        (lambda: scan(20_000), 0.7),
        (tc.shapes.cube, 0.6),
        (ramp, 0.5),
        pytest.param(soup, 0.25, marks=pytest.mark.heavy),
    ],
)
def test_charts_fill_the_texture_evenly_and_do_not_overlap(shape, least):
    mesh = shape()
    node = unwrapped(placed_now(tc.Node(mesh)), (1024, 1024))
    (flat,) = meshes_of(node)
    assert_array_equal(flat.vertices[flat.triangles], mesh.vertices[mesh.triangles])
    in_texture, on_surface = areas(flat.uv[flat.triangles]), areas(flat.vertices[flat.triangles])
    assert flat.uv.min() >= 0 and flat.uv.max() <= 1 and in_texture.sum() > least
    covered = np.mean(tc.render_uv(node, (1024, 1024), "triangle_id").triangle_id >= 0)
    assert covered == pytest.approx(in_texture.sum(), rel=0.004)
    density = in_texture / on_surface * on_surface.sum() / in_texture.sum()
    assert on_surface[(density > 0.6) & (density < 1.5)].sum() > 0.97 * on_surface.sum()


@pytest.mark.parametrize("size", [(4, 4), (512, 16), (16, 512)])
def test_degenerate_faces_and_odd_sizes(size):
    cube = tc.shapes.cube()
    mesh = tc.Mesh(cube.vertices, np.vstack([cube.triangles, [(0, 0, 0), (0, 1, 1)]]))
    (flat,) = meshes_of(unwrapped(placed_now(tc.Node(mesh)), size))
    assert len(flat.triangles) == 14 and flat.uv.min() >= 0 and flat.uv.max() <= 1


@pytest.mark.parametrize("size", [(1, 500), (500, 1), (1, 1), (2, 4096)])
def test_narrow_sizes(size):
    (flat,) = meshes_of(unwrapped(placed_now(tc.Node(tc.shapes.sphere(0.5, 8, 4))), size))
    assert flat.uv.min() >= 0 and flat.uv.max() <= 1 and areas(flat.uv[flat.triangles]).sum() > 0.1


@pytest.mark.parametrize("distance", [1e2, 1e7])
def test_a_spike_leaves_the_rest_its_texels(distance):
    ball = tc.shapes.sphere(0.5, 16, 8)
    faces = np.vstack([ball.triangles, (40, 41, len(ball.vertices))])
    mesh = tc.Mesh(np.vstack([ball.vertices, (distance, 0, 0)]), faces)
    (flat,) = meshes_of(unwrapped(placed_now(tc.Node(mesh)), (256, 256)))
    in_texture = areas(flat.uv[flat.triangles])
    assert in_texture[:-1].sum() > 0.4 and in_texture[-1] > 0.005


def test_unwrap_keeps_all_but_the_textures():
    cube = tc.shapes.cube().replace(face_colors=np.eye(6)[:, :3], lines=[[0, 5]], points=[3])
    node = tc.Node(cube, tc.Material(color="#fa8", roughness=0.2), translation=(1, 0, 0))
    flat = tc.unwrap(node, (64, 64))
    assert_array_equal(*(tc.render(each, size=(48, 48), samples=1).color for each in (flat, node)))
    assert len(np.unique(tc.render_uv(flat, (64, 64), "triangle_id").triangle_id)) == 13
    with pytest.warns(tc.TexelcastWarning, match="left out: texture; transfer"):
        assert tc.unwrap(tc.Node(tc.shapes.quad(), tc.Material(np.eye(2))), (8, 8)).material.texture is None
    with pytest.raises(tc.TexelcastError, match="has faces"):
        tc.unwrap(tc.Node(tc.Mesh.from_points(np.eye(3))))


def test_padding_repeats_an_islands_rim():
    quad = tc.shapes.quad()
    card = tc.Node(quad.replace(uv=0.25 + 0.5 * quad.uv, colors=np.eye(4)[:, :3]))
    bare, padded = (tc.render_uv(card, (16, 16), ("color", "position"), padding=each) for each in (0, 2))
    for name in ("color", "position"):
        inner = bare.outputs[name][4:12, 4:12]
        assert_array_equal(padded.outputs[name][2:14, 2:14], np.pad(inner, ((2, 2), (2, 2), (0, 0)), mode="edge"))
    assert padded.color[..., 3].astype(bool).sum() == 144
