"""Makes the sample files on which the manual's examples run. All of them are drawn here, by texelcast itself."""

import io
import json
import math
import textwrap
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from .files.cameras.writer import camera_texts
from .files.images.metadata import EXIF_IFD, FOCAL_TAG
from .files.images.png import png_bytes
from .files.images.reader import read_image
from .files.load import demos, load
from .files.save import model_files
from .plan.normals import smooth_normals
from .render.renderer import Renderer
from .scene import shapes
from .scene.camera import Camera
from .scene.light import AmbientLight, Light, SpotLight
from .scene.material import Material
from .scene.mesh import Mesh
from .scene.node import Node
from .scene.scene import Scene
from .scene.splats.splats import Splats, scales_and_rotations
from .scene.views import cameras_around
from .values.arrays import Array, unit
from .values.image import as_rgba8

LENS = Camera.from_opencv([[500, 0, 300], [0, 500, 200], [0, 0, 1]], distortion=(-0.2, 0.05, 0, 0, 0), size=(600, 400))
CALIBRATION = """%YAML:1.0
---
image_width: 600
image_height: 400
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [500, 0, 300, 0, 500, 200, 0, 0, 1]
distortion_coefficients: !!opencv-matrix
   rows: 1
   cols: 5
   dt: d
   data: [-0.2, 0.05, 0, 0, 0]
"""
PAGE_CORNERS = np.array([(-1.05, 0, -1.485), (1.05, 0, -1.485), (1.05, 0, 1.485), (-1.05, 0, 1.485)])  # A4
PAGE_CAMERA = Camera.look_at((1.5, 3.1, 2.9), (0.1, 0, 0.25), 42, size=(1200, 900))


def samples(renderer: Renderer) -> Iterator[dict[Path, bytes]]:
    """Files by their names, in groups that belong together."""
    vase, yard = _vase(), load(demos()["fisheye"])
    yield model_files(Path("model.glb"), vase)
    yield {Path("skin.png"): png_bytes(_bundled("chart")), Path("screen.png"): png_bytes(_bundled("front"))}
    yield model_files(Path("model.obj"), Node(shapes.torus(), Material(_bundled("wood"))))
    for name, mesh in (("cube", shapes.cube()), ("torus", shapes.torus())):
        yield model_files(Path(f"models/{name}.glb"), Node(mesh, Material(_bundled("bricks"), roughness=0.7)))

    inside = Camera.look_at((3.2, 1.9, 3.4), (-0.8, 1.4, -0.6))
    sphere = inside.replace(
        view=Camera.look_at((0, 1.5, 2.6), (0, 1.5, 0)).view, lens="equirectangular", size=(1600, 800)
    )
    yield {Path("panorama.jpg"): _jpeg(renderer.render(yard, sphere).color)}
    photo = renderer.render(yard.at(0.4), LENS.replace(view=inside.view)).color
    yield {Path("photo.jpg"): _jpeg(photo), Path("calibration.yml"): CALIBRATION.encode()}
    yield {Path("page.jpg"): _jpeg(_page_photo(renderer), PAGE_CAMERA.to_opencv()[0][0, 0])}
    posed = {"K": [[500, 0, 319.5], [0, 500, 239.5], [0, 0, 1]], "R": [math.pi, 0, 0], "t": [0, 0, 4]}
    yield {Path("camera.json"): json.dumps(posed | {"width": 640, "height": 480}).encode()}
    yield _scan(vase, renderer)
    yield model_files(Path("splats.ply"), Scene([Node(splats_of_vase())]), upright=True)


def _bundled(name: str) -> Array:
    return read_image(files("texelcast.textures").joinpath(f"{name}.png").read_bytes())


def _jpeg(pixels: Array, focal: float | None = None) -> bytes:
    exif = Image.Exif()
    if focal:
        exif[EXIF_IFD] = {FOCAL_TAG: round(focal * math.hypot(36, 24) / math.hypot(*pixels.shape[:2]))}
    Image.fromarray(pixels[..., :3]).save(stream := io.BytesIO(), "JPEG", quality=92, exif=exif)
    return stream.getvalue()


