"""Draws the manual's pictures. It lives here because one of them shows the peers' results."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont, ImageGrab

import texelcast as tc

from ..display import virtual_display
from .subjects import checks, text
from .truth import supersampled
from .warps import QUADS, SHRINKERS, SIDE, SIZE

FOLDER = Path(__file__).parents[2] / "docs/pictures"
PAPER = "#1b2030"


def sheet(name, columns, panels, captions=True):
    """Saves equal pictures in a grid, each under its caption."""
    height, width, _ = next(iter(panels.values())).shape
    band = 30 * captions
    page = Image.new("RGB", (columns * width, -(-len(panels) // columns) * (height + band)), PAPER)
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


def viewer():
    with virtual_display() as display:
        environment = os.environ | {"DISPLAY": display}
        with subprocess.Popen([sys.executable, "-m", "texelcast", "view", "floor"], env=environment) as process:
            steps = "search --sync --onlyvisible --name texelcast windowmove 0 0 windowfocus --sync"
            for words in (steps, "key v f i mousemove 90 230"):
                subprocess.run(["xdotool", *words.split()], env=environment, check=True, stdout=subprocess.DEVNULL)
            time.sleep(8)  # for the shaders to compile
            ImageGrab.grab((0, 0, 800, 600), xdisplay=display).save(FOLDER / "viewer.png", optimize=True)
            process.terminate()


def pictures():
    FOLDER.mkdir(exist_ok=True)
    sheet("banner", 3, {name: demo(name, (360, 270)) for name in ("cube", "helicopter", "floor")}, captions=False)
    sheet("mappings", 1, {"": demo("mappings", (800, 600))}, captions=False)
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
    viewer()
