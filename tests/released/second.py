"""What the fixtures in fixtures/release-2 were made from: all that it stores and the first release did not.

They were written by commit f2498e3, with `python -m tests.released.second FOLDER`, and are never written again.
"""

import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np

import texelcast as tc

from .subjects import SIZE, waves

VIEW = tc.Camera.look_at((1.2, 1, 2.2), (0, 0, 0)).view
MODELS = ("saved/model.glb", "saved/model.obj")


def lenses():
    return [
        tc.Camera((90, 85), view=VIEW, center=(50, 35), distortion=(-0.2, 0.05, 1e-3, 2e-3), size=SIZE, name="a.png"),
        tc.Camera(fov=100, view=VIEW, lens="fisheye", distortion=(-0.02, 3e-3, 0, 0), size=SIZE, name="b.png"),
        tc.Camera(view=VIEW, lens="equirectangular", size=SIZE, name="c.png"),
    ]


def lights():
    return [
        tc.PointLight((1, 2, 1), "#fff0dd", 3, range=9),
        tc.SpotLight((-1, 2, 2), (1, -2, -2), intensity=5, outer=30, inner=10),
        tc.EnvironmentLight(waves(32, 16) / 400, 0.8, rotation=40),
    ]


def shiny():
    bumps = waves(8, 8) // 4 + np.uint8([96, 96, 190])
    metal = tc.Material(waves(), metallic=0.8, roughness=0.4, normal_texture=bumps, normal_scale=0.5, wrap="mirror")
    worn = tc.Material(color="#c08040", metallic_roughness_texture=waves(4, 4), emissive="#001020", emissive_strength=2)
    return tc.Scene(
        [
            tc.Node(tc.shapes.torus(0.6, 0.22, 20, 10), metal, rotation=(20, 0, 10), name="ring"),
            tc.Node(tc.shapes.sphere(0.3, 12, 8), worn, translation=(0, 0.3, 0), name="ball"),
        ],
        up="y",
        options={"exposure": 0.5},
    )


def skinned():
    """Only a glTF file can give a node a skin."""
    from ..files.models.test_gltf_motion import rigged
    from ..files.samples import Gltf

    with tempfile.TemporaryDirectory() as folder:
        scene = tc.load(rigged(Gltf()).write(Path(folder, "a.glb")))
    scene.files = ()
    return scene


def pictures(objects):
    scene, cameras = objects["shiny"], objects["lenses"]
    return {
        **{camera.lens: tc.render(scene, camera, lighting=objects["lights"]).color for camera in cameras},
        "skinned": tc.render(objects["skinned"].at(1), tc.Camera.look_at((2, 1, 12), (2, 1, 0)), SIZE).color,
        "baked": tc.render(objects["baked"].node, cameras[0]).color,
        "remapped": objects["warp-maps"][0].apply(waves()),
        "reprojected": objects["warp-maps"][1].apply(waves(*SIZE)),
    }


def objects():
    cameras, (y, x) = lenses(), np.indices(SIZE[::-1])
    return {
        "lenses": cameras,
        "lights": lights(),
        "shiny": shiny(),
        "skinned": skinned(),
        "baked": tc.bake(tc.Node(tc.shapes.torus(0.6, 0.22, 20, 10)), [waves(*SIZE)], cameras[:1], (32, 32)),
        "frame": tc.render(shiny(), cameras[1], outputs=("triangle_id", "barycentrics", "object_id")),
        "warp-maps": [tc.WarpMap.remap((48, 40), x / 2, y / 2), tc.WarpMap.reproject(SIZE, *cameras[:2])],
        "names": {name: getattr(tc, name) for name in tc.__all__ if callable(getattr(tc, name))},
    }


if __name__ == "__main__":
    from texelcast.cli import texelcast

    target, made = Path(sys.argv[1]), objects()
    for name, pixels in pictures(made).items():
        tc.write_image(target / f"{name}.png", pixels)
    (target / "objects.pickle").write_bytes(pickle.dumps(made))
    tc.write_cameras(target / "transforms.json", lenses())
    tc.write_cameras(target / "sparse", lenses()[:2])
    for name in MODELS:
        tc.save(target / name, shiny())
        tc.write_image(target / f"{name}.png", tc.render(tc.load(target / name), lenses()[0]).color)
    flags = ["--camera", target / "transforms.json", "--pick", "1", "--outputs", "depth", "-o", target / "view.npz"]
    texelcast(["render", *map(str, (target / MODELS[0], *flags))])
