"""texelcast.torch.render against texelcast.render, and the manual's fits."""

import numpy as np
import pytest
import torch
from numpy.testing import assert_allclose, assert_array_equal
from scipy.ndimage import binary_erosion

import texelcast as tc
import texelcast.torch as tt

from ..helpers import LENSES, ROOT, python
from ..test_docs import examples

EYE = tc.Camera.look_at((1, 2, 2), (0, 0, 0), size=(90, 70))
CAMERAS = {
    "plain": EYE.replace(focal=(70, 80), center=(40, 30), skew=5),
    "parallel": tc.Camera.look_at((1, 2, 2), (0, 0, 0), projection="parallel", size=(90, 70)),
}
CAMERAS |= {name: lens.replace(view=EYE.view) for name, lens in LENSES.items()}
RING = tc.shapes.torus(1, 0.4, 24, 12)


@pytest.mark.parametrize("name", CAMERAS)
def test_it_shows_what_render_shows(name):
    frame = tc.render(tc.Node(RING), CAMERAS[name], outputs=("triangle_id", "depth", "position", "uv"))
    image = tt.render(RING.vertices, RING.triangles, CAMERAS[name], colors=RING.vertices)
    assert_array_equal(image.triangle_id[0], frame.triangle_id)
    assert_array_equal(image.depth[0], frame.depth)
    covered = frame.triangle_id >= 0
    errors = np.abs(image.color[0].numpy() - frame.position).max(axis=-1)[binary_erosion(covered)]
    assert np.quantile(errors, 0.8) < 1e-3  # the rest are blended across the ring's own silhouette
    assert (
        image.mask.min() == 0 and image.mask.max() == 1 and image.mask.sum() == pytest.approx(covered.sum(), rel=0.03)
    )

    ramp = (np.dstack(np.indices((64, 32))[::-1]) + 0.5) / (32, 64)
    image = tt.render(RING.vertices, RING.triangles, CAMERAS[name], uv=RING.uv, texture=ramp, filter="bilinear")
    assert np.median(np.abs(image.color[0].numpy() - frame.uv)[covered]) < 1e-5


@pytest.mark.parametrize("name", CAMERAS)
def test_gradients_match_finite_differences(name):
    mesh = tc.shapes.quad(2, 2)
    inputs = [torch.tensor(each).double().requires_grad_() for each in (mesh.vertices, mesh.uv)]
    inputs += [torch.rand(*shape).double().requires_grad_() for shape in ((4, 2), (16, 16, 2))]

    def color(vertices, uv, colors, texture):
        return tt.render(vertices, mesh.triangles, CAMERAS[name], (24, 18), colors=colors, uv=uv, texture=texture).color

    assert torch.autograd.gradcheck(color, inputs, eps=1e-8, fast_mode=True)
    assert torch.autograd.gradcheck(
        lambda each: color(each, None, inputs[2], None), inputs[0], eps=1e-8, fast_mode=True
    )


def test_depth_has_the_surfaces_gradient():
    shift, mesh = torch.tensor([0, 0, 2.0], requires_grad=True), tc.shapes.quad(9, 9)
    tt.render(torch.tensor(mesh.vertices) + shift, mesh.triangles, tc.Camera(), (8, 8)).depth.mean().backward()
    assert_allclose(shift.grad, (0, 0, 1), atol=1e-6)


def test_batches_gaps_and_bad_arguments():
    vertices = torch.tensor(RING.vertices).float().repeat(2, 1, 1)
    vertices[1, :150] = torch.nan
    image = tt.render(vertices.requires_grad_(), RING.triangles, [EYE, CAMERAS["plain"]])
    image.mask.sum().backward()
    assert image.color.shape == (2, 70, 90, 3) and vertices.grad.isfinite().all() and vertices.grad[1].any()
    assert (RING.triangles[image.triangle_id[1].unique()[1:]] >= 150).all()
    with pytest.raises(tc.TexelcastError, match="vertices is for 2 images"):
        tt.render(vertices, RING.triangles, [EYE] * 3)
    with pytest.raises(tc.TexelcastError, match="needs uv"):
        tt.render(vertices, RING.triangles, EYE, texture=torch.rand(2, 2, 3))
    with pytest.warns(tc.TexelcastWarning, match="roughness has no effect"):
        tt.render(vertices, RING.triangles, EYE, roughness=0.3)
    with pytest.raises(tc.TexelcastError, match="triangles holds the index 324, but there are 9"):
        tt.render(vertices[:, :9], RING.triangles, EYE)


def test_memory_stays_flat_beside_an_optimiser():
    code = """
        import psutil, torch, texelcast.torch as tt
        mesh, sizes = tc.shapes.torus(1, 0.4, 60, 50), []
        vertices, camera = torch.tensor(mesh.vertices, requires_grad=True), tc.Camera.look_at((1, 2, 2), (0, 0, 0))
        tc.render(tc.Node(mesh), size=(8, 8))
        optimiser = torch.optim.Adam([vertices], 1e-6)
        for step in range(500):
            optimiser.zero_grad()
            tt.render(vertices, np.roll(mesh.triangles, step % 20, 0), camera, (64, 64)).mask.sum().backward()
            optimiser.step()
            sizes.append(psutil.Process().memory_info().rss)
        print(sizes[-1] - sizes[100])
    """
    assert int(python(code, timeout=300)) < 8 << 20


def ran(page):
    names = {}
    for _, code in examples(ROOT / "docs/torch" / page):
        exec(code, names)
    return names


def test_the_manuals_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert ran("gradients.md")["vertices"].grad.any()


def test_the_manuals_fits_converge():
    names = ran("fits.md")
    bounds = dict.fromkeys(("corners", "tints", "texture", "sky", "lens", "look"), 0.01) | {"pose": 0.02, "view": 0.02}
    for name, bound in bounds.items():
        assert (names[name] - names[f"true_{name}"]).abs().mean() < bound, name
    assert (names["shape"].abs().amax(1) - 0.8).abs().mean() < 0.04  # the distance from the cube's faces
