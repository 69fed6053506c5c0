"""Several textures for one model, and the seams within one."""

import numpy as np
import pytest

import texelcast as tc
from texelcast.cli import texelcast

from ..benchmarks.subjects import photo, views_round
from ..helpers import difference, interior

QUAD, FRONT = tc.shapes.quad(), tc.Camera.look_at((0, 0, 3), (0, 0, 0), size=(128, 96))
RED, BLUE = (200, 20, 20), (20, 20, 200)


def shot(node, camera=FRONT):
    return tc.render(node, camera, lighting="none").color


def two_materials():
    sides = (("left", -0.6, RED), ("right", 0.6, BLUE))
    return tc.Scene(
        [tc.Node(QUAD, tc.Material(np.uint8([[color]])), translation=(x, 0, 0), name=name) for name, x, color in sides]
    )


def two_tiles():
    shift = np.array([0.6, 0, 0])
    vertices, uv = (
        np.vstack([QUAD.vertices - shift, QUAD.vertices + shift]),
        np.vstack([QUAD.uv, np.add(QUAD.uv, (1, 0))]),
    )
    return tc.Node(tc.Mesh(vertices, np.vstack([QUAD.faces, QUAD.faces + 4]), uv))


@pytest.mark.parametrize("blend", ["robust", "mean"])
@pytest.mark.parametrize(("model", "names"), [(two_materials, ["left", "right"]), (two_tiles, ["1001", "1002"])])
def test_each_material_or_tile_gets_a_texture(tmp_path, model, names, blend):
    picture = shot(two_materials())
    baked = tc.bake(model(), picture, FRONT, (8, 8), blend=blend)
    assert list(baked.textures) == list(baked.seen_in) == names and baked.texture is baked.textures[names[0]]
    for name, color in zip(names, (RED, BLUE), strict=True):
        assert difference(baked.textures[name], color).max() <= 1
    for suffix in ("glb", "obj"):
        tc.save(tmp_path / f"a.{suffix}", baked.node)
        assert difference(shot(tc.load(tmp_path / f"a.{suffix}")), picture).max() <= 1


@pytest.mark.once
def test_the_command_writes_an_image_for_each_tile(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tc.save("tiles.obj", two_tiles())
    tc.write_cameras("transforms.json", [FRONT])
    tc.write_image("images/0000.png", shot(two_materials()))
    texelcast(
        ["bake", "tiles.obj", "--cameras", "transforms.json", "--size", "8", "-o", "a.png"], standalone_mode=False
    )
    assert difference([tc.read_image(f"a.{tile}.png")[4, 4] for tile in (1001, 1002)], [RED, BLUE]).max() <= 1


@pytest.mark.once
def test_seams_are_no_worse_than_the_rest():
    ring, cameras = tc.shapes.torus(1, 0.45, 48, 24), views_round(10, 256)
    model = tc.Node(ring, tc.Material(photo(32)))
    baked = tc.bake(tc.Node(ring), [shot(model, each) for each in cameras], cameras, (192, 192), unwrap=True)
    camera = views_round(3, 256, turn=1)[0]
    frame = tc.render(baked.node, camera, outputs=("uv", "depth", "object_id"))
    jumps = [np.abs(np.gradient(each, axis=(0, 1))) for each in (np.nan_to_num(frame.uv), frame.depth[..., None])]
    smooth = interior(frame.object_id) & (frame.object_id >= 0) & (jumps[1].max(axis=(0, 3)) < 0.05)
    on_seam, errors = jumps[0].max(axis=(0, 3)) > 0.03, difference(shot(baked.node, camera), shot(model, camera))
    assert (smooth & on_seam).sum() > 500
    assert errors[smooth & on_seam].mean() < 1.5 * errors[smooth & ~on_seam].mean()


@pytest.mark.once
def test_coordinates_that_repeat_are_named():
    uv = np.indices((3, 2)).reshape(2, -1).T
    floor = tc.Mesh(uv - (1, 0.5), [(0, 2, 3, 1), (2, 4, 5, 3)], uv)
    with pytest.warns(tc.TexelcastWarning, match="spread over 2 tiles.*unwrap=True"):
        assert len(tc.bake(tc.Node(floor), shot(two_materials()), FRONT, (8, 8), blend="mean").textures) == 2
