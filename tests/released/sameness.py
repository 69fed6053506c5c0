"""Shows that a change which should alter no pixel does not.

`python -m tests.released.sameness FILE` stores a set of frames, warps and bakes if the file is not there, and otherwise
compares with it, byte for byte. Store before the change and compare after it, on one machine and with one driver.
"""

import sys
import warnings
from pathlib import Path

import numpy as np

import texelcast as tc
from texelcast import doctor

from ..helpers import DATA, LENSES, noise
from . import second, subjects, third

SIZE = (160, 120)


def frames():
    view = tc.Camera.look_at((1.2, 1, 2.2), (0, 0, 0)).view
    for demo in ("floor", "studio", "finishes", "wirecube", "arm"):
        yield demo, tc.render(tc.load(demo).at(0.7), size=SIZE).color
    sky = tc.EnvironmentLight(subjects.waves(32, 16) / 100)
    frame = tc.render(third.layered(), size=SIZE, outputs=("radiance", "shading_normal"), lighting=sky, background=sky)
    yield from frame.outputs.items()
    cloud = tc.Node(tc.Mesh.from_points(noise(900, 1, dtype=float)[:, 0] - 0.5), tc.Material(point_size=5))
    mixed = tc.Scene([subjects.still_life(), cloud, tc.Node(tc.shapes.cube(), tc.Material(wireframe="all"))])
    for name in ("fisheye", "panorama"):
        frame = tc.render(mixed, LENSES[name].replace(view=view, far=9), outputs=("color", *DATA))
        yield from ((f"{name} {output}", values) for output, values in frame.outputs.items())
    yield "gamma", tc.render(second.shiny(), size=SIZE, tone_mapping="gamma", background=noise(*SIZE[::-1])).color


def warps():
    yield "shrunk", tc.warp(noise(900, 900), subjects.QUAD, SIZE, onto=noise(*SIZE[::-1]))
    yield "grid", tc.warp(noise(40, 48, 2, np.float32), subjects.grid(), SIZE, filter="bicubic")
    yield "undistorted", tc.reproject(noise(150, 200), LENSES["barrel"], LENSES["barrel"].undistorted())


def bakes():
    scene = subjects.still_life()
    cameras = list(tc.turntable(scene, 3, size=SIZE))
    photos = [tc.render(scene, camera, SIZE, lighting="none").color for camera in cameras]
    for blend in ("robust", "mean"):
        yield blend, np.asarray(tc.bake(scene.children[0], photos, cameras, (48, 48), blend=blend).texture)


def doctors():
    with tc.Renderer() as renderer:
        for name, trial in doctor.trials():
            yield name, trial(backend="gpu", renderer=renderer)


if __name__ == "__main__":
    warnings.simplefilter("ignore", tc.TexelcastWarning)
    path = Path(sys.argv[1]).with_suffix(".npz")
    made = {
        f"{group.__name__}: {name}": values for group in (frames, warps, bakes, doctors) for name, values in group()
    }
    if path.exists():
        stored = np.load(path)
        changed = [name for name in stored if stored[name].tobytes() != made[name].tobytes()]
        print(f"{len(stored) - len(changed)} of {len(stored)} are the same", *changed, sep="\n")
        sys.exit(bool(changed))
    np.savez(path, **made)
    print(f"stored {len(made)}")
