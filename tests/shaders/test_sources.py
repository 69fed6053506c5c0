import functools
import itertools
import re
import subprocess
import sys
import warnings
from unittest import mock

import numpy as np
import pytest

import texelcast as tc
from texelcast.bake.surface_samples import faces_in
from texelcast.bake.unfolding import Atlas
from texelcast.gpu import tuning
from texelcast.gpu.device import Device
from texelcast.gpu.render.layer_counts import LayerCounts
from texelcast.gpu.stages import glsl
from texelcast.gpu.stages.kernel import switches_of
from texelcast.plan.bvh import Bvh, SearchJob
from texelcast.plan.walk import WalkJob
from texelcast.values import choices

from ..files.models.test_gltf_motion import rigged
from ..files.samples import Gltf
from ..helpers import DATA, FLAT, LENSES, ROOT, noise

SHADERS = ROOT / "shaders"
STAGES = (".comp", ".vert", ".frag")


def busy_scene():
    """Sets every flag, mapping, filter and wrap."""
    image, quad = noise(4, 4, 4), tc.shapes.quad()
    bare = tc.Mesh(quad.vertices, quad.faces, colors=np.ones((4, 3)), emissive_uv=quad.uv, lines=[[0, 2]])
    choice = zip(choices.options(choices.Filter), itertools.cycle(choices.options(choices.Wrap)))
    materials = [tc.Material(image, filter=name, wrap=wrap, mapping="bilinear") for name, wrap in choice]
    return tc.Scene(
        [
            *(tc.Node(quad, material) for material in materials),
            tc.Node(bare, tc.Material(image, mapping="plane", emissive="red", emissive_texture=image)),
            tc.Node(bare, tc.Material(image, mapping="plane", axes=np.eye(3)[:2], alpha_mode="cutout")),
            tc.Node(tc.shapes.sphere(), tc.Material(double_sided=False)),
            tc.Node(quad, tc.Material(wireframe="hidden")),
            *(tc.Node(tc.Mesh(quad.vertices, points=[2, 1]), tc.Material(point_size=size)) for size in (1, 3)),
        ]
    )


