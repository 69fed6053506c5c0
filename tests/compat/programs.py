"""Programs written for pyrender. Run as a script, it pickles what they give under whichever library has that name."""

import functools
import io
import pickle
import sys

import numpy as np
import trimesh
from PIL import Image

SIZE = (200, 150)
PICTURES, FACTS = {}, {}


def pose(x=0, y=0, z=0, tilt=0, turn=0):
    matrix = trimesh.transformations.euler_matrix(np.radians(tilt), np.radians(turn), 0)
    matrix[:3, 3] = x, y, z
    return matrix


def waves(seed, channels=3):
    y, x = np.indices((64, 64))[..., None] / 64 * 2 * np.pi
    a, b = np.random.default_rng(seed).integers(1, 3, (2, channels))
    return (140 + 100 * np.sin(a * x + seed) * np.sin(b * y + np.arange(channels))).astype(np.uint8)


def body():
    return trimesh.creation.torus(0.8, 0.35, 48, 24).apply_transform(pose(tilt=-40, turn=15))


def mapped(material):
    mesh = trimesh.creation.icosphere(3)
    mesh.visual = trimesh.visual.TextureVisuals(uv=mesh.vertices[:, :2] * 0.45 + 0.5, material=material)
    return mesh


def staged(pr, *meshes, camera=None, light=None, **options):
    scene = pr.Scene(**{"ambient_light": (0.1, 0.1, 0.1), "bg_color": (0.1, 0.2, 0.3, 0.0)} | options)
    for mesh in meshes:
        scene.add(mesh)
    scene.add(camera or pr.PerspectiveCamera(0.8), pose=pose(z=3.2))
    scene.add(light or pr.DirectionalLight(intensity=3), pose=pose(1, 1.5, 3, -25, 18))
    return scene


def drawn(pr, scene, flags=0, point_size=1, **options):
    renderer = pr.OffscreenRenderer(*SIZE, point_size)
    result = renderer.render(scene, flags, **options)
    renderer.delete()
    return result


def picture(program):
    PICTURES[program.__name__] = program
    return program


@picture
def body_over_a_photograph(pr):
    skin = pr.MetallicRoughnessMaterial(metallicFactor=0, alphaMode="OPAQUE", baseColorFactor=(0.9, 0.6, 0.4, 1.0))
    scene = staged(pr, pr.Mesh.from_trimesh(body(), skin), camera=pr.IntrinsicsCamera(170, 160, 90, 80))
    color, depth = drawn(pr, scene, pr.RenderFlags.RGBA)
    alpha = color[..., 3:] / 255
    return (alpha * color[..., :3] + (1 - alpha) * np.array(Image.fromarray(waves(1)).resize(SIZE))).astype(
        np.uint8
    ), depth


@picture
def textured_obj_under_a_spot(pr):
    mesh = mapped(trimesh.visual.material.SimpleMaterial(Image.fromarray(waves(2)), (255, 255, 255, 255)))
    text, files = trimesh.exchange.obj.export_obj(mesh, return_texture=True)
    loaded = trimesh.load(
        io.StringIO(text),
        "obj",
        resolver=trimesh.resolvers.ZipResolver({name: io.BytesIO(data) for name, data in files.items()}),
    )
    spot = pr.SpotLight((1.0, 0.9, 0.7), 40, innerConeAngle=0.1, outerConeAngle=0.35)
    return drawn(pr, staged(pr, pr.Mesh.from_trimesh(loaded), light=spot))


