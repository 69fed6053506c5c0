"""The blend across silhouettes, and the gradients of areas against their closed forms."""

import math

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose
from scipy.spatial import ConvexHull

import texelcast as tc
import texelcast.compat.nvdiffrast as dr
import texelcast.torch as tt
from texelcast.torch.boundaries import Boundaries, crossings_in
from texelcast.torch.rays import Grid
from texelcast.torch.topology import Topology

from .shapes import CONTEXT, ball, drawn, parallel, perspective, tensors

COUNTS = (100, 1600, 40_000, 400_000)


def slope_at(start, area_of):
    value = torch.tensor(start, requires_grad=True)
    area_of(value).backward()
    return value.grad.item()


def area(vertices, faces, weights=None):
    colors = torch.ones(len(vertices), 1) if weights is None else weights[:, None]
    return drawn(parallel(vertices), faces, colors, 128).sum() * 4 / 128**2


def hull_area(vertices):
    return ConvexHull(vertices[:, :2].detach()).volume


@pytest.mark.parametrize(("edge", "row"), [(1.7, [1, 0.7, 0, 0]), (2, [1, 1, 0, 0]), (2.4, [1, 1, 0.4, 0])])
def test_the_blend_is_the_coverage_along_the_row(edge, row):
    corners = torch.tensor([[edge / 2 - 1, -9, 0], [edge / 2 - 1, 9, 0], [-9, 0, 0]])
    faces = torch.tensor([[0, 1, 2]])
    assert_allclose(drawn(parallel(corners), faces, torch.ones(3, 1), 4)[0, ..., 0], [row] * 4, atol=1e-5)
    assert_allclose(
        drawn(parallel(corners[:, [1, 0, 2]]), faces, torch.ones(3, 1), 4)[0, ..., 0].T, [row] * 4, atol=1e-5
    )


def test_the_blend_matches_finite_differences_and_leaves_inner_edges_alone():
    vertices, faces = tensors(tc.shapes.torus(1, 0.4, 9, 5))
    turn = torch.tensor(tc.Camera.look_at((1, 2, 3), (0, 0, 0)).view[:3, :3])
    pos, colors = (
        perspective(vertices.double() @ turn.T + torch.tensor([0, 0, 2.2])),
        torch.rand(len(vertices), 2).double(),
    )
    assert torch.autograd.gradcheck(
        lambda *each: drawn(each[0], faces, each[1], 12),
        (pos.requires_grad_(), colors.requires_grad_()),
        eps=1e-8,
        fast_mode=True,
    )


@pytest.mark.parametrize("count", COUNTS)
def test_a_silhouettes_area(count):
    vertices, faces = ball(count, 0.7)
    stretch = slope_at(1.0, lambda s: area(vertices * torch.stack([s, s**0, s**0]), faces))
    assert stretch == pytest.approx(hull_area(vertices), rel=0.02)

    rings = round((count / 4) ** 0.5)
    vertices, faces = tensors(tc.shapes.torus(0.6, 0.25, 2 * rings, rings))
    vertices = vertices @ torch.tensor(tc.Camera.look_at((1, 3, 2), (0, 0, 0)).view[:3, :3]).float().T
    assert slope_at(1.0, lambda s: area(s * vertices, faces)) == pytest.approx(
        2 * area(vertices, faces).item(), rel=0.02
    )


@pytest.mark.parametrize("count", COUNTS)
def test_where_one_object_hides_another(count):
    (near, faces), (far, _) = ball(count // 2, 0.35), ball(count // 2, 0.9)
    faces, is_far = torch.cat([faces, faces + len(near)]), (torch.arange(2 * len(near)) >= len(near)).float()
    flat, shift = torch.tensor([1, 1, 0.3]), torch.tensor([0.1, 0.05, -0.6])
    growth = slope_at(
        1.0, lambda s: area(torch.cat([s * near + shift, far * flat + torch.tensor([0, 0, 0.5])]), faces, is_far)
    )
    assert growth == pytest.approx(-2 * hull_area(near), rel=0.02)


@pytest.mark.parametrize("count", COUNTS)
def test_where_two_pass_through_each_other(count):
    """A ball pokes through a wall, and shows its cross-section there."""
    (sphere, faces), side = ball(count // 2, 0.7), round((count / 4) ** 0.5)
    wall, wall_faces = tensors(tc.shapes.grid(3, 3, side, side))
    is_ball, both = (
        (torch.arange(len(sphere) + len(wall)) < len(sphere)).float(),
        torch.cat([faces, wall_faces + len(sphere)]),
    )
    forward = torch.tensor([0, 0, 1.0])

    def section(depth):
        start, end = sphere.double()[faces].view(-1, 3), sphere.double()[faces.roll(1, 1)].view(-1, 3)
        share = (-depth - start[:, 2]) / (end - start)[:, 2]
        return hull_area(start.lerp(end, share[:, None])[(share >= 0) & (share <= 1)])

    wanted = (section(0.4001) - section(0.3999)) / 0.0002
    assert slope_at(0.4, lambda d: area(torch.cat([sphere + d * forward, wall]), both, is_ball)) == pytest.approx(
        wanted, rel=0.05
    )
    assert slope_at(
        0.0, lambda d: area(torch.cat([sphere + 0.4 * forward, wall - d * forward]), both, is_ball)
    ) == pytest.approx(wanted, rel=0.05)


def test_the_line_where_two_faces_cross_moves_as_its_slopes_say(random):
    corners = [(-9, -8, 2), (9, -7, 4), (0, 9, 3), (-8, -9, 4.2), (9, -8, 2.1), (1, 9, 2.7)]
    points, topology = perspective(torch.tensor(corners).double()), Topology(np.arange(6).reshape(2, 3))
    ids = dr.rasterize(CONTEXT, points, torch.tensor(topology.rows), (16, 16))[0][0, ..., 3].int().numpy() - 1
    step = 1e-6 * random.normal(size=(6, 4))
    still, moved = (
        crossings_in([Boundaries(ids, points[0].numpy() + each, topology, Grid((16, 16)))], None)[0][1]
        for each in (0, step)
    )
    assert len(still.reach) == 16
    assert_allclose(moved.reach - still.reach, (still.jacobians * step.T[:, still.vertices]).sum((0, 1)), rtol=1e-3)


@pytest.mark.parametrize("count", [1600, 100_000])
def test_under_a_fisheye_and_across_a_panoramas_seam(count):
    """A ball of radius r at a distance of 2 reaches the angle asin(r / 2) from its middle."""
    vertices, faces = ball(count)
    angle, rate = math.asin(0.5), 1 / math.sqrt(3)
    fisheye = tc.Camera(60, lens="fisheye", size=(128, 128))
    disc = slope_at(1.0, lambda r: tt.render(r * vertices + torch.tensor([0, 0, 2.0]), faces, fisheye).mask.sum())
    assert disc == pytest.approx(2 * math.pi * 60**2 * angle * rate, rel=0.02)

    panorama = tc.Camera(lens="equirectangular", size=(512, 256))  # so that the ball is as large as the others
    steradians = torch.sin((torch.arange(256) + 0.5) * math.pi / 256)[:, None] * (math.pi / 256) ** 2
    cap = slope_at(
        1.0, lambda r: (tt.render(r * vertices - torch.tensor([0, 0, 2.0]), faces, panorama).mask * steradians).sum()
    )
    assert cap == pytest.approx(2 * math.pi * math.sin(angle) * rate, rel=0.02)
