"""Draws the manual's pictures. It lives here because one of them shows the peers' results."""

import contextlib
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont, ImageGrab, ImageOps

import texelcast as tc
from texelcast.cli import texelcast
from texelcast.values.arrays import ceil_div
from texelcast.values.pictures import picture_of
from texelcast.viewer.lesson.board import SIZE as LESSON_SIZE
from texelcast.viewer.lesson.board import Board

from ..bake.captures import Capture
from ..display import virtual_display
from ..test_docs import examples
from ..test_gallery import SCRIPTS
from .subjects import checks, supersampled, text
from .warps import QUADS, SHRINKERS, SIDE, SIZE, opencv

FOLDER = Path(__file__).parents[2] / "docs/pictures"
PAPER = "#1b2030"


def sheet(name, columns, panels, captions=True):
    """Saves equal pictures in a grid, each under its caption."""
    height, width, _ = next(iter(panels.values())).shape
    band = 30 * captions
    page = Image.new("RGB", (columns * width, ceil_div(len(panels), columns) * (height + band)), PAPER)
    for index, (caption, pixels) in enumerate(panels.items()):
        x, y = index % columns * width, index // columns * (height + band)
        panel = Image.fromarray(pixels).convert("RGBA")
        page.paste(panel, (x, y + band), panel)
        if captions:
            font, words = ImageFont.load_default(16), caption.replace("`", "").replace("×", "x")
            ImageDraw.Draw(page).text((x + width / 2, y + band / 2), words, "#f4f0e6", font, "mm")
    page.save(FOLDER / f"{name}.png", optimize=True)


def demo(name, size, **options):
    return tc.render(tc.load(name), size=size, samples=16, **options).color


def fit(image, size):
    """On the paper, in the middle of a panel of that size."""
    picture = ImageOps.pad(Image.fromarray(image).convert("RGBA"), size, Image.Resampling.LANCZOS)
    return np.asarray(picture)


def jobs():
    """The README's banner, and the pictures of the guide, from its own examples."""
    names = {}
    for language, example in examples(FOLDER.parent / "guide.md"):
        for line in [example] if language == "python" else example.splitlines():
            with contextlib.suppress(SystemExit):
                exec(line, names) if language == "python" else texelcast(shlex.split(line)[1:])

    def files(name, size, paths):
        sheet(name, len(paths), {path: fit(tc.read_image(path), size) for path in paths})

    views = {path.name: tc.read_image(path) for path in sorted(Path().glob("dataset/*/*.png"))}
    data = np.load(next(Path().glob("dataset/*/view_0003.npz")))
    sheet(
        "dataset",
        6,
        {
            name: fit(each, (160, 160))
            for name, each in (views | {key: picture_of(key, data[key]) for key in ("depth", "normal")}).items()
        },
    )
    files("overlay", (390, 260), ["photo.jpg", "overlay.png"])
    files("page", (360, 270), ["page.jpg", "flat.png"])
    files("undistort", (390, 260), ["photo.jpg", "straight.png"])
    bare, baked = tc.load("scan.ply"), tc.load("textured.glb")
    panels = {"scan.ply": tc.render(bare, size=(240, 240)).color, "images/03.jpg": tc.read_image("images/03.jpg")}
    panels |= {
        "the texture": baked.children[0].material.texture,
        "textured.glb": tc.render(baked, size=(240, 240)).color,
    }
    sheet("bake", 4, {name: fit(each, (240, 240)) for name, each in panels.items()})

    size, vase = (320, 320), tc.load("model.glb")
    camera = tc.Camera.fit(vase, size, elevation=15).replace(fov=32)
    # A tiled floor that runs into the distance. OpenCV draws its left half, and texelcast its right.
    tiles = np.where(checks(SIDE, 8) > 0, (244, 240, 230), (39, 48, 66)).astype(np.uint8)
    quad = [(40, 12), (280, 12), (1560, 320), (-1240, 320)]
    floors = [each[..., :3] for each in (opencv(tiles, quad, size), tc.warp(tiles, quad, size))]
    floor = np.hstack([floors[0][:, :159], np.full((320, 2, 3), (233, 185, 73), np.uint8), floors[1][:, 161:]])
    halves = [tc.render(each, camera, size, samples=16, lighting="studio").color for each in (bare, baked)]
    panels = {
        "studio light": tc.render(
            vase, camera, size, samples=16, lighting="studio", shadows=True, background="#f1f2f4"
        ).color,
        "a fisheye": tc.render(tc.load("fisheye").at(0.3), size=size, samples=16).color,
        "OpenCV's warp, and texelcast's": floor,
        "a bare mesh, and its bake": np.hstack([halves[0][:, :160], halves[1][:, 160:]]),
    }
    sheet("readme/banner", 4, panels)


