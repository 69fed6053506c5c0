"""From one model to another, checked by drawing both."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import texelcast as tc
from texelcast.cli import texelcast
from texelcast.values.arrays import unit
from texelcast.values.color import to_linear, to_srgb

from ..benchmarks.subjects import photo
from ..helpers import difference, embree, interior, meshes_of, noise

CAMERA = tc.Camera.look_at((0.5, 1.5, 3.5), (0, 0, 0), size=(128, 128))
FROM_ABOVE = tc.Camera(32, projection="parallel", view=tc.Camera.look_at((0, 0, 3), (0, 0, 0)).view, size=(64, 64))
PLATE = tc.Node(tc.shapes.quad(2, 2))


def shot(node, camera=CAMERA, **options):
    return tc.render(node, camera, lighting="none", **options).color


def bumpy(rings=96):
    ball = tc.shapes.sphere(1, 2 * rings, rings)
    x, y, z = ball.vertices.T
    vertices = ball.vertices * (1 + 0.04 * np.sin(7 * x + 1) * np.sin(6 * y) * np.cos(5 * z))[:, None]
    return tc.Node(tc.Mesh(vertices, ball.triangles, colors=0.5 + 0.3 * vertices), tc.Material(shading="smooth"))


def degrees_between(one, other):
    frames = [tc.render(each, CAMERA, outputs=("shading_normal", "object_id")) for each in (one, other)]
    both = np.logical_and(*(interior(each.object_id) & (each.object_id >= 0) for each in frames))
    cosines = (frames[0].shading_normal * frames[1].shading_normal).sum(axis=2)[both]
    return np.degrees(np.arccos(cosines.clip(-1, 1))).mean()


def test_vertex_colours_become_a_texture_on_hidden_faces_too(backend):
    ball = tc.shapes.sphere(1, 12, 6)
    vertices = np.vstack([ball.vertices, ball.vertices * (1 - 1e-6), ball.vertices / 2])
    faces = np.vstack([ball.triangles + number * len(ball.vertices) for number in range(3)])
    mesh = tc.Mesh(vertices, faces, colors=noise(len(vertices), 1)[:, 0])
    baked = tc.transfer(tc.Node(mesh), size=(96, 96), backend=backend)
    (flat,) = meshes_of(baked.node)
    frame = tc.render_uv(baked.node, (96, 96), ("triangle_id", "barycentrics"))
    expected = 255 * to_srgb(frame.interpolate(to_linear(mesh.colors[flat.source_vertex, :3])))
    assert flat.colors is None and baked.share == 1 and baked.maps["color"] is baked.texture
    assert np.quantile(difference(baked.texture, expected)[interior(frame.triangle_id >= 0) & baked.seen], 0.999) <= 0.6


@pytest.mark.once
@pytest.mark.parametrize("kind", ["texture", "materials", "face colours", "values", "cut out", "no coordinates"])
def test_any_look_survives_new_coordinates(kind):
    ring, cube = tc.shapes.torus(1, 0.4, 24, 12), tc.shapes.cube(0.8)
    leaves = np.dstack([photo(32)[..., :3], 255 * np.uint8(np.indices((32, 32))[0] % 16 < 8)])
    model = {
        "texture": lambda: tc.Node(
            ring.replace(uv=2 * ring.uv), tc.Material(photo(16), "#fc9", wrap=("mirror", "repeat"))
        ),
        "materials": lambda: tc.Scene([tc.Node(ring, tc.Material(photo(32))), tc.Node(cube, tc.Material(color="red"))]),
        "face colours": lambda: tc.Node(cube.replace(face_colors=noise(6, 1)[:, 0]), scale=(2, 2, -2)),
        "values": lambda: tc.Node(ring.replace(values=ring.vertices[:, 0]), tc.Material(bands=4)),
        "cut out": lambda: tc.Node(ring, tc.Material(leaves, alpha_mode="cutout")),
        "no coordinates": lambda: tc.Node(cube.replace(uv=None), tc.Material(photo(16)), scale=2),
    }[kind]()
    before = shot(model)
    for target in (None, model):
        after = shot(tc.transfer(model, target, (384, 384), unwrap=True).node)
        assert difference(after, before)[(before[..., 3] > 0) | (after[..., 3] > 0)].mean() < 3


@pytest.mark.once
@pytest.mark.parametrize("kind", ["no coordinates", "its own", "mirrored", "stretched"])
def test_a_coarse_mesh_shades_like_the_fine_one(kind, tmp_path):
    fine, ball = bumpy(), tc.shapes.sphere(1, 32, 16)
    coarse = tc.Node(tc.Mesh(ball.vertices, ball.triangles) if kind == "no coordinates" else ball)
    if kind == "mirrored":
        coarse = tc.Node(ball.replace(uv=ball.uv * (-1, 1) + (1, 0)), scale=(1, 1, -1))
    if kind == "stretched":
        coarse = tc.Node(ball.replace(vertices=ball.vertices / (3, 1, 1), normals=None), scale=(3, 1, 1))
    baked = tc.transfer(fine, coarse, (256, 256), maps=("normal", "color"))
    tc.save(tmp_path / "a.glb", baked.node)
    assert degrees_between(coarse, fine) > 4 and baked.share > 0.99
    assert degrees_between(baked.node, fine) < 1.5 and degrees_between(tc.load(tmp_path / "a.glb"), fine) < 1.5


@pytest.mark.once
@pytest.mark.heavy
def test_the_map_fits_the_tangents_that_assimp_makes(tmp_path):
    import assimp_py

    fine, ball = bumpy(), tc.shapes.sphere(1, 32, 16)
    baked = tc.transfer(fine, tc.Node(tc.Mesh(ball.vertices, ball.triangles)), (256, 256), maps="normal")
    tc.save(tmp_path / "a.obj", tc.Node(meshes_of(baked.node)[0].replace(tangents=None)))
    (read,) = assimp_py.import_file(str(tmp_path / "a.obj"), assimp_py.Process_CalcTangentSpace).meshes
    vertices, normals, tangents = (np.reshape(each, (-1, 3)) for each in (read.vertices, read.normals, read.tangents))
    uv = np.reshape(read.texcoords[0], (len(vertices), -1))[:, :2] * (1, -1) + (0, 1)
    theirs = tc.Mesh(
        vertices,
        np.reshape(read.indices, (-1, 3)),
        uv,
        normals,
        tangents=np.pad(tangents, ((0, 0), (0, 1)), constant_values=1),
    )
    assert degrees_between(tc.Node(theirs, baked.node.material), fine) < 1.5


def test_the_normal_map_has_gltfs_axes(backend):
    """Worked: a face that leans towards +x and +y, where the texture's right is +x and its top is +y."""
    normal = unit(np.array([0.2, 0.1, 1]))
    square = 2 * PLATE.mesh.vertices[:, :2]
    leaning = tc.Node(tc.Mesh(np.column_stack([square, -square @ normal[:2] / normal[2]]), PLATE.mesh.faces))
    baked = tc.transfer(leaning, PLATE, (8, 8), maps="normal", reach=1, backend=backend)
    assert difference(baked.maps["normal"], 127.5 * (normal + 1)).max() <= 0.6


