"""What the fixtures in fixtures/release-1 were made from, with public names only.

They were written by commit aec27a4, with `python -m tests.released.subjects FOLDER`. They are never written again:
a later release gets a folder of its own.
"""

import json
import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np

import texelcast as tc

SIZE = (96, 72)
QUAD = [(12.3, 5.1), (70.7, 9.4), (90.2, 66.6), (4.9, 60.8)]
CAMERA_JSON = {"K": [[90, 0, 47.2], [0, 85, 36.1], [0, 0, 1]], "R": [2.8, 0.2, 0.1], "t": [0.1, 0, 3], "far": 50}

SPINNING_GLTF = {
    "asset": {"version": "2.0"},
    "buffers": [{"uri": "keys.bin", "byteLength": 40}],
    "bufferViews": [{"buffer": 0, "byteLength": 40}],
    "accessors": [
        {"bufferView": 0, "componentType": 5126, "count": 2, "type": "SCALAR"},
        {"bufferView": 0, "byteOffset": 8, "componentType": 5126, "count": 2, "type": "VEC4"},
        {"bufferView": 0, "byteOffset": 8, "componentType": 5126, "count": 1, "type": "VEC3"},
    ],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 2}, "mode": 0}]}],
    "cameras": [{"perspective": {"yfov": 0.8, "znear": 0.1}}],
    "nodes": [
        {"name": "turning", "mesh": 0},
        {"name": "crane", "children": [2]},
        {"camera": 0, "translation": [0, 0.3, 3]},
    ],
    "animations": [
        {
            "samplers": [{"input": 0, "output": 1}],
            "channels": [{"sampler": 0, "target": {"node": node, "path": "rotation"}} for node in (0, 1)],
        }
    ],
}


def waves(width=48, height=40):
    y, x = np.indices((height, width))
    return np.uint8(127.5 + 120 * np.sin(np.stack([x / 2, y / 3, (x + y) / 5], axis=-1)))


def camera():
    return tc.Camera.look_at((1.2, 1, 2.2), (0, 0, 0)).replace(center=(50, 35), skew=2, near=0.1, far=30)


def lights():
    return [tc.AmbientLight("#8090ff", 0.2), tc.DirectionalLight((1, -1, 1), "#fff0dd", 0.8, follow_camera=True)]


def still_life():
    glowing = tc.Material(color="#602020", emissive="#40c040", emissive_texture=waves(8, 8), emissive_wrap="mirror")
    return tc.Scene(
        [
            tc.Node(tc.shapes.torus(0.6, 0.22, 20, 10), tc.Material(waves()), rotation=(20, 0, 10)),
            tc.Node(tc.shapes.pyramid(0.5, 0.7), glowing, translation=(0, 0.3, 0)),
        ]
    )


def panes():
    colors = ((1, 0, 0, 0.5), (0, 1, 0, 0.3))
    nodes = [
        tc.Node(tc.shapes.quad(1.6, 1), tc.Material(color=color), rotation=(0, 70 * number, 0))
        for number, color in enumerate(colors)
    ]
    return tc.Scene([*nodes, tc.Node(tc.shapes.cube(0.5), tc.Material(waves()))], background="#203040")


def keyframed():
    """Only a glTF file can give a node keyframes, or put a camera on a moving node."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "keys.bin").write_bytes(np.float32([0, 2, 0, 0, 0, 1, 0, 0.6, 0, 0.8]).tobytes())
        Path(folder, "a.gltf").write_text(json.dumps(SPINNING_GLTF))
        scene = tc.load(Path(folder, "a.gltf"))
    scene.files = ()
    mesh = tc.Mesh([(0, 0), (1, 0), (1, 1), (0, 1), (-1, 0)], [[0, 1, 2, 3], [0, 3, 4]], colors=np.eye(5, 3))
    scene.find("turning").children += [tc.Node(mesh), tc.Node(tc.shapes.cube(0.6), tc.Material(waves(8, 8)))]
    scene.children.append(tc.Node(tc.shapes.sphere(0.3, 12, 6), translation=(0.8, -0.5, 0), spin=(0, 0, 20)))
    return scene


def grid():
    points = np.stack(np.meshgrid(np.linspace(5, 90, 4), np.linspace(5, 66, 3)), axis=-1)
    return points + 3 * np.sin(points[..., ::-1] / 9)


def pictures(**options):
    return {
        "lit": tc.render(still_life(), camera(), SIZE, lighting=lights(), **options).color,
        "blended": tc.render(panes(), camera(), SIZE, **options).color,
        "keyframed": tc.render(keyframed().at(1.2), size=SIZE, **options).color,
        "warped": tc.warp(waves(200, 150), QUAD, SIZE, **options),
        "gridded": tc.warp(waves(), grid(), SIZE, **options),
    }


def objects():
    functions = [getattr(tc, name) for name in tc.__all__ if name not in ("__version__", "shapes", "transform")]
    return {
        "scene": keyframed(),
        "still-life": still_life().restyled(filter="area"),
        "camera": camera(),
        "lights": lights(),
        "frame": tc.render(panes(), camera(), SIZE, ("color", "depth", "object_id")),
        "warp-maps": [tc.WarpMap.warp((200, 150), QUAD, SIZE), tc.WarpMap.warp((48, 40), grid(), SIZE)],
        "others": [tc.BatchResult([Path("a.obj")]), tc.MatrixStack(), tc.Renderer(), tc.TexelcastError("why")],
        "names": {thing.__name__: thing for thing in functions},
    }


if __name__ == "__main__":
    target = Path(sys.argv[1])
    for name, pixels in pictures().items():
        tc.write_image(target / f"{name}.png", pixels)
    (target / "objects.pickle").write_bytes(pickle.dumps(objects()))
    (target / "camera.json").write_text(json.dumps(CAMERA_JSON) + "\n")
    tc.write_image(
        target / "camera.png", tc.render(panes(), tc.Camera.from_opencv(*map(CAMERA_JSON.get, "KRt")), SIZE).color
    )