@picture
def gltf_with_pbr_textures(pr):
    base, shine, glow = (Image.fromarray(waves(seed)) for seed in (3, 4, 5))
    material = trimesh.visual.material.PBRMaterial(
        baseColorTexture=base,
        metallicRoughnessTexture=shine,
        emissiveTexture=glow,
        occlusionTexture=shine,
        normalTexture=Image.fromarray(waves(7) // 3 + np.uint8([80, 80, 170])),
        emissiveFactor=(0.3, 0.0, 0.5),
        baseColorFactor=(1.0, 0.8, 0.6, 1.0),
        metallicFactor=0.8,
        roughnessFactor=0.9,
    )
    model = trimesh.Scene()
    model.add_geometry(mapped(material), transform=pose(0.2, turn=20))
    scene = pr.Scene.from_trimesh_scene(
        trimesh.load(io.BytesIO(model.export(file_type="glb")), "glb"), ambient_light=(0.2, 0.2, 0.2)
    )
    scene.add(pr.PerspectiveCamera(0.8), pose=pose(z=3.2))
    scene.add(pr.PointLight(intensity=25), pose=pose(1, 2, 3))
    return drawn(pr, scene)


def tinted(pr, flags=0, alpha=255, mesh=None):
    mesh = mesh or body()
    mesh.visual.vertex_colors = np.insert(128 + 100 * mesh.vertices, 3, alpha, axis=1).astype(np.uint8)
    return drawn(pr, staged(pr, pr.Mesh.from_trimesh(mesh), bg_color=(1.0, 1.0, 1.0)), flags)


PICTURES["vertex_colors"] = tinted
PICTURES["flat"] = lambda pr: tinted(pr, pr.RenderFlags.FLAT, mesh=trimesh.creation.box([1.7] * 3))
PICTURES["translucent"] = lambda pr: tinted(pr, alpha=128, mesh=trimesh.creation.icosphere())
PICTURES["default_material"] = lambda pr: drawn(pr, staged(pr, pr.Mesh.from_trimesh(body())))
PICTURES["no_normals"] = lambda pr: drawn(
    pr, staged(pr, pr.Mesh([pr.Primitive(body().vertices, indices=body().faces)]))
)


@picture
def flat_texture(pr):
    mesh = mapped(trimesh.visual.material.SimpleMaterial(Image.fromarray(waves(2)), (200, 100, 255, 255)))
    return drawn(pr, staged(pr, pr.Mesh.from_trimesh(mesh)), pr.RenderFlags.FLAT | pr.RenderFlags.RGBA)


@picture
def face_colors_and_instances(pr):
    mesh = trimesh.creation.box([0.7] * 3)
    mesh.visual.face_colors = np.random.default_rng(0).integers(60, 255, (12, 3))
    poses = np.array([pose(x, x / 3, 0, 30, 40 * x + 20) for x in (-1, 0, 1)])
    return drawn(pr, staged(pr, pr.Mesh.from_trimesh(mesh, smooth=False, poses=poses)))


@picture
def points(pr):
    places = np.random.default_rng(0).uniform(-1, 1, (3000, 3)) * (1, 1, 0)
    return drawn(pr, staged(pr, pr.Mesh.from_points(places, colors=places / 2 + 0.5)), point_size=8)


@picture
def segmentation(pr):
    scene = staged(pr)
    nodes = [scene.add(pr.Mesh.from_trimesh(body()), pose=pose(x, 0, x)) for x in (-0.5, 0, 0.5)]
    return drawn(pr, scene, pr.RenderFlags.SEG, seg_node_map={nodes[0]: (1, 2, 3), nodes[1]: np.array([200, 0, 77])})


@picture
def orthographic(pr):
    return drawn(pr, staged(pr, pr.Mesh.from_trimesh(body()), camera=pr.OrthographicCamera(1, 1.2)))


@picture
def weak_perspective(pr):
    class Weak(pr.Camera):
        def __init__(self):
            super().__init__(znear=pr.camera.DEFAULT_Z_NEAR)

        def get_projection_matrix(self, width=None, height=None):
            return np.array([(0.6, 0, 0, 0.1), (0, 0.8, 0, -0.2), (0, 0, -1, 0), (0, 0, 0, 1)])

    scene = staged(pr, pr.Mesh.from_trimesh(body()), camera=Weak())
    scene.set_pose(scene.main_camera_node, np.eye(4))
    return drawn(pr, scene)


def shadowed(pr, flags):
    scene = staged(pr, pr.Mesh.from_trimesh(trimesh.creation.icosphere(radius=0.5)))
    scene.add(pr.Mesh.from_trimesh(trimesh.creation.box((3, 2.4, 0.1))), pose=pose(z=-0.8))
    scene.add(pr.SpotLight(intensity=30), pose=pose(-1.5, 0, 2, 0, -35))
    return drawn(pr, scene, flags)


PICTURES["spot_shadows"] = lambda pr: shadowed(pr, pr.RenderFlags.SHADOWS_SPOT)
PICTURES["directional_shadows"] = lambda pr: shadowed(pr, pr.RenderFlags.SHADOWS_DIRECTIONAL)


def inside_out(pr, flags):
    mesh = body()
    return drawn(
        pr,
        staged(
            pr, pr.Mesh([pr.Primitive(mesh.vertices, indices=mesh.faces[:, ::-1], color_0=mesh.vertices / 3 + 0.5)])
        ),
        flags,
    )


PICTURES["culled"] = lambda pr: inside_out(pr, pr.RenderFlags.FLAT)
PICTURES["not_culled"] = lambda pr: inside_out(pr, pr.RenderFlags.FLAT | pr.RenderFlags.SKIP_CULL_FACES)


@picture
def many_lights(pr):
    """Each body gets the four of each kind that are nearest to its own node."""
    scene = staged(pr, light=pr.DirectionalLight(intensity=0.2))
    for x in (-1.1, 1.1):
        scene.add(pr.Mesh.from_trimesh(trimesh.creation.icosphere(3, 0.5)), pose=pose(x))
    for number, color in enumerate(np.random.default_rng(0).random((7, 3))):
        x = number - 3.3  # no two are equally far from a body, since pyrender chooses between those by chance
        scene.add(pr.PointLight(color, 2), pose=pose(x, 1, 1))
        scene.add(pr.SpotLight(color[::-1], 3), pose=pose(x, 0, 2))
        scene.add(pr.DirectionalLight(color, 0.5), pose=pose(x, turn=20 * x))
    return drawn(pr, scene)


@picture
def a_pose_that_is_changed_in_place(pr):
    scene, shared = staged(pr, pr.Mesh.from_trimesh(body()), light=pr.PointLight()), np.eye(4)
    for place in [(-1, 0, 1), (0, -1, 1), (2, 0, 2)]:
        shared[:3, 3] = place
        scene.add(pr.PointLight(intensity=3), pose=shared)
    return drawn(pr, scene)


@picture
def changes_between_frames(pr):
    mesh, light = pr.Mesh.from_trimesh(body()), pr.DirectionalLight(intensity=1)
    scene, renderer = staged(pr, mesh, light=light), pr.OffscreenRenderer(64, 64)
    renderer.render(scene)
    mesh.primitives[0].material.baseColorFactor[0] = 0.9
    light.intensity, scene.ambient_light, scene.main_camera_node.camera.yfov = 4, (0.0, 0.3, 0.0), 1
    next(iter(scene.mesh_nodes)).rotation = (0, 0, 0.6, 0.8)
    renderer.viewport_width, renderer.viewport_height = SIZE
    color, _ = renderer.render(scene)
    depth = renderer.render(scene, pr.RenderFlags.DEPTH_ONLY)
    renderer.delete()
    return color, depth


def graph(pr):
    scene, mesh = pr.Scene(), pr.Mesh.from_trimesh(body(), poses=np.array([pose(1), pose(0, 2)]))
    top = scene.add(mesh, "top", pose(1, 2, 3, 20, 30))
    child = scene.add(pr.PointLight(name="lamp"), "child", pose(z=1), parent_name="top")
    scene.add_node(eye := pr.Node("eye", pr.PerspectiveCamera(1), scale=(1, 2, 3), rotation=(0.6, 0, 0, 0.8)), child)
    found = [scene.get_pose(eye), top.rotation, scene.bounds, scene.centroid, scene.scale, mesh.extents]
    found += [
        len(scene.get_nodes(**query))
        for query in ({"name": "top"}, {"obj": mesh}, {"obj_name": "lamp"}, {"name": "top", "obj_name": "lamp"})
    ]
    found += [scene.main_camera_node is eye, len(scene.point_lights), len(scene.spot_light_nodes)]
    scene.remove_node(child)
    return [*found, len(scene.nodes), len(top.children), scene.main_camera_node is None, scene.has_node(eye)]


def projections(pr):
    cameras = (
        pr.PerspectiveCamera(1),
        pr.PerspectiveCamera(1, 1, 9, 2),
        pr.OrthographicCamera(2, 3),
        pr.IntrinsicsCamera(9, 8, 7, 6),
    )
    return [each.get_projection_matrix(80, 50) for each in cameras]


def colors(pr):
    return [pr.Scene(bg_color=each).bg_color for each in (None, 0.5, (1, 2, 3), (0.5, 0.1), np.arange(5))]


def trackball(pr):
    ball, poses = pr.trackball.Trackball(pose(1, 2, 3, 20, 30), (640, 480), 2, np.array([0.1, 0.2, 0.3])), []
    for state, way in zip((0, 1, 2, 3, 3), ((40, 9), (-30, 50), (60, 20), (5, 70), (5, -70)), strict=True):
        ball.set_state(state)
        ball.down((100, 200))
        ball.drag(np.add((100, 200), way))
        ball.scroll(state - 1)
        ball.rotate(0.3, None if state else (0, 0, 2))
        poses.append(ball.pose)
    return poses


FACTS |= {each.__name__: each for each in (graph, projections, colors, trackball)}

MISTAKES = """
pr.PerspectiveCamera(0)
pr.PerspectiveCamera(1, znear=-1)
pr.PerspectiveCamera(1, 2, 1)
pr.PerspectiveCamera(1, aspectRatio=0)
pr.PerspectiveCamera(1).get_projection_matrix()
pr.PerspectiveCamera("wide")
pr.OrthographicCamera(0, 1)
pr.OrthographicCamera(1, 1, znear=0)
pr.IntrinsicsCamera(None, 1, 1, 1)
setattr(pr.PerspectiveCamera(1, 2), "zfar", 1)
setattr(pr.OrthographicCamera(1, 1, 2), "zfar", 1)
pr.Camera()
pr.Light()
pr.Material()
pr.PointLight(range=0)
pr.PointLight(color="red")
pr.PointLight(intensity=-1)
pr.SpotLight(innerConeAngle=1)
pr.SpotLight(outerConeAngle=2)
pr.MetallicRoughnessMaterial(alphaMode="CLEAR")
pr.MetallicRoughnessMaterial(alphaCutoff=2)
pr.MetallicRoughnessMaterial(metallicFactor=2)
pr.MetallicRoughnessMaterial(roughnessFactor=-1)
pr.MetallicRoughnessMaterial(doubleSided=1)
pr.MetallicRoughnessMaterial(baseColorTexture="skin.png")
pr.MetallicRoughnessMaterial(baseColorFactor=np.eye(4))
pr.Texture(source=np.zeros((2, 2, 3)))
pr.Primitive(np.eye(3), normals=np.eye(2))
pr.Primitive(np.eye(3), tangents=np.eye(3))
pr.Primitive(np.eye(3), texcoord_0=np.eye(2))
pr.Primitive(np.eye(3), texcoord_0=np.eye(3))
pr.Primitive(np.eye(3), material=3)
pr.Primitive(np.eye(3), mode=9)
pr.Primitive(np.eye(3), poses=np.eye(3))
pr.Mesh.from_trimesh(3)
pr.Mesh.from_trimesh(trimesh.Trimesh(np.eye(3), [[0, 1, 2]], face_colors=[9, 9, 9]))
pr.Node(mesh=3)
pr.Node(rotation=(1, 1, 1, 1))
pr.Node(translation=(1, 2))
pr.Node(scale=2)
pr.Node(matrix=np.ones((4, 4)))
pr.Node(matrix=np.eye(3))
pr.Scene().add(3)
pr.Scene().add(pr.PointLight(), parent_name="nobody")
pr.Scene().add(pr.PointLight(), parent_node=pr.Node())
pr.Scene().get_pose(pr.Node())
pr.Scene().set_pose(pr.Node(), np.eye(4))
pr.Scene(nodes=[pr.Node()] * 2)
setattr(pr.Scene(), "main_camera_node", pr.Node())
drawn(pr, pr.Scene())
""".strip().splitlines()


def raised(line, pr):
    try:
        eval(line)
    except Exception as error:
        return type(error).__name__


if __name__ == "__main__":
    if sys.argv[2:]:
        import texelcast.compat

        texelcast.compat.install()
    import pyrender.constants

    programs = PICTURES | FACTS | {line: functools.partial(raised, line) for line in MISTAKES}
    results = {name: program(pyrender) for name, program in programs.items()}
    with open(sys.argv[1], "wb") as file:  # noqa: PTH123
        pickle.dump(results | {"modules": set(sys.modules)}, file)