def _vase(columns: int = 96, rows: int = 64) -> Node:
    """Blue glaze with raised gold scales, between gold bands."""
    grid = shapes.grid(1, 1, columns, rows)
    around, down = 2 * np.pi * np.asarray(grid.uv)[:, 0], np.asarray(grid.uv)[:, 1]
    profile = [
        (0, 0.8),
        (0.2, 0.86),
        (0.36, 1.04),
        (0.4, 1.02),
        (0.22, 0.78),
        (0.24, 0.6),
        (0.62, 0.34),
        (0.72, 0),
        (0.56, -0.5),
        (0.28, -0.84),
        (0.4, -0.98),
        (0.38, -1.02),
        (0, -1.02),
    ]
    curve = np.array(profile)
    for _ in range(3):  # Chaikin's corner cutting
        curve = np.vstack(
            [curve[0], np.linspace(curve[:-1], curve[1:], 5, axis=1)[:, [1, 3]].reshape(-1, 2), curve[-1]]
        )
    along = np.cumsum([0, *np.linalg.norm(np.diff(curve, axis=0), axis=1)])
    radius, height = (np.interp(down * along[-1], along, each) for each in curve.T)
    vertices = np.column_stack([radius * np.sin(around), height, radius * np.cos(around)]).round(6)

    v, u = (np.indices((768, 768)) + 0.5) / 768
    rings = [np.hypot((14 * u + row / 2) % 1 - 0.5, (v - 0.36 - row * 0.042) * 15) for row in range(9)]
    pattern = np.ones(u.shape)
    for ring in rings[::-1]:
        pattern = np.where(ring < 0.5, np.abs(ring - 0.46) / 0.05, pattern)
    bands = np.min(
        [np.abs(v - middle) / half for middle, half in ((0.12, 0.045), (0.31, 0.008), (0.76, 0.008), (0.88, 0.04))],
        axis=0,
    )
    gold = np.interp(np.minimum(pattern, bands), (0.7, 1), (1, 0))[..., None]
    glaze = np.dstack([0.04 + 0 * v, 0.2 + 0.3 * v, 0.5 + 0.1 * v])
    rise, run = np.gradient(gold[..., 0])
    material = Material(
        glaze + gold * ((1, 0.8, 0.45) - glaze),
        metallic_roughness_texture=np.dstack([0 * gold, 0.14 + 0.18 * gold, gold]),
        normal_texture=0.5 + 0.5 * unit(np.dstack([-run, rise, np.ones(u.shape)])),
    )
    return Node(Mesh(vertices, grid.faces, grid.uv, smooth_normals(vertices, grid.triangles)), material, name="vase")


def splats_of_vase(columns: int = 192, rows: int = 160) -> Splats:
    """A flat splat on each face, with the light worked into its colour, as a capture has it."""
    vase = _vase(columns, rows)
    assert vase.mesh is not None
    faces = np.asarray(vase.mesh.faces)
    a, b, c, d = vase.mesh.vertices[faces.T]
    normals = unit(np.cross(c - a, d - b))
    scales, rotations = scales_and_rotations(0.3 * np.stack([b - a + c - d, d - a + c - b, 1e-3 * normals], axis=-1))
    texture = np.asarray(vase.material.texture)
    x, y = (np.asarray(vase.mesh.uv)[faces].mean(axis=1) * len(texture)).astype(int).T
    light = 0.8 + 0.2 * normals @ unit(np.array([-1, 2, 2]))
    colors = as_rgba8(texture)[y, x, :3] / 255 * light[:, None]
    # The glaze is brightest where it faces the eye. Those of degree 1 are −y, z and −x of the line of sight.
    harmonics = (0.15 * normals[:, (1, 2, 0)] * (1, -1, 1))[..., None] * np.ones(3)
    return Splats((a + b + c + d) / 4, scales, rotations, 0.95, colors, harmonics=harmonics)


def _page_photo(renderer: Renderer) -> Array:
    page = Image.new("RGB", (1050, 1485), "#f7f4ec")
    draw, sentence = ImageDraw.Draw(page), "Which point of which texture lands on this pixel? Ask that of every pixel. "
    draw.text((100, 100), "Inverse mapping", "#1d2a4a", ImageFont.load_default(76))
    for line, y in zip(textwrap.wrap(20 * sentence, 64), (*range(240, 620, 42), *range(1090, 1380, 42)), strict=False):
        draw.text((100, y), line, "#222", ImageFont.load_default(28))
    for x in range(3):
        draw.circle((240 + 285 * x, 850), 130, ("#d8533c", "#e9b949", "#3a86b8")[x])
    sheet = Node(Mesh(PAGE_CORNERS, [[3, 2, 1, 0]], [(0, 0), (1, 0), (1, 1), (0, 1)]), Material(page, wrap="clamp"))
    wood = Material(_bundled("wood"), "#a98", "plane", wrap="mirror", tile_size=4, roughness=0.5)
    desk = Node(shapes.quad(30, 30), wood, rotation=(-90, 0, 0), translation=(0, -0.015, 0))
    lights: list[Light] = [
        AmbientLight(intensity=0.4),
        SpotLight((-3, 5, -1), (3, -5, 1), "#fff3e0", 22, outer=50, inner=5),
    ]
    photo = renderer.render(Scene([sheet, desk]), PAGE_CAMERA, lighting=lights, shadows=True).color
    return (photo + np.random.default_rng(0).normal(0, 2, photo.shape)).clip(0, 255).astype(np.uint8)


def _scan(model: Node, renderer: Renderer) -> dict[Path, bytes]:
    """A bare mesh, photographs of it, and their cameras, as photogrammetry gives them."""
    size, angles = (480, 480), [(137.5 * index, 60.0 - 9 * index) for index in range(12)]
    cameras = [
        each.replace(size=size, name=f"{index:02d}.jpg")
        for index, each in enumerate(cameras_around(model, angles, size, 30, "perspective"))
    ]
    views = renderer.render_views(model, cameras, matte=True, lighting="none", background="#666")
    result = {Path("images", frame.camera.name): _jpeg(frame.color) for frame in views}
    result |= {path: text.encode() for path, text in camera_texts(Path("sparse/0"), cameras).items()}
    return result | model_files(Path("scan.ply"), Node(model.mesh, Material(color="#bbb")))
