"""The quality and speed of image warps beside OpenCV, Pillow, scikit-image and ImageMagick."""

import cv2
import numpy as np
import skimage.transform
from PIL import Image

import texelcast as tc

from .measure import medians, psnr, ratio, require_alike, table
from .subjects import checks, matrix_onto, photo, supersampled, text

SIDE, SIZE = 1536, (400, 304)
QUADS = (
    [(120.3, 20.6), (290.2, 24.1), (396.5, 290.4), (6.8, 284.2)],
    [(10.4, 8.3), (380.7, 86.2), (384.1, 220.9), (14.6, 298.5)],
    [(190.5, 4.2), (394.3, 120.8), (230.6, 300.1), (12.9, 170.4)],
)
HALF = np.array([[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]])


def opencv(image, quad, size, factor=1, flags=cv2.INTER_LINEAR):
    matrix = np.linalg.inv(HALF) @ np.diag([factor, factor, 1]) @ matrix_onto(quad, len(image)) @ HALF
    large = cv2.warpPerspective(image, matrix, (size[0] * factor, size[1] * factor), flags=flags)
    return large if factor == 1 else cv2.resize(large, size, interpolation=cv2.INTER_AREA)


def imagemagick(image, quad, size):
    """In this process, through Wand, so that no start-up or file is timed."""
    import wand.image

    side = len(image)
    pairs = np.hstack([[(0, 0), (side, 0), (side, side), (0, side)], quad]).ravel().tolist()
    with wand.image.Image.from_array(image) as picture:
        picture.virtual_pixel = "black"
        picture.artifacts["distort:viewport"] = f"{size[0]}x{size[1]}+0+0"
        picture.distort("perspective", pairs)
        picture.depth = 8
        return np.frombuffer(picture.make_blob("RGB"), np.uint8).reshape(size[1], size[0], 3)


SHRINKERS = {
    "texelcast, `area`": lambda image, quad: tc.warp(image, quad, SIZE),
    "OpenCV, linear": lambda image, quad: opencv(image, quad, SIZE),
    "OpenCV, supersampled 8×8": lambda image, quad: opencv(image, quad, SIZE, 8),
    "ImageMagick `-distort`": lambda image, quad: imagemagick(image, quad, SIZE),
}


def shrinking():
    cases = [(make(SIDE), quad) for make in (checks, text, photo) for quad in QUADS]
    truths = [supersampled(image, quad, SIZE) for image, quad in cases]
    times = medians({name: lambda n, run=run: run(*cases[n % 9]) for name, run in SHRINKERS.items()}, 18)
    rows = []
    for name, run in SHRINKERS.items():
        scores = [psnr(run(*case), truth) for case, truth in zip(cases, truths, strict=True)]
        speed = ratio(times[name] / times["texelcast, `area`"], 5 if "Magick" in name else 1 if "8×8" in name else None)
        rows.append([name, float(np.mean(scores)), float(min(scores)), times[name], speed])
    table("Shrinking 1536² onto slanted quads", ["Warp", "Mean dB", "Worst dB", "ms", "Our speed / theirs"], rows)


def plain():
    side, size, quad = 2048, (1920, 1080), [(100, 50), (1800, 120), (1900, 1000), (20, 1060)]
    image = np.dstack([photo(side), np.full((side, side), 255, np.uint8)])
    inverse = np.linalg.inv(matrix_onto(quad, side))
    coefficients = (inverse / inverse[2, 2]).ravel()[:8]
    perspective = Image.Transform.PERSPECTIVE, coefficients, Image.Resampling.BILINEAR
    centred = np.linalg.inv(HALF) @ inverse @ HALF
    contenders = {
        "texelcast, `bilinear`": lambda _: tc.warp(image, quad, size, filter="bilinear"),
        "OpenCV": lambda _: opencv(image, quad, size),
        "Pillow": lambda _: np.asarray(Image.fromarray(image).transform(size, *perspective)),
        "scikit-image": lambda _: skimage.transform.warp(image, centred, output_shape=size[::-1], preserve_range=True),
    }
    ours = contenders["texelcast, `bilinear`"](0)
    for name, run in contenders.items():
        require_alike(name, ours[130:990, 110:1790], run(0)[130:990, 110:1790], 45)
    times = medians(contenders)
    targets = {"OpenCV": 0.5, "Pillow": 3}
    rows = [[name, ms, ratio(ms / times["texelcast, `bilinear`"], targets.get(name))] for name, ms in times.items()]
    table("A bilinear warp of 2048² RGBA to 1920×1080", ["Warp", "ms", "Our speed / theirs"], rows)