def gallery():
    """Each script runs among the samples, and its picture is packed as tightly as PNG allows."""
    for script in SCRIPTS:
        subprocess.run([sys.executable, script], check=True)
        Image.open(f"{script.stem}.png").save(script.parent / f"pictures/{script.stem}.png", optimize=True)


def flawed_capture():
    capture = Capture()
    capture.photos = capture.exposure()[0]
    capture.photos = photos = capture.passer_by()[0]
    cameras, close = capture.poses_off(1)[1], capture.cameras[3].replace(fov=27, size=(360, 360))
    panels = {"one of 16 flawed photographs": fit(photos[3], (360, 360))}
    for blend in ("mean", "robust"):
        panels[f'blend="{blend}"'] = capture.shot(
            tc.bake(capture.bare, photos, cameras, capture.size, blend=blend).node, close
        )
    sheet("robust", 3, panels)


def screenshot(name, arguments, size, keys):
    with virtual_display() as display:
        environment = os.environ | {"DISPLAY": display}
        command = [sys.executable, "-m", "texelcast", "view", *arguments.split(), "--size", "{}x{}".format(*size)]
        with subprocess.Popen(command, env=environment) as process:
            for words in ("search --sync --onlyvisible --name texelcast windowmove 0 0 windowfocus --sync", keys):
                subprocess.run(["xdotool", *words.split()], env=environment, check=True, stdout=subprocess.DEVNULL)
            time.sleep(8)  # for the shaders to compile
            ImageGrab.grab((0, 0, *size), xdisplay=display).save(FOLDER / f"{name}.png", optimize=True)
            process.terminate()


def windows():
    """Among the samples."""
    unfold = "sleep 8 mousemove {} 20 sleep 0.5 click 1 sleep 0.5 mousemove {}"
    screenshot("viewer", "floor", (800, 600), "key v f i " + unfold.format(714, "90 230"))
    screenshot(
        "window",
        "model.glb --lighting studio",
        (800, 340),
        "sleep 6 key Right sleep 2 key r " + unfold.format(714, "900 500"),
    )


def lesson():
    tc.write_image(FOLDER / "lesson.png", Board().picture(LESSON_SIZE)[..., :3])


def pictures():
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        jobs()
        windows()
        gallery()
    sheet("mappings", 1, {"": demo("mappings", (800, 600))}, captions=False)
    sheet("finishes", 1, {"": demo("finishes", (900, 540))}, captions=False)
    names = ("nearest", "bilinear", "bicubic", "trilinear", "anisotropic", "area")
    sheet("filters", 2, {name: demo("floor", (560, 420), filter=name)[130:270, 150:] for name in names})

    source = np.hstack([checks(SIDE)[:, : SIDE // 2], text(SIDE)[:, : SIDE // 2]])
    truth = np.rint(supersampled(source, QUADS[0], SIZE)).astype(np.uint8)
    sheet(
        "peers", 3, {"32×32 samples a pixel": truth} | {name: run(source, QUADS[0]) for name, run in SHRINKERS.items()}
    )

    node = tc.Node(tc.shapes.torus(0.35, 0.15, 24, 12), tc.load("mappings").children[0].material.replace(unlit=False))
    frame = tc.render(node, size=(200, 150), outputs=("color", "depth", "uv", "normal", "face_id"))
    sheet("outputs", 5, {name: frame.picture(name) for name in frame.outputs})
    flawed_capture()
    lesson()
