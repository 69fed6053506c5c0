"""What the tests of figures share. Each kind of scene costs seconds of compiling, so they keep to a few."""

import numpy as np

import texelcast as tc

from ..helpers import LENSES, difference

SIZE = (120, 90)
EYE = tc.Camera.look_at((0.3, 1, 5), (0, 0, 0))
INSIDE = tc.Camera.look_at((0.1, 0.2, 1.2), (0, 0, 0)).view
CAMERAS = {
    "pinhole": EYE,
    "parallel": tc.Camera(view=EYE.view, projection="parallel", height=5),
    "wide": tc.Camera(view=INSIDE, fov=120),
    **{name: LENSES[name].replace(view=INSIDE) for name in ("barrel", "fisheye", "panorama")},
}
OUTPUTS = ("color", "depth", "normal", "position", "object_id", "vertex_id", "face_id")


def beads(**material):
    """Spheres, a tapering tube that a node has squashed, and a floor that cuts some of them."""
    random = np.random.default_rng(0)
    centres = random.normal(0, 1, (25, 3))
    balls = tc.Mesh.from_points(centres, colors=random.random((25, 3)), radius=random.uniform(0.1, 0.4, 25))
    turn = np.linspace(0, 9, 12)
    spiral = 1.4 * np.column_stack([np.cos(turn), turn / 5 - 1, np.sin(turn)])
    tube = tc.Mesh.from_polyline(spiral, values=turn, radius=0.05 + 0.02 * turn)
    return tc.Scene(
        [
            tc.Node(balls, tc.Material(roughness=0.4, **material)),
            tc.Node(tube, scale=(1, -1, 0.6)),
            tc.Node(tc.shapes.quad(8, 8), rotation=(-90, 0, 0), translation=(0, -1.2, 0)),
        ]
    )


def assert_agrees_with_twin(scene, camera=EYE, outputs=OUTPUTS, wrong_pixels=4, **options):
    """Rounding may give a few samples to a neighbour."""
    ours, twin = (tc.render(scene, camera, SIZE, outputs, backend=name, **options) for name in ("gpu", "reference"))
    assert twin.color[..., 3].mean() > 10
    is_wrong = (difference(ours.color, twin.color) > 2).any(axis=2)
    for name in outputs[1:]:
        is_close = np.isclose(ours.outputs[name], twin.outputs[name], 1e-4, 2e-3, equal_nan=True)
        is_wrong |= ~is_close.reshape(*is_wrong.shape, -1).all(axis=2)
    assert is_wrong.sum() <= wrong_pixels
    return ours
