import numpy as np
import pytest
from numpy.testing import assert_allclose

from texelcast.reference.mapping.bilinear import bilinear, patch_of
from texelcast.reference.mapping.frame import frame_through
from texelcast.reference.mapping.parallel import parallel
from texelcast.reference.mapping.plane import plane
from texelcast.reference.mapping.projective import projective, projective_face

from ..reference import cases

REPORT = "first = vec4(hit.uv, hit.z, hit.found); second = vec4(hit.jacobian[0], hit.jacobian[1]);"
CORNERS = "vec3 A = next3(); vec3 B = next3(); vec3 C = next3(); vec3 r = next3();"
FRAME = "frame_through(A, B, C, vec2(0.5, 1), vec2(2, 0), vec2(-1, 3))"
TEXTURE_CORNERS = np.array([(0.5, 1), (2, 0), (-1, 3)])


def single(*arrays):
    """What the shader is given, so that only its arithmetic is compared."""
    return [np.float32(array).astype(float) for array in arrays]


def assert_same_hits(got, twin, tolerance):
    assert (got[:, 3] == twin.found).all()
    got, found = got[twin.found], twin.found
    assert_allclose(got[:, :2], twin.uv[found], atol=tolerance)
    assert_allclose(got[:, 2], twin.z[found], rtol=1e-5)
    jacobian = twin.jacobian[found].swapaxes(1, 2).reshape(-1, 4)
    assert (np.abs(got[:, 4:] - jacobian) <= 1e-4 * np.abs(jacobian).max(axis=1, keepdims=True)).all()


@pytest.mark.parametrize("name", ["projective", "plane", "parallel"])
def test_triangle_mappings_match_their_twins(run_glsl, random, name):
    A, B, C, _, points = cases.triangles(random)
    A[0], B[0], C[0], points[0] = (0, -1, 2), (0, 1, 2), (0, 0, 5), (0, 0, 3)  # edge on
    A, B, C, r = single(A, B, C, points if name == "parallel" else cases.rays_to(points))
    call, twin = {
        "projective": ("projective_face(A, B, C), r", projective(projective_face(A, B, C), r)),
        "plane": (f"{FRAME}, r", plane(frame_through(A, B, C, *TEXTURE_CORNERS), r)),
        "parallel": (f"{FRAME}, r.xy", parallel(frame_through(A, B, C, *TEXTURE_CORNERS), r[:, :2])),
    }[name]
    got = run_glsl(f'#include "mapping/{name}.glsl"', f"{CORNERS} Hit hit = {name}({call}); {REPORT}", A, B, C, r)
    assert not got[0, 3]
    assert_same_hits(got, twin, 1e-4)


@pytest.mark.parametrize("kind", cases.QUAD_KINDS)
def test_bilinear_matches_its_twin(run_glsl, random, kind):
    corners, _, points = single(*cases.quads(random, kind))
    body = f"mat4x2 P; for (int i = 0; i < 4; i++) P[i] = next2(); Hit hit = bilinear(patch_of(P), next2()); {REPORT}"
    got = run_glsl('#include "mapping/bilinear.glsl"', body, corners, points)
    assert_same_hits(got, bilinear(patch_of(corners), points), 2e-6)
