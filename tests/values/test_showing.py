"""What a user sees of an object."""

import inspect
import pydoc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc

from ..files.models.test_gltf_motion import rigged
from ..files.samples import Gltf
from ..helpers import LENSES, noise
from ..released.test_surface import public_callables

CAMERA = tc.Camera.look_at((1, 2, 3), (0, 0, 0), size=(40, 30))


def baked(photo=None, mesh=None):
    return tc.bake(tc.Node(mesh or tc.shapes.torus()), noise(30, 40) if photo is None else photo, CAMERA, (16, 8))


def test_every_public_class_prints_as_one_short_line():
    things = [
        *(
            tc.AmbientLight(),
            tc.DirectionalLight((1, 0, 0)),
            tc.PointLight((0, 1, 0)),
            tc.EnvironmentLight(noise(4, 8)),
        ),
        *(tc.SpotLight((0, 0, 1), (0, 0, -1)), CAMERA, *LENSES.values(), tc.Material(noise(9, 9), axes=np.eye(2, 3))),
        *(
            tc.shapes.cube(),
            tc.Splats(np.eye(3), 1, (1, 0, 0, 0), 1),
            tc.Node(name="a\nb"),
            tc.Scene(),
            tc.Label("a\nb"),
            tc.MatrixStack(),
            tc.Renderer(),
            tc.Texture(noise(9, 9), wrap="clamp"),
            tc.BatchResult(),
            baked(),
        ),
        *(tc.render(tc.Node(), size=(2, 2)), tc.WarpMap.warp_perspective((4, 4), np.eye(3))),
    ]
    with tc.Viewer(tc.Node(), size=(8, 8), where="notebook") as viewer:
        things.append(viewer)
    classes = {thing for _, thing in public_callables() if inspect.isclass(thing) and not issubclass(thing, Exception)}
    assert set(map(type, things)) == classes
    for thing in things:
        text = repr(thing)
        assert type(thing).__name__ in text and "\n" not in text and " at 0x" not in text and len(text) < 160


def test_a_repr_has_what_differs_from_the_defaults():
    assert repr(tc.Material(noise(4, 8), metallic=1)) == "Material(texture=<4x8x3 uint8>, metallic=1)"
    assert repr(CAMERA) == "Camera(fov=45, view=<from (1, 2, 3)>, size=(40, 30))"
    assert repr(tc.PointLight((0, 1.5, 0), range=4)) == "PointLight(position=(0, 1.5, 0), range=4)"


def test_help_shows_signatures_without_type_unions():
    for name, thing in public_callables():
        text = pydoc.plain(pydoc.render_doc(thing)) if callable(thing) else ""
        assert "_SupportsArray" not in text and "_NestedSequence" not in text, name
    assert str(inspect.signature(tc.Material)).startswith("(texture=None, color=(1, 1, 1, 1), mapping='projective',")


def test_a_notebook_shows_nodes_and_bakes():
    cube = tc.Node(tc.shapes.cube())
    assert_array_equal(tc.read_image(cube._repr_png_()), tc.render(cube, size=(480, 360)).color)
    assert tc.read_image(tc.Scene([cube], size=(4000, 2000))._repr_png_()).shape == (512, 1024, 4)
    assert tc.Node()._repr_png_() is None
    assert_array_equal(tc.read_image(baked()._repr_png_()), baked().texture)
    for values in (9 * noise(30, 40, 5, np.float32), noise(30, 40, 1).astype(int)):
        assert np.ptp(tc.read_image(baked(values)._repr_png_())) > 100
    assert tc.read_image(baked(mesh=tc.shapes.cube().replace(uv=None))._repr_png_()).shape == (360, 480, 4)


def test_bounds_are_exact_and_follow_the_pose(tmp_path, random):
    points = random.normal(size=(3000, 3))
    node = tc.Node(tc.Mesh(points, points=range(1, 3000)), scale=2, rotation=(10, 20, 30), translation=(1, 2, 3))
    moved = tc.transform.apply(node.local_matrix(), points[1:])
    assert_allclose(tc.Node(children=[node]).bounds(), [moved.min(axis=0), moved.max(axis=0)])
    model = tc.load(rigged(Gltf()).write(tmp_path / "a.glb"), animation="Lean")
    assert model.at(2).bounds()[1, 0] - model.bounds()[1, 0] == pytest.approx(6)
    assert np.isnan(tc.Node().bounds()).all() and tc.Node().bounds().shape == (2, 3)


def test_the_functions_take_a_renderer_and_views_take_a_size():
    cube = tc.Node(tc.shapes.cube())
    with tc.Renderer() as own:
        (view,) = tc.render_views(cube, [CAMERA], (8, 6), renderer=own)
        assert_array_equal(view.color, tc.render(cube, CAMERA, (8, 6), renderer=own).color)
        assert own.device_name in repr(own)
    for draw in (lambda: tc.render(cube, renderer=own), lambda: next(tc.render_views(cube, [CAMERA], renderer=own))):
        with pytest.raises(tc.TexelcastError, match="closed"):
            draw()


def test_one_photograph_is_a_list_of_one(tmp_path):
    tc.write_image(tmp_path / "a.png", photo := noise(30, 40))
    listed = tc.bake(tc.Node(tc.shapes.torus()), [photo], [CAMERA], (16, 8)).texture
    for given in (photo, photo[None], tmp_path / "a.png"):
        assert_array_equal(baked(given).texture, listed)
