import contextlib
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
from numpy.testing import assert_array_equal

import texelcast as tc
from texelcast.batch import manifest

from ..files.samples import OBJ, SKIN, write_obj
from ..helpers import WhereInstalled, python, texelcast
from ..viewer.test_window import eventually

pycolmap = WhereInstalled("pycolmap")

SMALL = {"size": (32, 24), "views": 2, "progress": False}
LONG = ["--views", "12", "--size", "96", "--outputs", "color,depth"]


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_manifests_cameras_reproduce_the_views(tmp_path, models):
    output = tmp_path / "out"
    assert tc.batch(tmp_path / "models", output, outputs=("color", "depth"), **SMALL).rendered == models
    listed = json.loads((output / "manifest.json").read_text())
    assert (listed["version"], [Path(model["source"]) for model in listed["models"]]) == (1, models)
    for model in listed["models"]:
        assert len({str(view["R"]) for view in model["views"]}) == 2
        for view in model["views"]:
            camera = tc.Camera.from_opencv(view["K"], view["R"], view["t"])
            frame, (png, npz) = tc.render(tc.load(model["source"]), camera, (32, 24), ("color", "depth")), view["files"]
            assert frame.depth.any()
            assert_array_equal(tc.read_image(output / model["folder"] / png), frame.color)
            assert_array_equal(np.load(output / model["folder"] / npz)["depth"], frame.depth)


def test_a_second_run_redoes_only_what_is_missing_or_out_of_date(tmp_path, models):
    def redone(**changes):
        return tc.batch(models, output, **(SMALL | changes)).rendered

    output = tmp_path / "out"
    assert (redone(), redone()) == (models, [])
    whole, folder = contents(output), output / manifest.folder_name(models[0])
    for damage in (
        (folder / "view_0001.png").unlink,
        lambda: (folder / "view_0000.png").write_text("x"),
        lambda: (folder / "model.json").write_text("{"),
    ):
        damage()
        (folder / ".texelcast-left.tmp").write_text("half")
        assert redone() == models[:1] and contents(output) == whole
    tc.write_image(models[1].with_name("skin.png"), SKIN[::-1])
    assert redone() == models[1:]
    (folder / "notes.txt").write_text("mine")
    for change in ({"seed": 1}, {"lighting": [tc.AmbientLight()]}, {"material": {"texture": SKIN}}, {"up": "z"}):
        with pytest.warns(tc.TexelcastWarning, match="2 of the models.*other settings"):
            assert redone(**change) == models
        assert redone(**change) == []
    assert (folder / "notes.txt").read_text() == "mine"


def test_a_texture_that_turns_up_later_is_noticed(tmp_path, models):
    models[0].with_name("skin.png").unlink()
    runs = [tc.batch(models[0], tmp_path / "out", **SMALL).rendered for _ in range(2)]
    tc.write_image(models[0].with_name("skin.png"), SKIN)
    assert [*runs, tc.batch(models[0], tmp_path / "out", **SMALL).rendered] == [models[:1], [], models[:1]]


def test_a_broken_model_is_reported_and_the_rest_go_on(tmp_path, models):
    models[0].write_text("v 0 0 0\nf 1 2 3\n")
    done = texelcast("batch", tmp_path / "models", "-o", tmp_path / "out", "--size", "16")
    assert done.returncode == 1 and "1 rendered, 0 already complete, 1 failed" in done.stdout
    assert "line 2: there is no vertex 2" in done.stderr and "[2/2] rendered" in done.stderr and "\r" not in done.stderr
    assert [failure["source"] for failure in json.loads((tmp_path / "out/manifest.json").read_text())["failed"]] == [
        str(models[0])
    ]