def test_the_outermost_face_within_reach_counts_and_otherwise_the_nearest(backend):
    def sheet(color, width, x, z):
        return tc.Node(tc.shapes.quad(width, 2), tc.Material(color=color), translation=(x, 0, z))

    source = tc.Scene([sheet("#f00", 1, -0.5, 0), sheet("#0f0", 0.5, -0.75, 0.05), sheet("#00f", 0.5, -0.25, 0.5)])
    baked = tc.transfer(source, PLATE, (16, 4), reach=0.1, backend=backend)
    assert_array_equal(baked.texture[1, [1, 6, 9, 15]], [(0, 255, 0), (255, 0, 0), (255, 0, 0), (255, 0, 0)])
    assert baked.seen[1].tolist() == [True] * 9 + [False] * 7
    assert_array_equal(tc.transfer(source, PLATE, (16, 4), backend=backend).texture[1, 1], (0, 255, 0))


def test_a_cloud_gives_its_nearest_points(backend, random):
    points = np.pad(random.uniform(-1, 1, (200, 2)), ((0, 0), (0, 1)))
    colors = noise(200, 1)[:, 0]
    cloud = tc.Node(tc.Mesh.from_points(np.vstack([points, [np.nan] * 3]), colors=np.vstack([colors, (0, 0, 0)])))
    places = tc.render_uv(PLATE, (32, 32), "position").position
    nearest = np.linalg.norm(places[:, :, None] - points, axis=3).argmin(axis=2)
    texture = tc.transfer(cloud, PLATE, (32, 32), backend=backend).texture
    assert_array_equal(texture[1:-1, 1:-1], colors[nearest][1:-1, 1:-1])
    with pytest.warns(tc.TexelcastWarning, match="normal map is flat"):
        maps = tc.transfer(cloud, PLATE, (8, 8), maps=("normal", "occlusion"), backend=backend).maps
    assert difference(maps["normal"], (127.5, 127.5, 255)).max() < 1 and (maps["occlusion"] == 255).all()


