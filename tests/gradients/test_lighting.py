"""Lighting with gradients, against texelcast.render and finite differences."""

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose

import texelcast as tc
import texelcast.torch as tt
from texelcast.values.color import to_linear

from .shapes import tensors

RING = tc.shapes.torus(1, 0.4, 24, 12)
EYE = tc.Camera.look_at((1, 2, 3), (0, 0, 0), size=(64, 48))
SKY = np.float32(np.random.default_rng(0).uniform(0.2, 1, (32, 64, 3)))
SKY[8, 20] = 900
LIGHTINGS = {
    "headlight": "headlight",
    "studio": "studio",
    "sun": [tc.EnvironmentLight(SKY, 0.5, rotation=40)],
    "lamps": [
        tc.AmbientLight("#8090ff", 0.3),
        tc.DirectionalLight((-1, -2, -1), "#ffd0a0", 0.8),
        tc.PointLight((2, 1, 2), intensity=4, range=4),
        tc.SpotLight((0, 3, 1), (0, -3, -1), "#80ff80", 6, outer=25),
    ],
}
SHINES = {"matte": {}, "plastic": {"roughness": 0.35}, "metal": {"metallic": 0.8}}
COLOR = np.array([0.9, 0.6, 0.4])


def assert_alike(image, frame):
    """Away from the silhouettes, which only ours blends."""
    is_plain = (image.blended_depth == image.depth)[0].numpy() & (frame.depth > 0)
    assert is_plain.sum() > 100
    assert_allclose(image.color[0].numpy()[is_plain], frame.radiance[is_plain, :3], rtol=2e-3, atol=2e-4)


def frame_of(node, camera, lighting):
    options = {"samples": 1, "shadows": False, "backend": "reference"}
    return tc.render(node, camera, outputs=("radiance", "depth"), lighting=lighting, **options)


@pytest.mark.parametrize("shine", SHINES)
@pytest.mark.parametrize("name", LIGHTINGS)
def test_it_is_the_radiance_of_render(name, shine):
    colors = np.tile(to_linear(COLOR), (len(RING.vertices), 1))
    options = {"colors": colors, "normals": RING.normals, "lighting": LIGHTINGS[name]} | SHINES[shine]
    node = tc.Node(RING, tc.Material(color=COLOR, **SHINES[shine]))
    assert_alike(tt.render(*tensors(RING), EYE, **options), frame_of(node, EYE, LIGHTINGS[name]))


@pytest.mark.parametrize(
    "camera",
    [EYE.replace(lens="fisheye", fov=70), EYE.replace(projection="parallel", height=3)],
    ids=["fisheye", "parallel"],
)
def test_flat_faces_from_behind_with_a_packed_texture(camera):
    mesh, packed = RING.replace(normals=None, faces=RING.triangles[:, ::-1]), np.full((2, 2, 3), (0, 0.4, 0.6))
    node = tc.Node(mesh, tc.Material(metallic_roughness_texture=packed))
    image = tt.render(*tensors(mesh), camera, uv=mesh.uv, metallic_roughness_texture=packed, lighting="headlight")
    assert_alike(image, frame_of(node, camera, "headlight"))


def test_lights_of_tensors_are_the_fixed_ones_and_may_differ_by_image():
    places = torch.tensor([[2.0, 1, 2], [-1, 2, 1]])
    cameras = [EYE, EYE.replace(distortion=(0.1, 0, 0, 0))]
    ours = tt.render(*tensors(RING), cameras, lighting=tt.SpotLight(places, -places, "orange", torch.tensor([3, 4])))
    for color, camera, place, intensity in zip(ours.color, cameras, places, (3, 4), strict=True):
        fixed = tt.render(*tensors(RING), camera, lighting=tc.SpotLight(place, -place, "orange", intensity))
        assert color.any() and torch.allclose(color, fixed.color[0], atol=1e-6)


def test_gradients_match_finite_differences():
    mesh = tc.shapes.quad(2, 2)
    given = [
        mesh.vertices,
        0.3 * torch.randn(4, 3) + torch.eye(3)[2],
        torch.rand(4, 3),
        0.3,
        torch.rand(4) / 2 + 0.3,
    ]
    given += [(0.2, 0.5, 2), (-0.1, -0.3, -1), (0.9, 0.5, 0.2), 2, 40, 5]
    weights = torch.rand(1, 12, 16, 3).double()

    def total(vertices, normals, colors, metallic, roughness, position, direction, color, intensity, outer, reach):
        lighting = [
            tt.AmbientLight(color, intensity / 9),
            tt.DirectionalLight(direction, color),
            tt.SpotLight(position, direction, color, intensity, outer=outer, range=reach),
            *LIGHTINGS["sun"],
        ]
        options = {"colors": colors, "normals": normals, "metallic": metallic, "roughness": roughness}
        return (tt.render(vertices, mesh.triangles, EYE, (16, 12), lighting=lighting, **options).color * weights).sum()

    inputs = [torch.tensor(np.asarray(each), dtype=float, requires_grad=True) for each in given]
    assert torch.autograd.gradcheck(total, inputs, eps=1e-7, atol=1e-5, rtol=1e-4)


@pytest.mark.parametrize("value", [0.0, 1.0])
def test_the_ends_of_the_ranges_have_finite_gradients(value):
    shine, normals = torch.tensor(value, requires_grad=True), torch.zeros(len(RING.vertices), 3, requires_grad=True)
    image = tt.render(
        *tensors(RING), EYE, normals=normals, lighting=["studio", "headlight"], metallic=shine, roughness=shine
    )
    image.color.sum().backward()
    assert shine.grad.isfinite() and normals.grad.isfinite().all()