def test_a_terminal_gets_a_bar_with_the_time_left(tmp_path, models, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    tc.batch(models, tmp_path / "out", **(SMALL | {"progress": True}))
    assert "2/2 [00:" in (printed := capsys.readouterr().err) and "<00:00" in printed


@pytest.mark.parametrize("text", ['{"name": "my app"}', '{"format": "texelcast-batch", "version": 2}'])
def test_a_manifest_that_is_not_ours_is_left_alone(tmp_path, models, text):
    (tmp_path / "manifest.json").write_text(text)
    with pytest.raises(tc.TexelcastError, match=r"manifest\.json"):
        tc.batch(models, tmp_path, **SMALL)
    assert (tmp_path / "manifest.json").read_text() == text


@pytest.mark.heavy
@pytest.mark.posix
def test_memory_does_not_grow_with_the_models(tmp_path):
    code = """
        import pathlib, resource
        for count in (20, 220):
            for number in range(count):
                tc.write_image(f"models/{number}.png", np.full((400, 400, 3), number, np.uint8))
            tc.batch(pathlib.Path("models").iterdir(), f"out{count}", 1, size=(16, 16), progress=False)
            print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    """
    few, many = map(int, python(code, cwd=tmp_path).split())
    assert many - few < 30_000  # kB; the textures would take 340,000 on the device


def test_without_the_extra_workers_give_the_line_that_installs_it(tmp_path, models, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert tc.batch(models, tmp_path / "out", **SMALL).rendered
    with pytest.raises(tc.TexelcastError, match=r"pip install .distributed"):
        tc.batch(models, tmp_path / "out", jobs=2, **SMALL)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    """A folder of models, and what an in-process run makes of it."""
    folder = tmp_path_factory.mktemp("undisturbed")
    for number in range(16):
        write_obj(folder / "models" / str(number), OBJ.replace("v 2 0", f"v {2 + number / 8} 0"))
    assert texelcast("batch", folder / "models", "-o", folder / "out", *LONG).returncode == 0
    return folder / "models", contents(folder / "out")


@contextlib.contextmanager
def running(*words):
    with subprocess.Popen(
        [sys.executable, "-m", *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until_midway(output):
    eventually(lambda: len(list(output.glob("*/model.json"))) >= 2)
    assert not (output / "manifest.json").exists()


@pytest.mark.parametrize("workers", [[], ["--jobs", "2"]])
@pytest.mark.heavy
def test_after_killing_the_command_a_second_run_gives_the_same_bytes(tmp_path, undisturbed, workers):
    words = ["batch", undisturbed[0], "-o", tmp_path, *LONG, *workers]
    with running("texelcast", *words) as process:
        wait_until_midway(tmp_path)
        family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
        listening = {each.laddr.ip for member in family for each in member.net_connections() if each.status == "LISTEN"}
    assert listening == ({"127.0.0.1"} if workers else set())
    eventually(lambda: not any(member.is_running() and member.status() != "zombie" for member in family))
    done = texelcast(*words)
    assert done.returncode == 0 and " 0 already complete" not in done.stdout
    assert contents(tmp_path) == undisturbed[1]


@pytest.mark.heavy
def test_a_real_cluster_that_loses_a_worker_gives_the_same_bytes(tmp_path, undisturbed):
    import distributed

    contact, output = tmp_path / "scheduler.json", tmp_path / "out"
    loopback = [
        "--host",
        "127.0.0.1",
        "--dashboard-address",
        "127.0.0.1:0",
        "--no-dashboard",
        "--scheduler-file",
        contact,
    ]
    with contextlib.ExitStack() as stack:
        stack.enter_context(running("distributed.cli.dask_scheduler", "--port", "0", *loopback))
        worker = [
            "distributed.cli.dask_worker",
            "--no-nanny",
            "--nthreads",
            "2",
            "--local-directory",
            tmp_path,
            *loopback,
        ]
        workers = [stack.enter_context(running(*worker)) for _ in range(2)]
        with distributed.Client(scheduler_file=str(contact), timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        command = stack.enter_context(
            running("texelcast", "batch", undisturbed[0], "-o", output, *LONG, "--scheduler", address)
        )
        wait_until_midway(output)
        workers[0].kill()
        assert command.wait(120) == 0
    assert contents(output) == undisturbed[1]


def test_a_dataset_opens_in_other_tools(tmp_path):
    options = {"views": 3, "size": (40, 30), "outputs": ("color", "depth", "position"), "progress": False}
    tc.batch("cube", tmp_path, distortion=(-0.2, 0, 0, 0), depth_scale=100, **options)
    (folder,) = tmp_path.glob("cube-*")
    model = pycolmap.Reconstruction(folder / "sparse/0")
    position, depth = np.load(folder / "view_0001.npz")["position"], tc.read_image(folder / "view_0001.depth.png")
    hit = depth > 0
    image = model.find_image_with_name("view_0001.png")
    in_camera = image.cam_from_world() * position[hit].astype(float)
    assert np.allclose(image.camera.img_from_cam(in_camera), np.argwhere(hit)[:, ::-1] + 0.5, atol=0.01)
    assert np.allclose(depth[hit], 100 * in_camera[:, 2], rtol=1e-5, atol=0.5)
    for source in (tmp_path, folder, folder / "transforms.json", folder / "view_0001.npz"):
        cameras = tc.read_cameras(source)
        pixels = cameras[len(cameras) // 2].project(position[hit])[:, :2]
        assert np.allclose(pixels, np.argwhere(hit)[:, ::-1] + 0.5, atol=0.01)

    (folder / "transforms.json").write_text("mine")
    tc.batch("cube", tmp_path, distortion=(-0.2, 0, 0, 0), depth_scale=100, **options | {"views": 4})
    assert (folder / "transforms.json").read_text() == "mine" and len(tc.read_cameras(folder / "sparse")) == 4
    assert "left alone" in (folder / "model.json").read_text()