@pytest.mark.heavy
@pytest.mark.once
@pytest.mark.glslang
def test_glslang_accepts_the_variants(monkeypatch, tmp_path):
    """llvmpipe forgives some things that other drivers do not. Every constant takes each of its values here."""
    sources, run = {}, Device.run

    def record(device, stage, items, **options):
        source = glsl.assemble(glsl.read(f"{stage.shader}.comp"), device.constants | switches_of(stage))
        sources[device.driver.adapted(source)] = f"{stage.shader.rpartition('/')[2]}.comp"
        if stage.shader == "bake/trace":  # it is run until its rays have ended
            stage.probes.write(bytes(stage.probes.size))
        if stage.shader == "bake/search":
            stage.queries.write(bytes(stage.queries.size))
        if stage.shader == "warp/warp":
            stage.wishes.write(b"mips")
        if stage.shader.startswith(("render/splats/prepare", "render/splats/sort")):  # their counts decide what follows
            run(device, stage, items, **options)

    monkeypatch.setattr(Device, "run", record)
    monkeypatch.setattr(LayerCounts, "_filled_among", lambda _, layers: layers)  # as if every pass had work
    by_reference = functools.partial(Atlas.draw, backend="reference", renderer=None)
    quad, grid = [(0, 0), (7, 1), (8, 8), (1, 6)], np.indices((3, 3)).T * 2.5
    with tc.Renderer() as renderer, renderer._backends.use("gpu") as engine:
        for steps, samples, projection in zip(
            (1, 8, 1), (1, 4, 16), ("parallel", "perspective", "perspective"), strict=True
        ):
            engine.device.tuning = tuning.CPU if steps == 8 else tuning.GPU
            driver = engine.device.driver
            driver.adapter, driver.switches = (
                driver.adapter._replace(is_software=steps == 8),
                driver.switches | {"FETCHES_TEXELS": steps == 1},
            )
            for scene in (busy_scene(), tc.Node(tc.shapes.cube()), tc.Node(tc.Mesh.from_points(np.eye(3)))):
                camera = tc.Camera.fit(scene, projection=projection)
                renderer.render(scene, camera, (8, 8), ("color", *DATA), samples)
                renderer.render(scene, camera, samples=samples, lighting="none", background=noise(8, 8))
        for lens, scene in zip(LENSES.values(), itertools.cycle([busy_scene(), tc.Node(tc.shapes.cube())])):
            renderer.render(scene, lens.replace(far=None if lens.distortion else 9), (8, 8), ("color", *DATA))
        maps = {f"{name}_texture": noise(4, 4) for name in ("normal", "occlusion", "metallic_roughness")}
        shiny = tc.load(rigged(Gltf()).write(tmp_path / "model.glb")).restyled(unlit=False, **maps)
        shiny.children.append(
            tc.Node(tc.shapes.quad().replace(tangents=np.ones((4, 4))), tc.Material(normal_texture=noise(4, 4)))
        )
        (tmp_path / "model.glb").unlink()
        renderer.render(shiny, lighting=["studio", tc.PointLight((0, 0, 1))], shadows=True, background="environment")
        for camera, dtype in zip(
            (*LENSES.values(), FLAT.replace(near=-9)), itertools.cycle((np.uint8, np.float32, bool))
        ):
            with warnings.catch_warnings(action="ignore"):  # nothing runs, so nothing is seen
                photo = noise(*(camera.size or (8, 8))[::-1], dtype=dtype)
                tc.bake(tc.Node(tc.Mesh(np.eye(3), [[0, 1, 2]])), [photo], [camera], renderer=renderer)
        sheet, front = tc.Node(tc.shapes.quad()), tc.Camera.look_at((0, 0, 3), (0, 0, 0))
        with (
            warnings.catch_warnings(action="ignore"),
            mock.patch.object(
                sys.modules["texelcast.bake.canvas"], "faces_in", lambda atlas, draw: faces_in(atlas, by_reference)
            ),
        ):
            tc.bake(sheet, noise(8, 8), front, (4, 4), renderer=renderer)
        balls = tc.Node(tc.Mesh(np.eye(3), [[0, 1, 2]], lines=[[0, 1]], points=[2], radius=0.1))
        renderer.render(balls, size=(8, 8), samples=1, ambient_occlusion=True)
        splats = tc.Node(tc.Splats(np.eye(3), 0.3, (1, 0, 0, 0), 1), clip=((0, 0, 0), (1, 1, 1)))
        renderer.render(tc.Scene([splats, sheet]), FLAT.replace(near=-1), (8, 8), outputs=("color", "depth"))
        tc.visible(busy_scene(), tc.Camera(), [(0, 0, 1)], renderer=renderer)
        with engine.searching(Bvh.over(np.eye(3)[None], np.ones(1))) as search:
            for goal in ("first", "any", "nearest"):
                search(SearchJob(goal, np.eye(3), np.eye(3)))
        kinds = itertools.cycle([(np.uint8, 4), (np.uint16, 2), (np.float32, 3), (np.float32, 4), (np.uint8, 1)])
        for name, wrap in itertools.product(choices.options(choices.Filter), choices.options(choices.WarpWrap)):
            dtype, channels = next(kinds)
            image, options = noise(8, 8, channels, dtype), {"filter": name, "wrap": wrap, "renderer": renderer}
            tc.warp(image, quad, source_corners=quad[::-1], linear_light=True, **options)
            tc.warp(image, grid if channels > 2 else quad, mapping="bilinear", onto=image, **options)
        tc.remap(noise(8, 8), grid, renderer=renderer)
        engine.walk([WalkJob(np.eye(4, dtype="f4"), np.zeros((1, 2, 3), "i4"), [], np.zeros(3), np.eye(3), np.eye(3))])
        tc.stitch([noise(8, 8)], [tc.Camera()], tc.Camera(fov=60), renderer=renderer)
        for source, target in itertools.pairwise(LENSES.values()):
            tc.reproject(noise(*source.size[::-1]), source, target, (8, 8), renderer=renderer)
        tc.WarpMap.warp((8, 8), quad).coordinates(renderer=renderer)
    sources |= {
        re.sub("//.*", "", glsl.read(name)): name
        for name in ("present.vert", "present.frag", "panel.vert", "panel.frag")
    }
    effects = {path.name for path in SHADERS.glob("render/post/*.comp")}  # test_recipes.py runs these
    assert set(sources.values()) | effects == {path.name for path in SHADERS.rglob("*.*") if path.suffix in STAGES}

    for number, (source, name) in enumerate(sources.items()):
        (tmp_path / f"{number}-{name}").write_text(source, encoding="ascii")
    done = subprocess.run(["glslangValidator", *tmp_path.iterdir()], capture_output=True, text=True)
    assert done.returncode == 0, [line for line in done.stdout.splitlines() if "ERROR" in line][:5]


@pytest.mark.once
def test_no_fixed_function_texturing():
    for path in (*SHADERS.rglob("*.glsl"), *SHADERS.rglob("*.comp"), *SHADERS.glob("present.*")):
        assert not re.search(r"\btexture(Lod|Grad|Proj|Gather|Offset)*\s*\(", path.read_text(encoding="utf-8")), path