@pytest.mark.parametrize("side", [12, pytest.param(600, marks=[pytest.mark.heavy, pytest.mark.once])])
def test_occlusion_is_that_of_embrees_rays(side, random):
    scene = tc.Scene([tc.Node(PLATE.mesh), tc.Node(tc.shapes.sphere(0.4, 16, 8), translation=(0.2, 0, 0.55))])
    baked = tc.transfer(scene, PLATE, (side, side), maps="occlusion", reach=0.01, occlusion_reach=1)
    some = np.s_[side // 12 : -1 : side // 6, side // 12 : -1 : side // 6]
    places = tc.render_uv(PLATE, (side, side), "position").position[some].reshape(-1, 1, 3) + np.array([0, 0, 1e-4])
    ways = unit(unit(random.normal(size=(2000, 3))) + np.array([0, 0, 1]))
    lengths = embree(scene, places.repeat(2000, axis=1).reshape(-1, 3), np.tile(ways, (len(places), 1)))
    expected = 1 - ((lengths > 0) & (lengths < 1)).reshape(-1, 2000).mean(axis=1)
    assert expected.min() < 0.6
    assert_allclose(baked.maps["occlusion"][some].ravel() / 255, expected, atol=0.05)


@pytest.mark.once
def test_all_maps_together_are_lit_like_the_source(tmp_path):
    ring = tc.shapes.torus(1, 0.4, 48, 24)
    bumps = np.uint8(127.5 + 127.5 * unit((noise(6, 6) / 255 - 0.5) * (1, 1, 0) + (0, 0, 1)))
    textures = {"normal_texture": bumps, "metallic_roughness_texture": noise(4, 4) // 2 + 100}
    glow = {"emissive": "#a50", "emissive_texture": noise(3, 3), "emissive_strength": 4}
    source = tc.Node(ring, tc.Material(photo(16), metallic=0.5, **textures, **glow))
    names = ("color", "normal", "metallic_roughness", "emissive")
    baked = tc.transfer(source, tc.Node(ring.replace(uv=None, normals=None)), (256, 256), maps=names)
    tc.save(tmp_path / "a.glb", baked.node)
    ours, theirs = (tc.render(each, CAMERA).color for each in (tc.load(tmp_path / "a.glb"), source))
    assert tuple(baked.maps) == names and difference(ours, theirs)[theirs[..., 3] > 0].mean() < 1.5


@pytest.mark.once
def test_a_source_that_is_finer_than_the_texture_is_averaged():
    checks = np.indices((64, 64)).sum(axis=0).ravel() % 2
    x, y = np.meshgrid(*[np.linspace(-1, 1, 65)] * 2)
    first = np.arange(65 * 65).reshape(65, 65)[:-1, :-1].reshape(-1, 1)
    colors = np.float32(checks)[:, None].repeat(3, axis=1)
    stripes = tc.Mesh(np.column_stack([x.ravel(), y.ravel()]), first + np.array([0, 1, 66, 65]), face_colors=colors)
    assert (tc.transfer(tc.Node(stripes), PLATE, (32, 32)).texture[1:-1, 1:-1] == 188).all()


@pytest.mark.once
def test_what_is_lost_or_wrong_is_named():
    textured = tc.Node(PLATE.mesh, tc.Material(photo(8), normal_texture=noise(2, 2)))
    for arguments, options, message in (
        ([textured], {"unwrap": True}, "left out: normal_texture"),
        ([textured], {"reach": 1}, "reach has no effect"),
        ([textured], {"occlusion_reach": 1}, "occlusion_reach has no effect"),
        ([tc.Node(PLATE.mesh, translation=(0, 0, 9)), PLATE], {}, "lies about 9 from the source"),
    ):
        with pytest.warns(tc.TexelcastWarning, match=message):
            tc.transfer(*arguments, size=(8, 8), **options)
    for arguments, options, message in (
        ([PLATE], {"maps": "normals"}, "did you mean 'normal'"),
        ([PLATE], {"maps": ()}, "at least one"),
        ([tc.Node(), PLATE], {}, "nothing to transfer"),
        ([tc.Node(tc.Mesh.from_points(np.eye(3)))], {}, "target that has faces"),
    ):
        with pytest.raises(tc.TexelcastError, match=message):
            tc.transfer(*arguments, size=(8, 8), **options)


@pytest.mark.once
def test_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tc.save("fine.ply", bumpy(24))
    tc.save("coarse.obj", tc.Node(tc.shapes.sphere(1, 16, 8)))
    for line in ("fine.ply -o own.glb", "fine.ply coarse.obj --maps color,normal -o maps.png"):
        texelcast(["transfer", *line.split(), "--size", "128"], standalone_mode=False)
    assert difference(shot(tc.load("own.glb")), shot(tc.load("fine.ply"))).mean() < 1
    assert tc.read_image("maps.normal.png")[..., 2].min() > 200 and tc.read_image("maps.color.png").std() > 20
