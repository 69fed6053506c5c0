"""Pickles name the module that each class was in. This lets those of earlier releases open."""

import importlib
import sys

NEW_HOMES = {
    "backends": "render.backends",
    "frame": "render.frame",
    "files.image_reader": "files.images.reader",
    "files.image_writer": "files.images.writer",
    "files.video": "files.images.video",
    "plan.warp_job": "plan.warp",
    "scene.polygons": "values.polygons",
    "scene.warping": "plan.warp",
    "warp.stitching": "panorama.stitching",
    "warp_map": "warp.map",
}


def serve_old_names() -> None:
    for old, new in NEW_HOMES.items():
        sys.modules[f"{__package__}.{old}"] = importlib.import_module(f".{new}", __package__)
