"""What the fixtures in fixtures/release-3 were made from: all that it stores and the earlier releases did not.

They were written by commit 4c86b04, with `python -m tests.released.third FOLDER`, and are never written again.
"""

import pickle
import sys
from pathlib import Path

import texelcast as tc

from .second import VIEW
from .subjects import SIZE, waves

SPAN = ((-70, 50), (-40, 35))
MODEL, PANORAMA = "glass.glb", "panorama.jpg"
LIGHTS = [tc.AmbientLight(intensity=0.3), tc.DirectionalLight((-1, -2, -2), intensity=0.9)]


def materials():
    bumps = waves(8, 8) // 4 + (96, 96, 190)
    return {
        "glass": tc.Material(
            color="#c0e0ff",
            roughness=0.1,
            transmission=0.9,
            transmission_texture=waves(4, 4) | 128,
            transmission_wrap="mirror",
            thickness=0.4,
            thickness_texture=waves(6, 6),
            attenuation_color="#ffa040",
            attenuation_distance=0.5,
            ior=1.7,
        ),
        "varnish": tc.Material(
            waves(),
            wrap=("clamp", "repeat"),
            pixelated=("clearcoat_texture",),
            clearcoat=1,
            clearcoat_texture=waves(4, 4),
            clearcoat_roughness=0.3,
            clearcoat_roughness_texture=waves(5, 5),
            clearcoat_roughness_filter="bilinear",
            clearcoat_normal_texture=bumps.astype("uint8"),
            clearcoat_normal_scale=0.5,
            specular=0.7,
            specular_texture=waves(7, 7),
            specular_color="#ffe0c0",
            specular_color_texture=waves(9, 9),
            specular_color_wrap="clamp",
        ),
        "velvet": tc.Material(
            color="#401030",
            sheen_color="#ff80c0",
            sheen_color_texture=waves(8, 4),
            sheen_color_filter="nearest",
            sheen_roughness=0.6,
            sheen_roughness_texture=waves(4, 8),
        ),
    }


def layered():
    made = materials()
    return tc.Scene(
        [
            tc.Node(tc.shapes.sphere(0.45, 16, 8), made["glass"], translation=(0.3, 0.3, 0.6), name="glass"),
            tc.Node(tc.shapes.torus(0.6, 0.22, 20, 10), made["varnish"], rotation=(20, 0, 10), name="varnish"),
            tc.Node(tc.shapes.sphere(0.35, 12, 8), made["velvet"], translation=(-0.7, 0.5, 0), name="velvet"),
        ]
    )


def cameras():
    return [
        tc.Camera(fov=45, view=VIEW, size=SIZE),
        tc.Camera(view=VIEW, lens="equirectangular", span=SPAN, size=SIZE),
    ]


def picture(scene, camera):
    return tc.render(scene, camera, lighting=LIGHTS, background="#808080").color


def pictures(objects):
    return {
        **{camera.lens: picture(objects["layered"], camera) for camera in objects["cameras"]},
        "reprojected": objects["warp-map"].apply(waves(*SIZE)),
    }


def objects():
    return {
        "layered": layered(),
        "cameras": cameras(),
        "warp-map": tc.WarpMap.reproject(SIZE, *cameras()[::-1]),
        "names": {name: getattr(tc, name) for name in tc.__all__ if callable(getattr(tc, name))},
    }


if __name__ == "__main__":
    from texelcast.cli import texelcast

    target, made = Path(sys.argv[1]), objects()
    for name, pixels in pictures(made).items():
        tc.write_image(target / f"{name}.png", pixels)
    (target / "objects.pickle").write_bytes(pickle.dumps(made))
    tc.save(target / MODEL, layered())
    tc.write_image(target / f"{MODEL}.png", picture(tc.load(target / MODEL), cameras()[0]))
    flags = ["--lens", "equirectangular", "--span=-70,50,-40,35", "--size", "96x60", "-o", target / PANORAMA]
    texelcast(["render", *map(str, (target / MODEL, *flags))])
