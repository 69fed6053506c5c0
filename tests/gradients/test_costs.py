"""What a step would cost on a GPU: its dispatches and waits, its downloads, and the operations that torch launches."""

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose, assert_array_equal
from torch.utils._python_dispatch import TorchDispatchMode

import texelcast as tc
import texelcast.torch as tt
from texelcast.compat import nvdiffrast as dr
from texelcast.torch import topology, visibility

from ..counting import counts_of
from ..helpers import LENSES

RING = tc.shapes.torus(0.8, 0.3, 24, 12)
SIZE = (48, 36)


class Fit:
    def __init__(self):
        self.vertices = torch.tensor(RING.vertices, requires_grad=True)
        self.triangles = torch.tensor(RING.triangles)
        self.uv = torch.tensor(RING.uv)
        self.texture = torch.rand(512, 512, 3, requires_grad=True)
        self.cube = torch.rand(1, 6, 128, 128, 3, requires_grad=True)

    def render(self, cameras):
        return tt.render(self.vertices, self.triangles, cameras, SIZE, uv=self.uv, texture=self.texture)

    def own_step(self, images=1):
        self.render(tc.turntable(tc.Node(RING), images)).color.square().mean().backward()

    def adapters_step(self, images=1, is_cube=False):
        places = torch.nn.functional.pad(0.8 * self.vertices, (0, 1), value=1).expand(images, -1, -1)
        rast, by_pixel = dr.rasterize(dr.RasterizeCudaContext(), places, self.triangles, SIZE)
        uv, slopes = dr.interpolate(self.vertices if is_cube else self.uv, rast, self.triangles, by_pixel, "all")
        texture, boundary = (self.cube, "cube") if is_cube else (self.texture[None], "wrap")
        color = dr.texture(texture, uv, slopes, boundary_mode=boundary)
        dr.antialias(color, rast, places, self.triangles).square().mean().backward()


class Launches(TorchDispatchMode):
    count = 0

    def __torch_dispatch__(self, operation, types, arguments=(), options=None):
        self.count += not operation.is_view
        return operation(*arguments, **options or {})


@pytest.mark.parametrize("step", [Fit.own_step, Fit.adapters_step])
def test_eight_images_take_the_dispatches_and_waits_of_one(step):
    fit = Fit()
    one, eight = (counts_of(lambda images=images: step(fit, images)) for images in (1, 8))
    assert eight["waits"] == one["waits"] == 2 and eight["dispatches"] == one["dispatches"]


@pytest.mark.parametrize(
    ("step", "arguments", "most"),
    [(Fit.own_step, [8], 312), (Fit.adapters_step, [1], 315), (Fit.adapters_step, [1, True], 594)],
)
def test_a_step_launches_few_operations(step, arguments, most):
    fit = Fit()
    with Launches() as launches:
        step(fit, *arguments)
    assert launches.count <= most


def test_triangles_are_downloaded_only_when_they_change(monkeypatch):
    fit = Fit()
    fit.adapters_step()
    downloads = []
    integers = topology.integers
    monkeypatch.setattr(topology, "integers", lambda *given: downloads.append(1) or integers(*given))
    fit.adapters_step()
    fit.triangles = fit.triangles.long()
    fit.own_step()
    assert not downloads
    fit.triangles.data[0] = fit.triangles[0].roll(1)
    fit.adapters_step()
    assert len(downloads) == 1


@pytest.mark.parametrize("lens", [None, *LENSES])
def test_a_stack_gives_what_each_image_gives_alone(monkeypatch, lens):
    monkeypatch.setattr(visibility, "LARGEST_STACK", (2048, 3 * SIZE[1]))
    monkeypatch.setattr("texelcast.gpu.render.layers.MANY_FACES", 100)
    views = [tc.Camera.look_at((np.sin(turn), 0.5, 1.2), (0, turn / 9, 0), fov=70 + turn) for turn in range(5)]
    cameras = [LENSES[lens].replace(view=each.view) if lens else each for each in views]
    fit = Fit()
    together = fit.render(cameras)
    alone = [fit.render(camera) for camera in cameras]
    assert_array_equal(together.triangle_id, torch.cat([each.triangle_id for each in alone]))
    assert_array_equal(together.depth.detach(), torch.cat([each.depth for each in alone]).detach())
    losses = together.color.square().sum(), sum(each.color.square().sum() for each in alone)
    ours, theirs = (torch.autograd.grad(loss, fit.vertices)[0] for loss in losses)
    assert (together.triangle_id >= 0).flatten(1).any(1).all()
    assert_allclose(ours, theirs, atol=1e-4 * theirs.abs().max())