def maps():
    import py360convert

    size, rows = (1920, 1080), []
    image = np.ascontiguousarray(photo(1920)[:1080])
    camera = tc.Camera(1400, distortion=(-0.25, 0.07, 0.001, 0.001, 0), size=size)
    straight = camera.undistorted()
    kept = tc.WarpMap.reproject(size, camera, straight)
    plain, fine = (
        cv2.initUndistortRectifyMap(
            camera.to_opencv()[0], np.array(camera.distortion), None, straight.to_opencv(each)[0], each, cv2.CV_32FC1
        )
        for each in (size, (4 * size[0], 4 * size[1]))
    )
    panorama = np.hstack([photo(2048), photo(2048, 1)])
    view = tc.WarpMap.reproject((4096, 2048), tc.Camera(lens="equirectangular"), tc.Camera(fov=60), size)
    wide = 2 * np.degrees(np.arctan(np.tan(np.radians(30)) * 16 / 9))
    races = {
        "Undistorting": {
            "texelcast, `area`": lambda _: kept.apply(image),
            "texelcast, `bilinear`": lambda _: kept.apply(image, "bilinear"),
            "`cv2.remap`": lambda _: cv2.remap(image, *plain, cv2.INTER_LINEAR),
            "OpenCV, supersampled 4×4": lambda _: cv2.resize(
                cv2.remap(image, *fine, cv2.INTER_LINEAR), size, interpolation=cv2.INTER_AREA
            ),
        },
        "A view of a 4096×2048 panorama": {
            "texelcast, `area`": lambda _: view.apply(panorama),
            "texelcast, `bilinear`": lambda _: view.apply(panorama, "bilinear"),
            "py360convert": lambda _: py360convert.e2p(panorama, (wide, 60), 0, 0, size[::-1]),
        },
    }
    for work, contenders in races.items():
        for name, run in contenders.items():
            require_alike(name, contenders["texelcast, `area`"](0), run(0), 28)
        times = medians(contenders)
        for name, ms in times.items():
            area = ratio(ms / times["texelcast, `area`"], 1 if "4×4" in name else None)
            rows.append(
                [work, name, ms, area, ratio(ms / times["texelcast, `bilinear`"], 0.5 if "remap" in name else None)]
            )
    table("Kept maps at 1920×1080", ["Work", "Warp", "ms", "Speed of `area` / theirs", "Of `bilinear`"], rows)


def stitching():
    from ..panorama.scenes import SPHERE, cameras_at, world

    cameras = cameras_at([(-22, 2, 1), (0, 0, 0), (23, -1, 0)], 1500, (1200, 800))
    photos = [tc.reproject(world(0, 8192, (24, 200, 900)), SPHERE, each) for each in cameras]
    assert cv2.Stitcher.create().stitch(photos)[0] == cv2.Stitcher_OK
    jobs = {"texelcast": lambda _: tc.stitch(photos), "OpenCV": lambda _: cv2.Stitcher.create().stitch(photos)}
    times = medians(jobs, 5, 1)
    rows = [[*times.values(), ratio(times["OpenCV"] / times["texelcast"], 0.5)]]
    table("Aligning and stitching three photographs of a megapixel, in ms", [*times, "Speed"], rows)
