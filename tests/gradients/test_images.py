"""The further images of texelcast.torch.render, its batches, and PyTorch's transforms."""

import pickle

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose

import texelcast as tc
import texelcast.compat.nvdiffrast as dr
import texelcast.torch as tt
from texelcast.values.color import to_linear

from ..helpers import noise
from .shapes import drawn, parallel, tensors

RING, QUAD = tc.shapes.torus(1, 0.4, 24, 12), tc.shapes.quad()
EYE = tc.Camera.look_at((1, 2, 3), (0, 0, 0), size=(64, 48))


@pytest.mark.parametrize("camera", [EYE, EYE.replace(lens="fisheye", fov=80)], ids=["plain", "fisheye"])
@pytest.mark.parametrize("normals", [None, RING.normals, -RING.normals], ids=["flat", "smooth", "inside out"])
def test_position_normal_and_uv_are_those_of_render(camera, normals):
    image = tt.render(*tensors(RING), camera, uv=RING.uv, normals=normals)
    frame = tc.render(tc.Node(RING.replace(normals=normals)), camera, outputs=("position", "normal", "uv"))
    for name in ("position", "normal", "uv"):
        assert_allclose(getattr(image, name)[0], np.nan_to_num(getattr(frame, name)), atol=2e-3, err_msg=name)


def test_attributes_are_blended_as_colours_are_and_it_stays_a_tuple_of_four():
    values = torch.rand(len(RING.vertices), 5)
    image = tt.render(*tensors(RING), EYE, uv=RING.uv, texture=torch.rand(4, 4, 3), attributes={"uv": values})
    assert torch.equal(image.attributes["uv"], tt.render(*tensors(RING), EYE, colors=values).color)
    color, _, _, _ = again = pickle.loads(pickle.dumps(image))
    assert torch.equal(color, image.color) and torch.equal(again.normal, image.normal)
    assert again.attributes.keys() == {"uv"} and tt.Image(*image).position is None


def test_an_image_that_is_asked_for_late_is_of_the_mesh_as_it_was():
    vertices, faces = tensors(RING)
    early, late = (tt.render(vertices.requires_grad_(), faces, EYE) for _ in range(2))
    position = early.position
    with torch.no_grad():
        vertices += 1
        assert torch.equal(late.position, position) and late.position.requires_grad


def test_their_gradients_match_finite_differences():
    given = QUAD.vertices, np.eye(4, 3) + np.array([0, 0, 1]), QUAD.uv[QUAD.triangles], np.eye(4)

    def images(vertices, normals, uv, values):
        image = tt.render(vertices, QUAD.triangles, EYE, (16, 12), normals=normals, uv=uv, attributes={"own": values})
        return image.position, image.normal, image.uv, image.attributes["own"]

    inputs = [torch.tensor(each, dtype=float, requires_grad=True) for each in given]
    assert torch.autograd.gradcheck(images, inputs, eps=1e-8, fast_mode=True)


def test_blended_depth_has_the_gradient_of_its_silhouettes():
    camera = tc.Camera.look_at((0, 0, 3), (0, 0, 0), size=(128, 128))
    scale = torch.tensor(1.0, requires_grad=True)
    image = tt.render(tensors(QUAD)[0] * scale, QUAD.triangles, camera)
    image.blended_depth.sum().backward()
    assert scale.grad.item() == pytest.approx(2 * 3 * image.mask.sum().item(), rel=0.03)  # the area goes by its square


def test_different_meshes_and_a_texture_for_each_image():
    meshes, textures = [RING, QUAD, RING], torch.rand(3, 8, 8, 3, requires_grad=True)
    cameras = [EYE, EYE.replace(fov=30), EYE.replace(distortion=(0.1, 0, 0, 0))]
    vertices, faces = zip(*map(tensors, meshes), strict=True)
    together = tt.render(vertices, faces, cameras, uv=[each.uv for each in meshes], texture=textures)
    of_one = tt.render(vertices[0], faces[0], cameras, uv=RING.uv, texture=textures)
    for number, mesh in enumerate(meshes):
        alone = tt.render(*tensors(mesh), cameras[number], uv=mesh.uv, texture=textures[number])
        assert torch.allclose(together.color[number], alone.color[0], atol=1e-6)
        assert torch.equal(together.uv[number], alone.uv[0])
    assert torch.allclose(of_one.color[::2], together.color[::2], atol=1e-5)
    assert torch.autograd.grad(together.color[1].sum(), textures)[0].flatten(1).any(1).tolist() == [False, True, False]
    with pytest.raises(tc.TexelcastError, match="triangles is for 2 images"):
        tt.render(vertices, faces[:2], EYE)


def test_coordinates_for_each_corner():
    texture = torch.rand(16, 16, 3)
    shared, own = (tt.render(*tensors(RING), EYE, uv=uv, texture=texture) for uv in (RING.uv, RING.uv[RING.triangles]))
    assert torch.equal(shared.color, own.color)


@pytest.mark.parametrize("count", [0, 3])
def test_a_mesh_with_no_faces_has_a_gradient_of_zero(count):
    vertices = torch.rand(count, 3, requires_grad=True)
    image = tt.render(vertices, torch.zeros((0, 3), dtype=int), EYE, lighting="studio", roughness=0.5)
    for each in (image.color, image.mask, image.depth, image.blended_depth, image.normal):
        assert not each.any() and not torch.autograd.grad(each.sum(), vertices, retain_graph=True)[0].any()


@pytest.mark.parametrize("filter", ["nearest", "bilinear", "trilinear", "anisotropic"])
def test_one_name_is_one_filter(filter):
    pixels = np.kron(noise(64, 64)[..., :3], np.ones((4, 4, 1), np.uint8))
    camera = tc.Camera.look_at((0, -1.6, 0.5), (0, 0, 0), up=(1, 0, 1), size=(96, 96))
    node = tc.Node(QUAD, tc.Material(pixels, filter=filter))
    frame = tc.render(node, camera, outputs="radiance", samples=1, lighting="none", backend="reference")
    image = tt.render(
        QUAD.vertices.astype(float), FACES, camera, uv=QUAD.uv, texture=to_linear(pixels / 255), filter=filter
    )
    is_inside = (image.mask[0] == 1).numpy() & (image.depth == image.blended_depth)[0].numpy()
    assert np.abs(image.color[0].numpy() - frame.radiance[..., :3])[is_inside].max() < 1 / 255


FACES = torch.tensor(QUAD.triangles)


def own_step(vertices):
    camera = tt.Camera([[30, 0, 16], [0, 30, 16], [0, 0, 1]], t=[0, 0, 3], size=(32, 32))
    image = tt.render(vertices * 0.9, FACES, camera, lighting="headlight")
    return image.color.sum() + image.position.square().sum() + camera.project(vertices).sum()


def adapter_step(vertices):
    image = drawn(parallel(vertices * 0.9), FACES, vertices[:, :2], 32)
    return dr.texture(torch.eye(4)[None, :, :, None], image).sum()


@pytest.mark.parametrize("step", [own_step, adapter_step])
def test_compile_works_round_it_and_func_is_told_why_not(step):
    vertices = tensors(QUAD)[0].requires_grad_()
    plain, compiled = step(vertices), torch.compile(step, backend="aot_eager")(vertices)
    assert torch.allclose(plain, compiled)
    assert torch.allclose(*(torch.autograd.grad(each, vertices)[0] for each in (plain, compiled)))
    with pytest.raises(tc.TexelcastError, match=r"inside torch\.func"):
        torch.func.grad(step)(vertices)
